//! `long double`, on the x87.
//!
//! The x87's registers are a stack that calls destroy, so they are not allocated. An `f80` has a *home* in
//! the frame, and the stack is empty between the instructions of the IR. An expression whose parts have
//! no other use is evaluated on the stack as a tree. A φ or a `select` carries the ten bytes in a vector
//! register, so that the allocator sees to its copies.

use psicc_middle::ir::{Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::simd::Simd;
use rustc_hash::FxHashMap;

use super::Selector;
use crate::mir::{Slot, VReg};
use crate::x86_64::asm::{Address, FramePlace, Inst, Op, Size};
use crate::x86_64::convention::ArgumentPlace;
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::st;
use crate::x86_64::types::size_of;

/// A tree this deep, with one operand waiting beside it, fits in the eight registers.
const TREE_DEPTH: u32 = 5;

#[derive(Default)]
pub(super) struct Homes {
    /// Where each `f80` that was asked for is kept.
    pub homes: FxHashMap<Value, Slot>,
    scratch: Option<Slot>,
}

impl Selector<'_> {
    fn x87(&mut self, op: Op, address: Address<VReg>) {
        self.out.perform(op, Size::Long, Source::Mem(address), Source::None);
    }

    /// Sixteen bytes through which values pass between the x87 and the other registers.
    fn x87_scratch(&mut self) -> Address<VReg> {
        Address::slot(*self.x87.scratch.get_or_insert_with(|| self.out.machine.new_slot(16, 16)))
    }

    /// Where the value is in memory. Asking for it has the definition selected.
    fn x87_home(&mut self, value: Value) -> Address<VReg> {
        match self.ir.inst(value).op {
            IrOp::Param(index)
                if let ArgumentPlace::Stack(offset) = self.entry.parameters.places[index as usize] =>
            {
                Address::frame(FramePlace::Incoming, offset)
            }
            op if op.is_floating() => {
                self.out.pooled(&self.function.as_bits(value).unwrap_or(0).to_le_bytes())
            }
            _ => Address::slot(
                *self.x87.homes.entry(value).or_insert_with(|| self.out.machine.new_slot(16, 16)),
            ),
        }
    }

    /// A vector register with the value's bits.
    pub(super) fn x87_bits(&mut self, value: Value) -> VReg {
        let home = self.x87_home(value);
        self.out.compute(Simd::Movaps.into(), Size::Xmm, Source::Mem(home))
    }

    /// Puts the root in its home.
    pub(super) fn x87_definition(&mut self, value: Value) {
        let bits = match self.ir.inst(value).op {
            IrOp::Phi => self.vreg_of(value),
            IrOp::Select => self.select(value),
            _ => {
                self.x87_compute(value, TREE_DEPTH);
                return self.x87_pop(Some(value));
            }
        };
        let home = self.x87_home(value);
        self.out.perform(Simd::Movaps.into(), Size::Xmm, Source::Mem(home), Source::Reg(bits));
    }

    /// Takes the top of the stack to the home of `value`, or drops it.
    pub(super) fn x87_pop(&mut self, value: Option<Value>) {
        match value.and_then(|value| self.x87.homes.get(&value)) {
            Some(&home) => self.x87(Op::Fstpt, Address::slot(home)),
            None => {
                let mut recipe = Recipe::default();
                recipe.push(Inst::unary(Op::Fstp, Size::Long, st(0)));
                self.out.commit(recipe);
            }
        }
    }

    pub(super) fn x87_push(&mut self, value: Value) {
        self.x87_operand(value, TREE_DEPTH);
    }

    /// Pushes two values, evaluating them in place only if nothing else will.
    pub(super) fn x87_push_pair(&mut self, below: Value, top: Value, may_fold: bool) {
        for value in [below, top] {
            self.x87_operand(value, if may_fold { TREE_DEPTH } else { 0 });
        }
    }

    fn x87_operand(&mut self, value: Value, depth: u32) {
        let is_part_of_tree = match self.ir.inst(value).op {
            _ if !self.ir.may_repeat(value) => false,
            IrOp::Load(_) => self.ir.is_foldable_load(value),
            IrOp::FAdd | IrOp::FSub | IrOp::FMul | IrOp::FDiv | IrOp::FNeg | IrOp::FAbs | IrOp::FSqrt => {
                // Past a call, the rounding mode may have changed.
                self.ir.is_sole(value)
                    && self.ir.facts.usage(value).epoch == self.ir.facts.usage(self.ir.root).epoch
            }
            IrOp::FConvert | IrOp::SIntToFloat => self.ir.is_sole(value),
            _ => false,
        };
        if is_part_of_tree && depth > 0 {
            self.x87_compute(value, depth - 1);
        } else {
            let home = self.x87_home(value);
            self.x87(Op::Fldt, home);
        }
    }

    /// Leaves the result of an operation on the stack.
    fn x87_compute(&mut self, value: Value, depth: u32) {
        let inst = self.ir.inst(value);
        let op = match inst.op {
            IrOp::Load(_) => {
                let address = self.accessed(value);
                return self.x87(Op::Fldt, address);
            }
            IrOp::FConvert => {
                let (scratch, from) = (self.x87_scratch(), self.function.ty(inst.args[0]));
                self.store_value(scratch, inst.args[0], 16);
                return self.x87(if from == Type::F32 { Op::Flds } else { Op::Fldl }, scratch);
            }
            IrOp::SIntToFloat | IrOp::UIntToFloat => {
                let wide = match inst.op {
                    IrOp::SIntToFloat => self.sign_extended(inst.args[0], Size::Quad),
                    _ => self.zero_extended(inst.args[0]),
                };
                let scratch = self.x87_scratch();
                self.out.perform(Op::Mov, Size::Quad, Source::Mem(scratch), Source::Reg(wide));
                return self.x87(Op::Fildll, scratch);
            }
            IrOp::FAdd => Op::Faddp,
            IrOp::FSub => Op::Fsubrp,
            IrOp::FMul => Op::Fmulp,
            IrOp::FDiv => Op::Fdivrp,
            IrOp::FNeg => Op::Fchs,
            IrOp::FAbs => Op::Fabs,
            IrOp::FSqrt => Op::Fsqrt,
            op => unreachable!("{op:?} gives no f80"),
        };
        for &operand in &inst.args {
            self.x87_operand(operand, depth);
        }
        self.out.perform(op, Size::Long, Source::None, Source::None);
    }

    pub(super) fn x87_store(&mut self, address: Address<VReg>, value: Value) {
        self.x87_push(value);
        self.x87(Op::Fstpt, address);
    }

    /// From `f80` to a narrower float or an integer.
    pub(super) fn x87_conversion(&mut self, value: Value) -> VReg {
        const ROUND_TOWARDS_ZERO: i64 = 0xc00;
        let inst = self.ir.inst(value);
        self.x87_push(inst.args[0]);
        let scratch = self.x87_scratch();
        let (store, load) = match inst.ty {
            Type::F32 => (Op::Fstps, Simd::MovssMemory.into()),
            Type::F64 => (Op::Fstpl, Simd::MovsdMemory.into()),
            _ => {
                let (usual, truncating) = (scratch.offset(8), scratch.offset(12));
                self.x87(Op::Fnstcw, usual);
                let control = self.out.compute(Op::Movzw, Size::Long, Source::Mem(usual));
                let control = self.out.apply(Op::Or, Size::Long, control, Source::Imm(ROUND_TOWARDS_ZERO));
                self.out.perform(Op::Mov, Size::Word, Source::Mem(truncating), Source::Reg(control));
                self.x87(Op::Fldcw, truncating);
                let is_int = inst.op == IrOp::FloatToSInt && inst.ty == Type::I32;
                self.x87(if is_int { Op::Fistpl } else { Op::Fistpll }, scratch);
                self.x87(Op::Fldcw, usual);
                return self.out.compute(Op::Mov, size_of(inst.ty), Source::Mem(scratch));
            }
        };
        self.x87(store, scratch);
        self.out.compute(load, Size::Long, Source::Mem(scratch))
    }
}
