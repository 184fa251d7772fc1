//! Rules for addition, subtraction, multiplication, division and extrema.

use super::Expr::*;
use super::{EXACT, Goal, NSW, NUW, Simplifier, exact_log2};
use crate::analysis::Relation;
use crate::ir::Op::*;
use crate::ir::{Inst, InstFlags, IntCond, Op, Type, Value, eval};

impl Simplifier<'_> {
    /// An operation that is monotonic in each operand is furthest out where both are at their bounds.
    pub(super) fn overflow(&mut self, test: Op, a: Value, b: Value) -> Option<Value> {
        let (ty, signed) = (self.f.ty(a), test.overflowing()?.1);
        let ends = |value: Value| match self.bounds(value) {
            bounds if signed || bounds.is_non_negative() => [bounds.min, bounds.max],
            bounds => [0, bounds.unsigned_max(ty) as i64],
        };
        let (left, right) = (ends(a), ends(b));
        let fits = left.iter().all(|&a| right.iter().all(|&b| eval::integer(test, ty, a, b) == Some(0)));
        fits.then(|| self.f.boolean(false))
    }

    pub(super) fn add(&mut self, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        Some(match (self.view(a), self.view(b)) {
            (_, Number(0)) => a,
            (Imm(Add, x, first), Number(second)) => {
                let fits = first.checked_add(second).is_some_and(|sum| sum == ty.normalize(sum));
                let flags = flags & self.f[a].flags & if fits { NSW } else { InstFlags::empty() };
                self.flagged_imm(Add, flags, x, first.wrapping_add(second))
            }
            (Binary(Sub, from, x), Number(more)) if self.is_const(from) => {
                let from = self.imm(Add, from, more);
                self.binary(Sub, from, x)
            }
            (Unary(Not, x), Number(constant)) => {
                let from = self.int(ty, constant.wrapping_sub(1));
                self.binary(Sub, from, x)
            }
            (Unary(Neg, x), _) => self.binary(Sub, b, x),
            (_, Number(_)) => return None,
            (_, Unary(Neg, y)) => self.binary(Sub, a, y),
            (Binary(Sub, x, y), _) if y == b => x,
            (_, Binary(Sub, x, y)) if y == a => x,
            _ if a == b => self.flagged_imm(Shl, flags, a, 1),
            _ => return self.rotation(Add, a, b).or_else(|| self.collect(Add, flags, a, b)),
        })
    }

    pub(super) fn subtract(&mut self, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        Some(match (self.view(a), self.view(b)) {
            _ if a == b => self.int(ty, 0),
            (_, Number(constant)) => {
                let flags = if constant == ty.signed_min() { InstFlags::empty() } else { flags & NSW };
                self.flagged_imm(Add, flags, a, constant.wrapping_neg())
            }
            (Number(0), _) => self.build(Inst::new(Neg, ty, &[b]).with_flags(flags & NSW)),
            (Number(-1), _) => self.unary(Not, b),
            (Number(from), Imm(Add, y, constant)) => {
                let from = self.int(ty, from.wrapping_sub(constant));
                self.binary(Sub, from, y)
            }
            (Number(from), Binary(Sub, inner, y)) if self.is_const(inner) => {
                let inner = self.f.as_const(inner)?;
                self.imm(Add, y, from.wrapping_sub(inner))
            }
            (_, Unary(Neg, y)) => self.binary(Add, a, y),
            (Binary(Add | PtrAdd, x, y), _) if x == b => y,
            (Binary(Add, x, y), _) if y == b => x,
            (Imm(Add | PtrAdd, x, constant), _) if x == b => self.int(ty, constant),
            (_, Imm(Add | PtrAdd, x, constant)) if x == a => self.int(ty, constant.wrapping_neg()),
            (_, Binary(Add | PtrAdd, x, y)) if x == a => self.unary(Neg, y),
            (_, Binary(Add, x, y)) if y == a => self.unary(Neg, x),
            (Binary(Sub, x, y), _) if x == b => self.unary(Neg, y),
            (_, Binary(Sub, x, y)) if x == a => y,
            (_, Imm(And, x, mask)) if x == a => self.imm(And, a, !mask),
            (Binary(Add | PtrAdd, x, y), Binary(Add | PtrAdd, z, w)) if x == z => self.binary(Sub, y, w),
            _ => match (self.f[a].op, self.f[b].op) {
                (Global(x, first), Global(y, second)) if x == y => self.int(ty, first.wrapping_sub(second)),
                _ => return self.collect(Sub, flags, a, b),
            },
        })
    }

    /// For a sum or a difference: joins multiples of one value, and moves constant terms outwards, where
    /// they meet others or vanish into an address.
    fn collect(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        let sign = if op == Sub { -1i64 } else { 1 };
        let ((x, times_x), (y, times_y)) = (self.as_multiple(a), self.as_multiple(b));
        if x == y {
            return Some(self.imm(Mul, x, times_x.wrapping_add(times_y.wrapping_mul(sign))));
        }
        let ((x, first), (y, second)) = (self.as_sum(a), self.as_sum(b));
        // Regrouping loses the promise not to wrap, which an index needs in order to be widened.
        let keeps_promise = flags.contains(NSW) && self.f.ty(a) != self.f.pointer;
        let moves = |term: Value, constant: i64| constant == 0 || self.is_single_use(term) || x == y;
        if (first, second) == (0, 0) || (keeps_promise && x != y) || !moves(a, first) || !moves(b, second) {
            return None;
        }
        let variable = self.binary(op, x, y);
        Some(self.imm(Add, variable, first.wrapping_add(second.wrapping_mul(sign))))
    }

    fn as_multiple(&self, value: Value) -> (Value, i64) {
        match self.view(value) {
            Imm(Mul, x, factor) => (x, factor),
            Imm(Shl, x, count @ 0..64) => (x, 1 << count),
            _ => (value, 1),
        }
    }

    fn as_sum(&self, value: Value) -> (Value, i64) {
        match self.view(value) {
            Imm(Add | PtrAdd, x, constant) => (x, constant),
            _ => (value, 0),
        }
    }

    pub(super) fn negate(&mut self, flags: InstFlags, a: Value) -> Option<Value> {
        Some(match self.view(a) {
            Unary(Neg, x) => x,
            Unary(Not, x) => self.imm(Add, x, 1),
            Binary(Sub, x, y) if self.is_single_use(a) => {
                self.flagged(Sub, flags & self.f[a].flags & NSW, y, x)
            }
            Imm(Mul, x, factor) if self.is_single_use(a) => self.imm(Mul, x, factor.wrapping_neg()),
            Imm(LShr, x, count) if count == i64::from(self.f.ty(a).bits()) - 1 => self.imm(AShr, x, count),
            _ => return None,
        })
    }

    pub(super) fn multiply(&mut self, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        let factor = self.f.as_const(b)?;
        Some(match (self.view(a), factor) {
            (_, 0) => b,
            (_, 1) => a,
            (_, -1) => self.unary(Neg, a),
            (Imm(Mul | Shl, ..), _) if self.is_single_use(a) => {
                let (x, inner) = self.as_multiple(a);
                let fits = inner > 0 && inner.checked_mul(factor).is_some_and(|all| all == ty.normalize(all));
                let flags = flags & self.f[a].flags & if fits { NSW } else { InstFlags::empty() };
                (x != a).then(|| self.flagged_imm(Mul, flags, x, inner.wrapping_mul(factor)))?
            }
            (Imm(SDiv | UDiv, x, divisor), _) if divisor == factor && self.promises(a, EXACT) => x,
            (Imm(Add, x, addend), _) if self.distributes(a, flags) => {
                let scaled = self.imm(Mul, x, factor);
                self.imm(Add, scaled, addend.wrapping_mul(factor))
            }
            // An address can take the shift, and a sum the negation.
            (_, -8 | -4 | -2) if self.goal == Goal::Machine => {
                let negated = self.unary(Neg, a);
                self.imm(Shl, negated, factor.trailing_zeros().into())
            }
            _ => {
                let count = exact_log2(ty, factor)?;
                self.flagged_imm(Shl, if factor < 0 { flags & NUW } else { flags }, a, count)
            }
        })
    }

    /// Whether to scale the two terms of the sum `x + c` one by one.
    pub(super) fn distributes(&self, sum: Value, flags: InstFlags) -> bool {
        self.is_single_use(sum) && (self.f.ty(sum) == self.f.pointer || !flags.contains(NSW))
    }

    pub(super) fn divide(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        let (dividend, divisor) = (self.bounds(a), self.bounds(b));
        let power = self.f.as_const(b).and_then(|constant| exact_log2(ty, constant));
        Some(match (op, self.view(b), power) {
            (SDiv | UDiv, Number(1), _) => a,
            (SRem | URem, Number(1), _) | (SRem, Number(-1), _) => self.int(ty, 0),
            (SDiv, Number(-1), _) => self.unary(Neg, a),
            (UDiv, _, Some(count)) => self.flagged_imm(LShr, flags, a, count),
            (URem, Number(modulus), Some(_)) => self.imm(And, a, modulus.wrapping_sub(1)),
            (SDiv, Number(2..), Some(count)) if flags.contains(EXACT) => {
                self.flagged_imm(AShr, flags, a, count)
            }
            (SDiv, Number(by), _)
                if self.promises(a, NSW) && matches!(self.view(a), Imm(Mul, _, times) if times == by) =>
            {
                self.f[a].args[0]
            }
            (SDiv | SRem, ..) if dividend.is_non_negative() && divisor.is_non_negative() => {
                self.flagged(if op == SDiv { UDiv } else { URem }, flags, a, b)
            }
            (UDiv, Binary(Shl, one, count), _) if self.f.as_const(one) == Some(1) => {
                self.binary(LShr, a, count)
            }
            (URem, Binary(Shl, one, _), _) if self.f.as_const(one) == Some(1) => {
                let mask = self.imm(Add, b, -1);
                self.binary(And, a, mask)
            }
            (URem, ..) if dividend.compare(ty, IntCond::Ult, divisor) == Some(true) => a,
            (UDiv | URem, ..) if ty == Type::I64 && (dividend.bits | divisor.bits) >> 32 == 0 => {
                let (a, b) = (self.convert(Trunc, Type::I32, a), self.convert(Trunc, Type::I32, b));
                let narrow = self.binary(op, a, b);
                self.convert(ZExt, ty, narrow)
            }
            _ => return None,
        })
    }

    pub(super) fn extremum(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let cond = match op {
            SMin => IntCond::Sle,
            SMax => IntCond::Sge,
            UMin => IntCond::Ule,
            _ => IntCond::Uge,
        };
        let first_wins =
            |left, right| self.facts.decide(self.f, Relation { cond, left, right }) == Some(true);
        if a == b || first_wins(a, b) { Some(a) } else { first_wins(b, a).then_some(b) }
    }
}
