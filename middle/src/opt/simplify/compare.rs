//! Rules for comparisons of integers.

use super::Expr::*;
use super::{EXACT, Goal, NSW, Simplifier, exact_log2};
use crate::analysis::Relation;
use crate::ir::IntCond::*;
use crate::ir::Op::*;
use crate::ir::{IntCond, Op, Type, Value};
use crate::opt::divide::odd_inverse;

impl Simplifier<'_> {
    pub(super) fn compare(&mut self, cond: IntCond, a: Value, b: Value) -> Option<Value> {
        if !self.f.ty(a).is_int() {
            return None;
        }
        if self.is_const(a) && !self.is_const(b) {
            return Some(self.icmp(cond.swapped(), b, a));
        }
        let known = (a == b)
            .then(|| cond.accepts(std::cmp::Ordering::Equal))
            .or_else(|| self.compare_addresses(cond, a, b))
            .or_else(|| self.facts.decide(self.f, Relation { cond, left: a, right: b }));
        match (known, self.f.as_const(b)) {
            (Some(truth), _) => Some(self.f.boolean(truth)),
            (None, Some(constant)) => {
                self.normal_limit(cond, a, constant).or_else(|| self.compare_imm(cond, a, constant))
            }
            (None, None) => self.compare_values(cond, a, b),
        }
    }

    /// Objects lie at non-null addresses, and their bytes in order.
    fn compare_addresses(&self, cond: IntCond, a: Value, b: Value) -> Option<bool> {
        let is_object = |op: Op| match op {
            Global(symbol, offset) => offset >= 0 && self.context.is_never_null(symbol),
            _ => matches!(op, Slot(_) | Label(_) | Alloca(_)),
        };
        let base = match self.view(a) {
            Imm(PtrAdd, base, 0..) => base,
            _ => a,
        };
        match (self.f[a].op, self.f[b].op) {
            (Global(x, first), Global(y, second))
                if x == y && (cond.is_equality() || (first | second) >= 0) =>
            {
                Some(cond.accepts(first.cmp(&second)))
            }
            (_, Op::Const(0)) if cond.is_equality() && is_object(self.f[base].op) => Some(cond == Ne),
            _ => None,
        }
    }

    /// Makes the comparison strict, or an equality where only one value lies on a side. For the machine a
    /// limit of zero beats strictness, since arithmetic leaves that test in the flags.
    fn normal_limit(&mut self, cond: IntCond, a: Value, limit: i64) -> Option<Value> {
        let bounds = self.bounds(a);
        let for_machine = self.goal == Goal::Machine;
        let (cond, limit) = match (cond, limit) {
            (Sle | Sge, 0) if for_machine => return None,
            (Sle | Ule, _) => (if cond == Sle { Slt } else { Ult }, limit.wrapping_add(1)),
            (Sge | Uge, _) => (if cond == Sge { Sgt } else { Ugt }, limit.wrapping_sub(1)),
            (Ult, 1) => (Eq, 0),
            (Ugt, 0) => (Ne, 0),
            (Slt, 1) if bounds.is_non_negative() => (Eq, 0),
            (Sgt, 0) if bounds.is_non_negative() => (Ne, 0),
            (Slt, 1) if for_machine => (Sle, 0),
            (Sgt, -1) if for_machine => (Sge, 0),
            (Ugt, _) if limit == self.f.ty(a).signed_max() => (Slt, 0),
            (Ult, _) if limit == self.f.ty(a).signed_min() => (Sgt, -1),
            // A value that is zero or one bit.
            (Eq | Ne, _) if limit != 0 && bounds.bits.is_power_of_two() => (cond.negated(), 0),
            _ => return None,
        };
        Some(self.icmp_imm(cond, a, limit))
    }

    fn compare_imm(&mut self, cond: IntCond, a: Value, limit: i64) -> Option<Value> {
        let ty = self.f.ty(a);
        let (equality, alone) = (cond.is_equality(), self.is_single_use(a));
        Some(match self.view(a) {
            Unary(ZExt, test) if self.f.ty(test) == Type::Pred => {
                let (yes, no) =
                    (self.f.boolean(cond.holds(ty, 1, limit)), self.f.boolean(cond.holds(ty, 0, limit)));
                self.choose(test, yes, no)
            }
            Choice(test, x, y) if self.is_const(x) && self.is_const(y) => {
                let (yes, no) = (self.icmp_imm(cond, x, limit), self.icmp_imm(cond, y, limit));
                self.choose(test, yes, no)
            }
            Unary(ZExt, x) if self.compares_narrow(a, x) && self.f.ty(x).unsigned(limit) as i64 == limit => {
                self.icmp_imm(cond.unsigned(), x, limit)
            }
            Unary(SExt, x) if self.compares_narrow(a, x) && self.f.ty(x).normalize(limit) == limit => {
                self.icmp_imm(cond, x, limit)
            }
            Imm(Add, x, addend) if equality && alone => self.icmp_imm(cond, x, limit.wrapping_sub(addend)),
            Imm(Add, x, addend) if cond.is_signed() && alone && self.promises(a, NSW) => {
                let moved = limit.checked_sub(addend).filter(|&moved| moved == ty.normalize(moved))?;
                self.icmp_imm(cond, x, moved)
            }
            Imm(Xor, x, mask) if equality && alone => self.icmp_imm(cond, x, limit ^ mask),
            Unary(Neg, x) if equality => self.icmp_imm(cond, x, limit.wrapping_neg()),
            Unary(Not, x) => self.icmp_imm(cond.swapped(), x, !limit),
            Imm(And, x, mask @ 0..=0xffff)
                if equality && alone && (1..=mask).contains(&limit) && self.is_single_use(x) =>
            {
                // A bit-field is compared where it stands.
                let Imm(LShr, word, count @ 0..15) = self.view(x) else { return None };
                let field = (mask << count <= ty.signed_max()).then(|| self.imm(And, word, mask << count))?;
                self.icmp_imm(cond, field, limit << count)
            }
            _ if limit == 0 && equality => self.compare_with_zero(cond, a)?,
            _ => return None,
        })
    }

    fn compare_with_zero(&mut self, cond: IntCond, a: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        let fits_immediate = |mask: i64| i32::try_from(ty.normalize(mask)).is_ok();
        Some(match self.view(a) {
            Imm(AShr | LShr | SDiv, x, _) if self.promises(a, EXACT) => self.icmp_imm(cond, x, 0),
            _ if !self.is_single_use(a) => return None,
            Binary(Sub | Xor, x, y) => self.icmp(cond, x, y),
            Imm(SRem, x, modulus @ 2..) if exact_log2(ty, modulus).is_some() => {
                let low = self.imm(And, x, modulus - 1);
                self.icmp_imm(cond, low, 0)
            }
            Imm(op @ (SRem | URem), x, divisor @ 3..)
                if ty >= Type::I32 && self.context.machine.tuning.has_fast_multiply =>
            {
                let divides = self.is_multiple(x, divisor, op == SRem);
                if cond == Eq { divides } else { self.unary(Not, divides) }
            }
            Imm(And, x, mask) if mask == ty.signed_min() => {
                self.icmp_imm(if cond == Eq { Sge } else { Slt }, x, 0)
            }
            Imm(And, x, mask) => {
                let tested = match self.view(x) {
                    Imm(LShr, y, count @ 0..64) if self.is_single_use(x) && fits_immediate(mask << count) => {
                        self.imm(And, y, mask << count)
                    }
                    Unary(ZExt, y) if self.f.ty(y).is_int() && self.compares_narrow(x, y) => {
                        self.imm(And, y, mask)
                    }
                    _ => return None,
                };
                self.icmp_imm(cond, tested, 0)
            }
            _ => return None,
        })
    }

    /// Multiplying by the inverse of an odd divisor maps its multiples onto their quotients, and all else
    /// beyond them (Granlund and Montgomery, section 9). The rotation brings low bits that are set to the top.
    fn is_multiple(&mut self, x: Value, divisor: i64, signed: bool) -> Value {
        let (ty, zeros) = (self.f.ty(x), divisor.trailing_zeros());
        let (bias, greatest) = match ty.signed_max() / divisor {
            reach if signed => (reach << zeros, 2 * reach),
            _ => (0, (ty.mask() / divisor as u64) as i64),
        };
        let quotient = self.imm(Mul, x, odd_inverse(divisor >> zeros));
        let biased = self.imm(Add, quotient, bias);
        let rotated = self.imm(RotateRight, biased, zeros.into());
        self.icmp_imm(Ule, rotated, greatest)
    }

    /// Whether to test `narrow` in place of its extension. Where the extension is needed anyway, that would
    /// keep both alive.
    fn compares_narrow(&self, extended: Value, narrow: Value) -> bool {
        self.f.ty(narrow) == Type::I32
            || (self.context.machine.tuning.has_narrow_arithmetic && self.is_single_use(extended))
    }

    fn compare_values(&mut self, cond: IntCond, a: Value, b: Value) -> Option<Value> {
        let both_exact = self.promises(a, NSW) && self.promises(b, NSW);
        let cancels = cond.is_equality() || (cond.is_signed() && both_exact);
        Some(match (self.view(a), self.view(b)) {
            (Unary(op @ (ZExt | SExt), x), Unary(other, y))
                if op == other
                    && self.f.ty(x) == self.f.ty(y)
                    && self.f.ty(x).is_int()
                    && self.compares_narrow(a, x)
                    && self.compares_narrow(b, y) =>
            {
                self.icmp(if op == ZExt { cond.unsigned() } else { cond }, x, y)
            }
            (Imm(Add, x, first), Imm(Add, y, second)) if x == y && cancels => {
                self.f.boolean(cond.accepts(first.cmp(&second)))
            }
            (Imm(Add | PtrAdd, x, addend), _) if x == b && addend != 0 && cond.is_equality() => {
                self.f.boolean(cond == Ne)
            }
            (Imm(Add, x, addend), _) if x == b && cond.is_signed() && self.promises(a, NSW) => {
                self.f.boolean(cond.accepts(addend.cmp(&0)))
            }
            (Imm(Add, x, first), Imm(Add, y, second))
                if first == second && cancels && self.is_single_use(a) && self.is_single_use(b) =>
            {
                self.icmp(cond, x, y)
            }
            (Binary(PtrAdd, x, first), Binary(PtrAdd, y, second)) if x == y && cond.is_equality() => {
                self.icmp(cond, first, second)
            }
            (Unary(Not, x), Unary(Not, y)) => self.icmp(cond, y, x),
            _ => return None,
        })
    }
}
