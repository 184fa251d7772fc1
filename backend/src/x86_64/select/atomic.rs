//! Atomic operations, fences and prefetches.
//!
//! x86-64 keeps every order but that of a store and a later load. So only a sequentially consistent
//! store or fence needs more than plain moves, and every locked instruction is a full barrier.

use psicc_middle::ir::{Op as IrOp, Ordering, RmwOp, Value};

use super::Selector;
use crate::mir::{self, VReg};
use crate::x86_64::asm::{Cond, Inst, Item, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::RAX;
use crate::x86_64::types::size_of;

impl Selector<'_> {
    pub(super) fn memory_effect(&mut self, value: Value) {
        let inst = self.ir.inst(value);
        match inst.op {
            IrOp::AtomicStore(Ordering::SeqCst) => {
                self.exchange(Op::Xchg, value);
            }
            IrOp::AtomicStore(_) => {
                let address = self.accessed(value);
                self.store_value(address, inst.args[1], 1);
            }
            IrOp::Fence(Ordering::SeqCst) => {
                self.out.perform(Op::Mfence, Size::Long, Source::None, Source::None)
            }
            IrOp::Prefetch(locality) => {
                let op = [Op::Prefetchnta, Op::Prefetcht2, Op::Prefetcht1, Op::Prefetcht0]
                    [usize::from(locality & 3)];
                let address = self.accessed(value);
                self.out.perform(op, Size::Long, Source::Mem(address), Source::None);
            }
            _ => {}
        }
    }

    pub(super) fn atomic_update(&mut self, value: Value) -> Option<VReg> {
        let inst = self.ir.inst(value);
        let is_used = self.vregs[value].is_some();
        let op = match inst.op {
            IrOp::AtomicRmw(RmwOp::Add, _) if is_used => return Some(self.exchange(Op::Xadd, value)),
            IrOp::AtomicRmw(RmwOp::Add, _) => Op::Add,
            IrOp::AtomicRmw(RmwOp::And, _) => Op::And,
            IrOp::AtomicRmw(RmwOp::Or, _) => Op::Or,
            IrOp::AtomicRmw(RmwOp::Xor, _) => Op::Xor,
            _ => return Some(self.exchange(Op::Xchg, value)),
        };
        let size = size_of(inst.ty);
        let (address, operand) = (Source::Mem(self.accessed(value)), self.reg_or_immediate(inst.args[1]));
        let mut recipe = Recipe::default();
        if !is_used {
            let update = Inst::binary(op, size, recipe.source(address), recipe.source(operand));
            recipe.push(Inst::bare(Op::Lock));
            recipe.push(update);
            self.out.commit(recipe);
            return None;
        }
        let old = self.out.new_general();
        recipe.operand(mir::Operand::write_early(old).fixed(RAX));
        let new = recipe.operand(mir::Operand::write_early(self.out.new_general()));
        let (address, operand, again) = (recipe.source(address), recipe.source(operand), recipe.label());
        recipe.push(Inst::binary(Op::Mov, size, RAX, address));
        recipe.push(Item::Label(again));
        recipe.push(Inst::binary(Op::Mov, size.widened(), new, RAX));
        recipe.push(Inst::binary(op, size.widened(), new, operand));
        recipe.push(Inst::bare(Op::Lock));
        recipe.push(Inst::binary(Op::Cmpxchg, size, address, new));
        recipe.push(Inst::branch(Cond::NotEqual, again));
        self.out.commit(recipe);
        Some(old)
    }

    /// `xchg` or `xadd`, which leave the old contents of memory in their register.
    fn exchange(&mut self, op: Op, value: Value) -> VReg {
        let operand = self.ir.inst(value).args[1];
        let (address, new, old) = (self.accessed(value), self.reg(operand), self.out.new_general());
        let mut recipe = Recipe::default();
        let (register, address) = (recipe.update(old, new), recipe.address(address));
        if op == Op::Xadd {
            recipe.push(Inst::bare(Op::Lock));
        }
        recipe.push(Inst::binary(op, size_of(self.function.ty(operand)), address, register));
        self.out.commit(recipe);
        old
    }

    pub(super) fn compare_exchange(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (address, expected, new) = (self.accessed(value), self.reg(inst.args[1]), self.reg(inst.args[2]));
        let old = self.out.new_general();
        let mut recipe = Recipe::default();
        recipe.operand(mir::Operand::write(old).fixed(RAX));
        recipe.operand(mir::Operand::read(expected).fixed(RAX));
        let exchange = Inst::binary(Op::Cmpxchg, size_of(inst.ty), recipe.address(address), recipe.read(new));
        recipe.push(Inst::bare(Op::Lock));
        recipe.push(exchange);
        self.out.commit(recipe);
        old
    }
}
