//! Values as operands: in a register, as an immediate, or as the load that defines them.
//!
//! An integer narrower than its register leaves the upper bits undefined unless
//! [`Facts::is_extended`](super::matcher::Facts::is_extended) says otherwise. So a truncation shares its
//! operand's register, and so does an extension of what is extended already.

use psicc_middle::ir::{Op as IrOp, Type, Value};

use super::Selector;
use crate::mir::{self, VReg};
use crate::x86_64::asm::{Op, Size};
use crate::x86_64::recipe::Source;
use crate::x86_64::types::{class_of, load_of, size_of};

impl Selector<'_> {
    /// The register that the definition of `value` writes. Asking for it has the definition selected.
    pub(super) fn vreg_of(&mut self, value: Value) -> VReg {
        self.vregs[value].expand().unwrap_or_else(|| {
            let ty = self.function.ty(value);
            let is_whole = ty == Type::Pred || self.ir.facts.is_extended_phi(value);
            let vreg = self.out.new_vreg(
                class_of(ty),
                if is_whole { 8 } else { ty.bytes().next_power_of_two().max(4) as u8 },
            );
            self.vregs[value] = vreg.into();
            vreg
        })
    }

    /// A register that holds `value`.
    pub(super) fn reg(&mut self, mut value: Value) -> VReg {
        let mut relies_on_extension = false;
        let vreg = loop {
            let inst = self.ir.inst(value);
            match inst.op {
                _ if inst.ty == Type::F80 => break self.x87_bits(value),
                IrOp::Trunc | IrOp::ZExt if inst.ty.is_vector() => break self.vreg_of(value),
                IrOp::Trunc => {}
                IrOp::ZExt if self.ir.facts.is_extended(self.function, inst.args[0]) => {
                    relies_on_extension = true
                }
                IrOp::Bitcast | IrOp::Slice(0) if inst.ty.is_vector() => {}
                IrOp::ExtractLane(0) if inst.ty.is_float() => {}
                op if op.is_floating() => break self.floating(value, relies_on_extension),
                _ => break self.vreg_of(value),
            }
            value = inst.args[0];
        };
        if relies_on_extension {
            self.out.machine.vregs[vreg].size = 8;
        }
        vreg
    }

    fn floating(&mut self, value: Value, extended: bool) -> VReg {
        let inst = self.ir.inst(value);
        match inst.op {
            IrOp::Undef if extended || inst.ty == Type::Pred => self.out.integer_constant(0),
            IrOp::Undef => {
                let vreg = self.out.new_vreg(class_of(inst.ty), inst.ty.bytes().max(4) as u8);
                self.out.code.push(mir::Inst::undef(vreg));
                vreg
            }
            IrOp::Const(bits) if !inst.ty.is_float() => {
                self.out.integer_constant(inst.ty.unsigned(bits) as i64)
            }
            IrOp::Const(bits) => self.out.vector_constant(&bits.to_le_bytes()[..inst.ty.bytes() as usize]),
            IrOp::Wide(id) => self.out.vector_constant(self.function.wide_bytes(id)),
            IrOp::Param(index) => self.parameter(value, index as usize),
            _ => self.floating_address(value),
        }
    }

    /// The best way for an instruction of the value's own size to read it.
    pub(super) fn source(&mut self, value: Value) -> Source {
        match self.ir.immediate(value) {
            Some(bits) => Source::Imm(bits),
            None => self.reg_or_memory(value),
        }
    }

    pub(super) fn reg_or_immediate(&mut self, value: Value) -> Source {
        match self.ir.immediate(value) {
            Some(bits) => Source::Imm(bits),
            None => Source::Reg(self.reg(value)),
        }
    }

    pub(super) fn reg_or_memory(&mut self, value: Value) -> Source {
        let (ty, inner) = (self.function.ty(value), self.ir.solely_uncast(value));
        if self.ir.is_foldable_load(inner) {
            return Source::Mem(self.accessed(inner));
        }
        match self.ir.inst(self.ir.uncast(value)).op {
            IrOp::Wide(id) if ty.is_vector() => self.out.constant_source(self.function.wide_bytes(id)),
            IrOp::Const(bits) if ty.is_float() => {
                self.out.constant_source(&bits.to_le_bytes()[..ty.bytes() as usize])
            }
            _ => Source::Any(self.reg(value)),
        }
    }

    /// A register that holds the integer in all its 64 bits, read without a sign.
    pub(super) fn zero_extended(&mut self, value: Value) -> VReg {
        let ty = self.function.ty(value);
        if self.ir.inst(value).op == IrOp::Undef {
            return self.out.integer_constant(0);
        }
        let vreg = self.reg(value);
        if self.ir.facts.is_extended(self.function, value) {
            self.out.machine.vregs[vreg].size = 8;
            return vreg;
        }
        let (op, size) = load_of(ty, 1);
        self.out.compute(op, size, Source::Any(vreg))
    }

    /// A register that holds the integer in `size` bytes, read with a sign.
    pub(super) fn sign_extended(&mut self, value: Value, size: Size) -> VReg {
        let op = match size_of(self.function.ty(value)) {
            own if own >= size => return self.reg(value),
            Size::Byte => Op::Movsb,
            Size::Word => Op::Movsw,
            _ => Op::Movsl,
        };
        let source = self.reg_or_memory(value);
        self.out.compute(op, size, source)
    }

    /// A register that holds the integer in at least 32 bits.
    pub(super) fn widened(&mut self, value: Value, signed: bool) -> VReg {
        match size_of(self.function.ty(value)) {
            Size::Long | Size::Quad => self.reg(value),
            _ if signed => self.sign_extended(value, Size::Long),
            _ => self.zero_extended(value),
        }
    }
}
