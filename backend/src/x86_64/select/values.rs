//! Values as operands: in a register, as an immediate, or as the load that defines them.
//!
//! An integer narrower than its register leaves the upper bits undefined unless
//! [`Facts::is_extended`](super::facts::Facts::is_extended) says otherwise. So a truncation shares its
//! operand's register, and so does an extension of what is extended already.

use psicc_middle::ir::{Op as IrOp, Type, Value};

use super::{Selector, size_of};
use crate::mir::{self, InstFlags, RegClass, VReg};
use crate::x86_64::asm::{Access, Address, Inst, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};

/// The instruction that moves a value of this type between a register and memory of this alignment.
pub(super) fn move_of(ty: Type, align: u64) -> (Op, Size) {
    match ty {
        Type::F32 => (Op::Movss, Size::Long),
        Type::F64 => (Op::Movsd, Size::Long),
        _ if ty.bits() <= 64 => (Op::Mov, size_of(ty)),
        _ if align >= 16 => (Op::Movaps, Size::Long),
        _ => (Op::Movups, Size::Long),
    }
}

/// As [`move_of`], for a load that fills the whole register.
pub(super) fn load_of(ty: Type, align: u64) -> (Op, Size) {
    match ty {
        Type::I8 => (Op::Movzb, Size::Long),
        Type::I16 => (Op::Movzw, Size::Long),
        _ => move_of(ty, align),
    }
}

pub(super) fn class_of(ty: Type) -> RegClass {
    if ty.is_float() || ty.is_vector() { RegClass::Vector } else { RegClass::General }
}

