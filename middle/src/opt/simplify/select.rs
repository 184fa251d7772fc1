//! Rules for what decides: `select`, `branch` and `switch`.

use super::Expr::*;
use super::{Simplifier, exact_log2};
use crate::analysis::Relation;
use crate::ir::IntCond::*;
use crate::ir::Op::*;
use crate::ir::{Type, Value};

impl Simplifier<'_> {
    pub(super) fn select(&mut self, test: Value, a: Value, b: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        if let Some(truth) = self.truth(test).or((a == b).then_some(true)) {
            return Some(if truth { a } else { b });
        }
        Some(match (self.view(test), self.view(a), self.view(b)) {
            (Unary(Not, opposite), ..) => self.choose(opposite, b, a),
            (_, Choice(inner, x, _), _) if inner == test => self.choose(test, x, b),
            (_, _, Choice(inner, _, y)) if inner == test => self.choose(test, a, y),
            (_, Number(1), Number(0)) if ty == Type::Pred || ty.is_int() => self.convert(ZExt, ty, test),
            (_, Number(0), Number(_)) if ty == Type::Pred => self.unary(Not, test),
            (_, Unary(ZExt, other), Number(constant @ (0 | 1))) if self.is_sole_truth(a) => {
                self.join_truths(ty, test, other, constant)
            }
            (_, Number(constant @ (0 | 1)), Unary(ZExt, other)) if self.is_sole_truth(b) => {
                let opposite = self.unary(Not, test);
                self.join_truths(ty, opposite, other, constant)
            }
            (Imm(ICmp(Slt), x, 0), Number(-1), Number(0))
            | (Imm(ICmp(Sgt), x, -1), Number(0), Number(-1))
                if self.f.ty(x) == ty =>
            {
                self.imm(AShr, x, i64::from(ty.bits()) - 1)
            }
            (_, Number(yes), Number(no)) if ty.is_int() => self.select_constants(ty, test, yes, no)?,
            _ if ty.is_int() => self
                .select_by_relation(Relation::of(self.f, test, true)?, a, b)
                .or_else(|| self.clamp(ty, test, a, b))?,
            _ => return None,
        })
    }

    fn is_sole_truth(&self, extension: Value) -> bool {
        self.f.ty(self.f[extension].args[0]) == Type::Pred && self.is_single_use(extension)
    }

    /// `test ? other : constant`, as zero or one.
    fn join_truths(&mut self, ty: Type, test: Value, other: Value, constant: i64) -> Value {
        let (op, test) = if constant == 0 { (And, test) } else { (Or, self.unary(Not, test)) };
        let both = self.binary(op, test, other);
        self.convert(ZExt, ty, both)
    }

    /// Constants that differ by one, or a single bit against zero, need no conditional move.
    fn select_constants(&mut self, ty: Type, test: Value, yes: i64, no: i64) -> Option<Value> {
        let step = |high: i64, low: i64| {
            exact_log2(ty, high.wrapping_sub(low)).filter(|&count| count == 0 || low == 0)
        };
        let (test, count, base) = match (step(yes, no), step(no, yes)) {
            (Some(count), _) => (test, count, no),
            (None, Some(count)) => (self.unary(Not, test), count, yes),
            (None, None) => return None,
        };
        let bit = self.convert(ZExt, ty, test);
        let difference = self.imm(Shl, bit, count);
        Some(self.imm(Add, difference, base))
    }

    fn select_by_relation(&mut self, relation: Relation, a: Value, b: Value) -> Option<Value> {
        let (cond, x, y) = (relation.cond, relation.left, relation.right);
        let is_negation = |negated: Value| matches!(self.view(negated), Unary(Neg, of) if of == x);
        match (cond, self.f.as_const(y)) {
            (Slt, Some(0 | 1)) | (Sle, Some(0)) if b == x && is_negation(a) => {
                return Some(self.binary(SMax, x, a));
            }
            (Sgt, Some(-1 | 0)) | (Sge, Some(0)) if a == x && is_negation(b) => {
                return Some(self.binary(SMax, x, b));
            }
            _ => {}
        }
        // A clamp tests `x` against one limit, and has the other on `x` already. That does not change the outcome.
        let is_tested_alike = |&arm: &Value| match (cond, self.view(arm), self.f.as_const(y)) {
            (Slt, Imm(SMin, of, high), Some(low)) | (Sgt, Imm(SMax, of, low), Some(high)) => {
                of == x && low <= high
            }
            _ => false,
        };
        let x = [a, b].into_iter().find(is_tested_alike).unwrap_or(x);
        // `x < 8 ? x : 7` picks the lesser too.
        let is_limit = |other: Value| {
            let step = match cond {
                Slt | Ult => -1,
                Sgt | Ugt => 1,
                _ => 0,
            };
            let beside =
                |limit: i64| limit.checked_add(step).filter(|&next| cond.holds(self.f.ty(y), next, limit));
            other == y
                || self
                    .f
                    .as_const(y)
                    .and_then(beside)
                    .is_some_and(|next| self.f.as_const(other) == Some(next))
        };
        let cond = match (a == x && is_limit(b), b == x && is_limit(a)) {
            (true, _) => cond,
            (_, true) => cond.swapped(),
            _ => return None,
        };
        let op = match cond {
            Slt | Sle => SMin,
            Sgt | Sge => SMax,
            Ult | Ule => UMin,
            Ugt | Uge => UMax,
            // Equal addresses may point into different objects, so only a constant stands in for its equal.
            Eq | Ne => return self.is_const(y).then_some(if cond == Eq { b } else { a }),
        };
        Some(self.binary(op, a, b))
    }

    pub(super) fn decision(&mut self, terminator: Value) -> Option<Value> {
        let tested = self.f[terminator].args[0];
        match (self.f[terminator].op, self.view(tested)) {
            (Branch(odds), Unary(Not, opposite)) => {
                self.f[self.block].succs.swap(0, 1);
                self.changed_graph = true;
                self.update(terminator, Branch(odds.inverted()), &[opposite])
            }
            _ => None,
        }
    }
}
