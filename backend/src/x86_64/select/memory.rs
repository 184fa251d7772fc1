//! Loads and stores, and updates of memory in place.

use psicc_middle::ir::{Access, Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::features::MOVBE;

use super::Selector;
use crate::mir::VReg;
use crate::x86_64::asm::{Address, Op, Size};
use crate::x86_64::recipe::Source;
use crate::x86_64::types::{load_of, move_of, size_of};

impl Selector<'_> {
    pub(super) fn load(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let align = if let IrOp::Load(access) = inst.op { access.align() } else { 1 };
        let ((op, size), address) = (load_of(inst.ty, align), self.accessed(value));
        self.out.compute(op, size, Source::Mem(address))
    }

    pub(super) fn store(&mut self, store: Value) {
        let inst = self.ir.inst(store);
        let IrOp::Store(access) = inst.op else { unreachable!("only stores come here") };
        let address = self.accessed(store);
        match self.as_update(inst.args[0], access, inst.args[1]) {
            Some((op, operand)) => {
                self.out.perform(op, size_of(self.function.ty(inst.args[1])), Source::Mem(address), operand);
            }
            None => self.store_value(address, inst.args[1], access.align()),
        }
    }

    pub(super) fn store_value(&mut self, address: Address<VReg>, value: Value, align: u64) {
        let inst = self.ir.inst(value);
        let constant = match inst.op {
            _ if inst.ty == Type::F80 => return self.x87_store(address, value),
            IrOp::Bitcast if self.ir.is_sole(value) => return self.store_value(address, inst.args[0], align),
            _ if self.store_part(address, value).is_some() => return,
            IrOp::ByteSwap if self.out.has(MOVBE) && self.ir.is_sole(value) => {
                let unswapped = Source::Reg(self.reg(inst.args[0]));
                return self.out.perform(Op::Movbe, size_of(inst.ty), Source::Mem(address), unswapped);
            }
            IrOp::Const(bits) => Some(size_of(inst.ty).sign_extend(bits)),
            _ => None,
        };
        let (op, size, source) = match constant {
            Some(bits) if i32::try_from(bits).is_ok() => (Op::Mov, size_of(inst.ty), Source::Imm(bits)),
            Some(bits) if !inst.ty.is_float() => {
                (Op::Mov, Size::Quad, Source::Reg(self.out.integer_constant(bits)))
            }
            _ => {
                let (op, size) = move_of(inst.ty, align);
                (op, size, Source::Reg(self.reg(value)))
            }
        };
        self.out.perform(op, size, Source::Mem(address), source);
    }

    /// The instruction and operand that do it all, if `stored` is made from what the store overwrites.
    fn as_update(&mut self, pointer: Value, access: Access, stored: Value) -> Option<(Op, Source)> {
        let ty = self.function.ty(stored);
        if !ty.is_int() || access.is_opaque() {
            return None;
        }
        // C computes in `int`, but the low bits of these operations depend on no higher ones.
        let computed = self.ir.sole(stored, IrOp::Trunc).map_or(stored, |[wide]| wide);
        let is_old = |value: Value| {
            let extended = self.ir.sole(value, IrOp::ZExt).or_else(|| self.ir.sole(value, IrOp::SExt));
            let load = self.ir.inst(extended.map_or(value, |[narrow]| narrow));
            matches!(load.op, IrOp::Load(loaded) if loaded.offset == access.offset)
                && load.args[0] == pointer
                && load.ty == ty
                && self.ir.is_foldable_load(extended.map_or(value, |[narrow]| narrow))
        };
        let inst = self.ir.inst(computed);
        let op = match inst.op {
            _ if !self.ir.is_sole(computed) => return None,
            IrOp::Add | IrOp::PtrAdd => Op::Add,
            IrOp::Sub => Op::Sub,
            IrOp::And => Op::And,
            IrOp::Or => Op::Or,
            IrOp::Xor => Op::Xor,
            IrOp::Neg => Op::Neg,
            IrOp::Not => Op::Not,
            IrOp::Shl if computed == stored => Op::Shl,
            IrOp::LShr if computed == stored => Op::Shr,
            IrOp::AShr if computed == stored => Op::Sar,
            _ => return None,
        };
        let operand = match inst.args[..] {
            [only] if is_old(only) => return Some((op, Source::None)),
            [left, right] if is_old(left) => right,
            [left, right] if is_old(right) && (inst.op.is_commutative() || inst.op == IrOp::PtrAdd) => left,
            _ => return None,
        };
        match self.ir.immediate(operand) {
            Some(constant) => Some((op, Source::Imm(size_of(ty).sign_extend(constant)))),
            None if matches!(op, Op::Shl | Op::Shr | Op::Sar) => None,
            None => Some((op, Source::Reg(self.reg(operand)))),
        }
    }
}