impl Selector<'_> {
    /// The register that the definition of `value` writes. Asking for it has the definition selected.
    pub(super) fn vreg_of(&mut self, value: Value) -> VReg {
        self.vregs[value].expand().unwrap_or_else(|| {
            let ty = self.function.ty(value);
            let is_whole = ty == Type::Pred || self.facts.is_extended_phi(value);
            let vreg = self.new_vreg(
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
            let inst = self.inst(value);
            match inst.op {
                _ if inst.ty == Type::F80 => break self.x87_bits(value),
                IrOp::Trunc => {}
                IrOp::ZExt if self.facts.is_extended(self.function, inst.args[0]) => {
                    relies_on_extension = true
                }
                IrOp::Bitcast if inst.ty.is_vector() => {}
                IrOp::ExtractLane(0) if inst.ty.is_float() => {}
                op if op.is_floating() => break self.floating(value, relies_on_extension),
                _ => break self.vreg_of(value),
            }
            value = inst.args[0];
        };
        if relies_on_extension {
            self.machine.vregs[vreg].size = 8;
        }
        vreg
    }

    fn floating(&mut self, value: Value, extended: bool) -> VReg {
        let inst = self.inst(value);
        match inst.op {
            IrOp::Undef if extended || inst.ty == Type::Pred => self.integer_constant(0),
            IrOp::Undef => {
                let vreg = self.new_vreg(class_of(inst.ty), inst.ty.bytes().max(4) as u8);
                self.code.push(mir::Inst::undef(vreg));
                vreg
            }
            IrOp::Const(bits) if !inst.ty.is_float() => self.integer_constant(inst.ty.unsigned(bits) as i64),
            IrOp::Const(bits) => self.vector_constant(inst.ty.unsigned(bits).into(), inst.ty),
            IrOp::Wide(id) => self.vector_constant(self.function.wide(id), inst.ty),
            IrOp::Param(index) => self.parameter(value, index as usize),
            _ => self.floating_address(value),
        }
    }

    /// A value that is the same anywhere in the function, made by `write` in the register it is given.
    pub(super) fn constant(&mut self, ty: Type, write: impl FnOnce(&mut Recipe, mir::PReg)) -> VReg {
        let result = self.new_vreg(class_of(ty), ty.bytes().next_power_of_two() as u8);
        let mut recipe = Recipe::new(InstFlags::REMAT | InstFlags::PURE);
        let hole = recipe.write(result);
        write(&mut recipe, hole);
        self.commit(recipe);
        result
    }

    pub(super) fn integer_constant(&mut self, bits: i64) -> VReg {
        self.constant(Type::I64, |recipe, result| {
            recipe.push(match bits {
                0 => Inst::binary(Op::Xor, Size::Long, result, result),
                1..=0xffff_ffff => Inst::binary(Op::Mov, Size::Long, result, bits),
                _ => Inst::binary(Op::Mov, Size::Quad, result, bits),
            });
        })
    }

    /// A constant of a floating-point or vector type.
    pub(super) fn vector_constant(&mut self, bits: u128, ty: Type) -> VReg {
        let idiom = match bits {
            0 => Op::Xorps,
            u128::MAX => Op::Pcmpeqd,
            _ => {
                let address = self.pooled(bits, ty);
                return self.constant_load(ty, address);
            }
        };
        self.constant(Type::I64x2, |recipe, result| recipe.push(Inst::sse(idiom, result, result)))
    }

    /// Loads from memory that never changes, and whose address needs no register.
    pub(super) fn constant_load(&mut self, ty: Type, address: Address<VReg>) -> VReg {
        let (op, size) = load_of(ty, 16);
        self.constant(if ty.is_int() { Type::I64 } else { ty }, |recipe, result| {
            let address = recipe.address(address);
            recipe.push(Inst::binary(op, size, result, address));
        })
    }

    pub(super) fn pooled(&mut self, bits: u128, ty: Type) -> Address<VReg> {
        Address::linked(self.tables.pool.constant(bits, ty.bytes().next_power_of_two() as u8), Access::Direct)
    }

    /// A constant operand of a vector instruction.
    pub(super) fn constant_source(&mut self, bits: u128, ty: Type) -> Source {
        // In a loop it is worth a register, if the allocator has one to spare.
        if bits == 0 || self.frequency() > 2.0 {
            Source::Reg(self.vector_constant(bits, ty))
        } else {
            Source::Mem(self.pooled(bits, ty))
        }
    }

    /// The value, if it is an integer that an instruction can hold.
    pub(super) fn immediate(&self, value: Value) -> Option<i64> {
        let is_integer = class_of(self.function.ty(value)) == RegClass::General;
        self.function.as_const(value).filter(|&bits| is_integer && i32::try_from(bits).is_ok())
    }

    /// The best way for an instruction of the value's own size to read it.
    pub(super) fn source(&mut self, value: Value) -> Source {
        match self.immediate(value) {
            Some(bits) => Source::Imm(bits),
            None => self.reg_or_memory(value),
        }
    }

    pub(super) fn reg_or_immediate(&mut self, value: Value) -> Source {
        match self.immediate(value) {
            Some(bits) => Source::Imm(bits),
            None => Source::Reg(self.reg(value)),
        }
    }

    pub(super) fn reg_or_memory(&mut self, value: Value) -> Source {
        let ty = self.function.ty(value);
        if self.is_foldable_load(value) {
            return Source::Mem(self.accessed(value));
        }
        match self.function.as_bits(value) {
            Some(bits) if class_of(ty) == RegClass::Vector => self.constant_source(bits, ty),
            _ => Source::Any(self.reg(value)),
        }
    }

    /// Whether `value` is a load that can be made where the root stands, and that nothing else needs.
    pub(super) fn is_foldable_load(&self, value: Value) -> bool {
        let inst = self.inst(value);
        matches!(inst.op, IrOp::Load(access) if !access.volatile && (access.align() >= 16 || !inst.ty.is_vector()))
            && self.facts.usage(value).count == 1
            && self.facts.usage(value).epoch == self.facts.usage(self.root).epoch
    }

    /// The operands of `value`, if it is an `op` that has one use and stands in the root's block.
    pub(super) fn sole<const COUNT: usize>(&self, value: Value, op: IrOp) -> Option<[Value; COUNT]> {
        let inst = self.inst(value);
        if inst.op != op || !self.is_sole(value) {
            return None;
        }
        inst.args[..].try_into().ok()
    }

    pub(super) fn is_sole(&self, value: Value) -> bool {
        self.facts.usage(value).count == 1 && self.inst(value).block == self.inst(self.root).block
    }

    /// How often the root runs.
    pub(super) fn frequency(&self) -> f32 {
        self.facts.frequency(self.inst(self.root).block)
    }

    /// Whether folding `value` into the root would compute it more often.
    pub(super) fn is_hoisted(&self, value: Value) -> bool {
        self.facts.frequency(self.inst(value).block) * 1.25 < self.frequency()
    }

    /// A register that holds the integer in all its 64 bits, read without a sign.
    pub(super) fn zero_extended(&mut self, value: Value) -> VReg {
        let ty = self.function.ty(value);
        if self.inst(value).op == IrOp::Undef {
            return self.integer_constant(0);
        }
        let vreg = self.reg(value);
        if self.facts.is_extended(self.function, value) {
            self.machine.vregs[vreg].size = 8;
            return vreg;
        }
        let (op, size) = load_of(ty, 1);
        self.compute(op, size, Source::Any(vreg))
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
        self.compute(op, size, source)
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
