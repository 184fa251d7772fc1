//! Clamps that are written with one test: `(unsigned)x > 255 ? ~x >> 31 & 255 : x` and its many relatives. As a minimum and a
//! maximum they can be packed with saturation.

use smallvec::SmallVec;

use super::Expr::*;
use super::{NSW, Simplifier};
use crate::analysis::{Relation, Span};
use crate::ir::Op::*;
use crate::ir::{IntCond, Type, Value, eval};

/// How many operations may lie between the sign and the limit.
const DEPTH: u32 = 4;

impl Simplifier<'_> {
    /// A choice between `yes` and `no`, of which only the bits of the type `ty` are wanted.
    pub(super) fn clamp(&mut self, ty: Type, test: Value, yes: Value, no: Value) -> Option<Value> {
        self.clamp_if(ty, (test, true), yes, no).or_else(|| self.clamp_if(ty, (test, false), no, yes))
    }

    /// `inside` is chosen where `test` has this truth.
    fn clamp_if(
        &mut self,
        ty: Type,
        (test, truth): (Value, bool),
        inside: Value,
        outside: Value,
    ) -> Option<Value> {
        let (x, span) = self.tested_span(Relation::of(self.f, test, truth)?)?;
        let wide = self.f.ty(x);
        (inside == x || matches!(self.view(inside), Unary(Trunc, of) if of == x)).then_some(())?;
        let (low, high) = span.signed_ends()?;
        (wide.signed_min() < low && low <= 0 && 0 <= high && high < wide.signed_max()).then_some(())?;
        let sides = [(wide.signed_min(), low - 1, low), (high + 1, wide.signed_max(), high)];
        for (first, last, limit) in sides {
            let bits =
                self.on_one_side(outside, x, (Span::inclusive(wide, first, last)?, first < 0), DEPTH)?;
            (ty.normalize(bits as i64) == ty.normalize(limit)).then_some(())?;
        }
        let raised = self.imm(SMax, x, low);
        let clamped = self.imm(SMin, raised, high);
        Some(self.convert(Trunc, ty, clamped))
    }

    /// `(x & ~255) == 0` is a test for a span too.
    fn tested_span(&self, relation: Relation) -> Option<(Value, Span)> {
        match (relation.cond, self.view(relation.left), self.f.as_const(relation.right)) {
            (IntCond::Eq, Imm(And, x, mask @ ..0), Some(0)) if mask.unsigned_abs().is_power_of_two() => {
                Some((x, Span::inclusive(self.f.ty(x), 0, !mask)?))
            }
            _ => relation.as_span(self.f),
        }
    }

    /// The bits that `value` has for any `x` in a span, all of which is negative or all positive.
    fn on_one_side(&self, value: Value, x: Value, side: (Span, bool), depth: u32) -> Option<u128> {
        let (inst, (span, is_negative)) = (&self.f[value], side);
        let has_sign = |operand: Value| match self.view(operand) {
            _ if operand == x => Some(is_negative),
            Unary(Not, of) if of == x => Some(!is_negative),
            Unary(Neg, of) if of == x && self.promises(operand, NSW) => Some(!is_negative),
            _ => None,
        };
        match self.view(value) {
            Number(_) => self.f.as_bits(value),
            Imm(ICmp(cond), left, right) if left == x => {
                span.decides(Span::satisfying(self.f.ty(x), cond, right)?).map(u128::from)
            }
            Imm(op @ (AShr | LShr), operand, count) if count + 1 == i64::from(inst.ty.bits()) => {
                Some(u128::from(has_sign(operand)?) * if op == AShr { inst.ty.mask().into() } else { 1 })
            }
            _ if depth > 0
                && inst.op.is_lane_wise()
                && inst.guard.is_none()
                && self.f.is_speculable(value) =>
            {
                let operands = inst.args.iter().map(|&arg| self.on_one_side(arg, x, side, depth - 1));
                eval::evaluate(self.f, inst, &operands.collect::<Option<SmallVec<[u128; 3]>>>()?)
            }
            _ => None,
        }
    }
}
