//! Questions about the IR, asked from the instruction that is being selected. Nothing here emits code.

mod facts;
mod terms;
mod vectors;

use cranelift_entity::EntityRef;
use psicc_middle::ir::{self, CallFlags, IntCond, Op as IrOp, Signature, Type, Value};
use psicc_middle::machine::x86_64::features::AVX;
use smallvec::SmallVec;

pub(super) use self::facts::Facts;
pub(super) use self::terms::{DISPLACEMENTS, Terms, displaced};
use crate::mir::RegClass;
use crate::options::FunctionOptions;
use crate::x86_64::asm::Size;
use crate::x86_64::types::{class_of, size_of};

pub(super) struct Matcher<'a> {
    function: &'a ir::Function,
    pub facts: Facts,
    /// The instruction being selected, and its index in its block.
    pub root: Value,
    pub position: usize,
    /// A vector that is an operand in memory need not be aligned.
    has_vex: bool,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(function: &'a ir::Function, options: &FunctionOptions) -> Matcher<'a> {
        let (facts, has_vex) = (Facts::gather(function, options), options.features.contains(AVX));
        Matcher { function, facts, root: Value::new(0), position: 0, has_vex }
    }

    pub(crate) fn inst(&self, value: Value) -> &'a ir::Inst {
        &self.function[value]
    }

    /// The value, if it is an integer that an instruction can hold.
    pub(crate) fn immediate(&self, value: Value) -> Option<i64> {
        let is_integer = class_of(self.function.ty(value)) == RegClass::General;
        self.function.as_const(value).filter(|&bits| is_integer && i32::try_from(bits).is_ok())
    }

    /// Whether `value` is a load that can be made where the root stands, and that nothing else needs.
    pub(crate) fn is_foldable_load(&self, value: Value) -> bool {
        let inst = self.inst(value);
        matches!(inst.op, IrOp::Load(access) if access.align() >= 16 || !inst.ty.is_vector() || self.has_vex)
            && self.can_move_load(value, 1)
    }

    /// Whether `value` is a load with so many uses that can be made where the root stands.
    fn can_move_load(&self, value: Value, uses: u32) -> bool {
        matches!(self.inst(value).op, IrOp::Load(access) if !access.is_opaque())
            && self.facts.usage(value).count == uses
            && self.facts.usage(value).epoch == self.facts.usage(self.root).epoch
    }

    /// The operands of `value`, if it is an `op` that has one use and stands in the root's block.
    pub(crate) fn sole<const COUNT: usize>(&self, value: Value, op: IrOp) -> Option<[Value; COUNT]> {
        let inst = self.inst(value);
        if inst.op != op || !self.is_sole(value) {
            return None;
        }
        inst.args[..].try_into().ok()
    }

    pub(crate) fn is_sole(&self, value: Value) -> bool {
        self.facts.usage(value).count == 1 && self.inst(value).block == self.inst(self.root).block
    }

    /// Whether a floating-point operation may be done where the root stands, and not just where it is written.
    pub(crate) fn may_repeat(&self, value: Value) -> bool {
        value == self.root || !self.inst(value).flags.contains(ir::InstFlags::STRICT)
    }

    /// How often the root runs.
    pub(crate) fn frequency(&self) -> f32 {
        self.facts.frequency(self.inst(self.root).block)
    }

    /// Whether folding `value` into the root would compute it more often.
    pub(crate) fn is_hoisted(&self, value: Value) -> bool {
        self.facts.frequency(self.inst(value).block) * 1.25 < self.frequency()
    }

    /// The operands of a commutative operation, with the one that can be folded second.
    pub(crate) fn commuted(&self, left: Value, right: Value) -> (Value, Value) {
        let rank = |value| match self.is_constant(value) {
            true => 3,
            false if self.is_foldable_load(self.solely_uncast(value)) => 2,
            false => u8::from(self.splat_load(value).is_some()),
        };
        if rank(left) > rank(right) { (right, left) } else { (left, right) }
    }

    /// The count of a `1 << count` that has one use.
    pub(crate) fn as_power_of_two(&self, value: Value) -> Option<Value> {
        let [one, count] = self.sole(value, IrOp::Shl)?;
        (self.immediate(one) == Some(1) && size_of(self.function.ty(value)) >= Size::Long).then_some(count)
    }

    /// The term that the sum is next compared with, to see whether it carried. A true `add` has set that flag.
    pub(crate) fn term_compared_with(&self, sum: Value) -> Option<Value> {
        let inst = self.inst(sum);
        let next = self.inst(*self.function[inst.block].insts.get(self.position + 1)?);
        match (next.op, &next.args[..]) {
            (IrOp::ICmp(IntCond::Ult | IntCond::Uge), &[tested, term]) if tested == sum => Some(term),
            _ => None,
        }
        .filter(|term| inst.args.contains(term) && self.immediate(*term).is_none())
    }

    /// The operands of two zero extensions from one type that serve only this comparison.
    pub(crate) fn both_extended(&self, left: Value, right: Value) -> Option<[Value; 2]> {
        let ([left], [right]) = (self.sole(left, IrOp::ZExt)?, self.sole(right, IrOp::ZExt)?);
        (self.function.ty(left) == self.function.ty(right)).then_some([left, right])
    }

    pub(crate) fn signature_of(&self, call: Value) -> &'a Signature {
        let IrOp::Call(signature, _) = self.inst(call).op else { unreachable!("only calls come here") };
        &self.function.signatures[signature]
    }

    pub(crate) fn call_flags(&self, value: Value) -> CallFlags {
        if let IrOp::Call(_, flags) = self.inst(value).op { flags } else { CallFlags::empty() }
    }

    /// The instruction that picks up each of the root's `count` results, where there is one.
    pub(crate) fn results(&self, count: usize) -> SmallVec<[Option<Value>; 4]> {
        let mut results = smallvec::smallvec![None; count];
        if self.function.ty(self.root) != Type::Void {
            results[0] = Some(self.root);
        }
        for &value in &self.function[self.inst(self.root).block].insts[self.position + 1..] {
            let IrOp::Result(index) = self.inst(value).op else { break };
            results[usize::from(index)] = Some(value);
        }
        results
    }
}
