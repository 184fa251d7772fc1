//! What is known of an integer: a signed interval, and the bits that may be set.
//!
//! Each half sharpens the other. [`Bounds::of`] is the transfer function; whoever walks the program keeps
//! the table.

use crate::ir::{Function, InstFlags, IntCond, Op, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Bounds {
    pub(crate) min: i64,
    pub(crate) max: i64,
    /// Within the type's width; a bit that is clear here is clear in the value.
    pub(crate) bits: u64,
}

impl Bounds {
    /// Any value of an integer type.
    #[inline]
    pub(crate) fn full(ty: Type) -> Bounds {
        Bounds { min: ty.signed_min(), max: ty.signed_max(), bits: ty.mask() }
    }

    #[inline]
    pub(crate) fn exactly(ty: Type, value: i64) -> Bounds {
        Bounds { min: value, max: value, bits: ty.unsigned(value) }
    }

    /// From zero to `max`, read without a sign.
    fn up_to(ty: Type, max: u64) -> Bounds {
        Bounds::between(ty, 0, max.into(), false)
    }

    fn with_bits(ty: Type, bits: u64) -> Bounds {
        Bounds::full(ty).masked(ty, bits)
    }

    /// The bounds of a result that would lie in this interval if it could not wrap.
    fn between(ty: Type, min: i128, max: i128, cannot_wrap: bool) -> Bounds {
        let (least, greatest) = (i128::from(ty.signed_min()), i128::from(ty.signed_max()));
        if !cannot_wrap && (min < least || max > greatest) {
            return Bounds::full(ty);
        }
        let (min, max) = (min.clamp(least, greatest) as i64, max.clamp(least, greatest) as i64);
        Bounds {
            min,
            max,
            bits: if min >= 0 { u64::MAX.unbounded_shr(max.leading_zeros()) } else { ty.mask() },
        }
    }

    /// Adds the knowledge that only `bits` may be set.
    fn masked(self, ty: Type, bits: u64) -> Bounds {
        let bits = self.bits & bits;
        match ty.normalize(bits as i64) {
            greatest @ 0.. => Bounds { min: self.min.max(0), max: self.max.min(greatest), bits },
            _ => Bounds { bits, ..self },
        }
    }

    pub(crate) fn is_non_negative(self) -> bool {
        self.min >= 0
    }

    pub(crate) fn unsigned_max(self, ty: Type) -> u64 {
        if self.min >= 0 || self.max < 0 { ty.unsigned(self.max) } else { self.bits }
    }

    fn unsigned_min(self, ty: Type) -> u64 {
        if self.min >= 0 || self.max < 0 { ty.unsigned(self.min) } else { 0 }
    }

    pub(crate) fn trailing_zeros(self) -> u32 {
        self.bits.trailing_zeros()
    }

    /// Whether every value survives truncation to `ty` and sign extension.
    pub(crate) fn fits_signed(self, ty: Type) -> bool {
        self.min >= ty.signed_min() && self.max <= ty.signed_max()
    }

    pub(crate) fn contains(self, other: Bounds) -> bool {
        self.union(other) == self
    }

    pub(crate) fn union(self, other: Bounds) -> Bounds {
        Bounds { min: self.min.min(other.min), max: self.max.max(other.max), bits: self.bits | other.bits }
    }

    /// Adds the knowledge that the value stands in this relation to one with the bounds `other`.
    pub(crate) fn assuming(self, ty: Type, cond: IntCond, other: Bounds) -> Bounds {
        let (min, max) = (i128::from(self.min), i128::from(self.max));
        let (low, high) = (i128::from(other.min), i128::from(other.max));
        let (min, max) = match cond {
            IntCond::Eq => (min.max(low), max.min(high)),
            IntCond::Ne if low == high => (min + i128::from(min == low), max - i128::from(max == low)),
            IntCond::Slt => (min, max.min(high - 1)),
            IntCond::Sle => (min, max.min(high)),
            IntCond::Sgt => (min.max(low + 1), max),
            IntCond::Sge => (min.max(low), max),
            IntCond::Ult if low >= 0 => (min.max(0), max.min(high - 1)),
            IntCond::Ule if low >= 0 => (min.max(0), max.min(high)),
            IntCond::Ugt if low >= 0 && min >= 0 => (min.max(low + 1), max),
            IntCond::Uge if low >= 0 && min >= 0 => (min.max(low), max),
            _ => return self,
        };
        // An empty interval is dead code, where anything holds.
        if min > max { self } else { Bounds::between(ty, min, max, false).masked(ty, self.bits) }
    }

    /// The outcome of comparing values with these bounds, if it is always the same.
    pub(crate) fn compare(self, ty: Type, cond: IntCond, other: Bounds) -> Option<bool> {
        if cond.is_equality() {
            let stray_bit = other.min == other.max && ty.unsigned(other.min) & !self.bits != 0;
            let differs = self.max < other.min || other.max < self.min || stray_bit;
            let same = self.min == self.max && (self.min, self.max) == (other.min, other.max);
            return (differs || same).then_some(differs == (cond == IntCond::Ne));
        }
        let ends = |bounds: Bounds| -> (i128, i128) {
            match cond.is_signed() {
                true => (bounds.min.into(), bounds.max.into()),
                false => (bounds.unsigned_min(ty).into(), bounds.unsigned_max(ty).into()),
            }
        };
        let ((min, max), (low, high)) = (ends(self), ends(other));
        let outcome = cond.accepts(min.cmp(&high));
        (outcome == cond.accepts(max.cmp(&low))).then_some(outcome)
    }

    /// What other functions have shown of a parameter or of a call's result. Of any other value, nothing.
    #[inline]
    pub(crate) fn incoming(f: &Function, value: Value) -> Bounds {
        let range = match f[value].op {
            Op::Param(index) => f.ranges.parameters.get(index as usize).copied().flatten(),
            Op::Call(..) if !f.ranges.results.is_empty() => {
                let known = f.callee(value).and_then(|callee| f.ranges.results.get(&callee));
                known.filter(|known| known.0 == f.ty(value)).map(|known| known.1)
            }
            _ => None,
        };
        range.map_or_else(|| Bounds::full(f.ty(value)), |(min, max, bits)| Bounds { min, max, bits })
    }

    /// The bounds of a scalar integer instruction other than a φ, given those of its operands.
    pub(crate) fn of(f: &Function, value: Value, operand: impl Fn(Value) -> Bounds) -> Bounds {
        let inst = &f[value];
        let ty = inst.ty;
        match (inst.op, &inst.args[..]) {
            (Op::Const(bits), _) => Bounds::exactly(ty, bits),
            (Op::Param(_) | Op::Call(..), _) => Bounds::incoming(f, value),
            (Op::ZExt, &[a]) if f.ty(a) == Type::Pred => Bounds::up_to(ty, 1),
            (Op::ZExt, &[a]) => {
                let (a, from) = (operand(a), f.ty(a));
                Bounds { min: a.unsigned_min(from) as i64, max: a.unsigned_max(from) as i64, bits: a.bits }
            }
            (Op::SExt, &[a]) => {
                let bounds = operand(a);
                Bounds { bits: ty.unsigned(f.ty(a).normalize(bounds.bits as i64)), ..bounds }
            }
            (Op::Trunc, &[a]) => {
                let a = operand(a);
                Bounds::between(ty, a.min.into(), a.max.into(), false).masked(ty, a.bits)
            }
            (Op::Not, &[a]) => {
                let a = operand(a);
                Bounds::between(ty, (!a.max).into(), (!a.min).into(), false)
            }
            (Op::Neg, &[a]) => Bounds::binary(Op::Sub, ty, inst.flags, Bounds::exactly(ty, 0), operand(a)),
            (Op::Clz | Op::Ctz, _) => Bounds::up_to(ty, u64::from(ty.bits()) - 1),
            (Op::Popcount, _) => Bounds::up_to(ty, ty.bits().into()),
            (Op::Select, &[_, a, b]) => operand(a).union(operand(b)),
            (Op::SMax, &[a, b]) if f[b].op == Op::Neg && f[b].args[0] == a => {
                let magnitude = Bounds::binary(Op::SMax, ty, inst.flags, operand(a), operand(b));
                let wraps =
                    operand(b).min == ty.signed_min() && !f[b].flags.contains(InstFlags::NO_SIGNED_WRAP);
                if wraps { magnitude } else { magnitude.masked(ty, ty.signed_max() as u64) }
            }
            (op, &[a, b]) if op != Op::PtrAdd && op.is_integer_arithmetic() => {
                Bounds::binary(op, ty, inst.flags, operand(a), operand(b))
            }
            _ => Bounds::full(ty),
        }
    }

    fn binary(op: Op, ty: Type, flags: InstFlags, a: Bounds, b: Bounds) -> Bounds {
        let [a_min, a_max, b_min, b_max] = [a.min, a.max, b.min, b.max].map(i128::from);
        let between = |min, max| Bounds::between(ty, min, max, flags.contains(InstFlags::NO_SIGNED_WRAP));
        let corners = |[w, x, y, z]: [i128; 4]| between(w.min(x).min(y).min(z), w.max(x).max(y).max(z));
        let low_zeros = |count: u32| u64::MAX.unbounded_shl(count);
        let common_zeros = low_zeros(a.trailing_zeros().min(b.trailing_zeros()));
        let counts = (b.min >= 0 && b.max < ty.bits().into()).then_some((b.min as u32, b.max as u32));
        let (a_top, b_top) = (a.unsigned_max(ty), b.unsigned_max(ty));
        match (op, counts) {
            (Op::Add, _) if a.bits & b.bits == 0 => {
                between(a_min + b_min, a_max + b_max).masked(ty, a.bits | b.bits)
            }
            (Op::Add, _) => between(a_min + b_min, a_max + b_max).masked(ty, common_zeros),
            (Op::Sub, _) => between(a_min - b_max, a_max - b_min).masked(ty, common_zeros),
            (Op::Mul, _) => corners([a_min * b_min, a_min * b_max, a_max * b_min, a_max * b_max])
                .masked(ty, low_zeros(a.trailing_zeros() + b.trailing_zeros())),
            (Op::And, _) => Bounds::up_to(ty, a_top.min(b_top)).masked(ty, a.bits & b.bits),
            (Op::Or, _) if a.min >= 0 && b.min >= 0 => {
                Bounds { min: a.min.max(b.min), ..Bounds::with_bits(ty, a.bits | b.bits) }
            }
            (Op::Or | Op::Xor, _) => Bounds::with_bits(ty, a.bits | b.bits),
            (Op::Shl, Some((least, most))) => {
                corners([a_min << least, a_min << most, a_max << least, a_max << most]).masked(
                    ty,
                    if least == most { a.bits << least } else { low_zeros(a.trailing_zeros() + least) },
                )
            }
            (Op::LShr, Some((least, most))) if least == most => {
                Bounds::up_to(ty, a_top >> least).masked(ty, a.bits >> least)
            }
            (Op::LShr, _) => Bounds::up_to(ty, a_top >> counts.map_or(0, |counts| counts.0)),
            (Op::AShr, _) => {
                let (least, most) = counts.unwrap_or((0, ty.bits() - 1));
                corners([a_min >> least, a_min >> most, a_max >> least, a_max >> most])
            }
            (Op::UDiv, _) => Bounds::up_to(ty, a_top / b.unsigned_min(ty).max(1)),
            (Op::URem, _) => Bounds::up_to(ty, a_top.min(b_top.saturating_sub(1))),
            (Op::SDiv, _) if b.min > 0 => {
                corners([a_min / b_min, a_min / b_max, a_max / b_min, a_max / b_max])
            }
            (Op::SRem, _) => {
                let reach = (b_max.abs().max(b_min.abs()) - 1).max(0);
                between(a_min.clamp(-reach, 0), a_max.clamp(0, reach))
            }
            (Op::SMin, _) => between(a_min.min(b_min), a_max.min(b_max)),
            (Op::SMax, _) => between(a_min.max(b_min), a_max.max(b_max)),
            (Op::UMin, _) => Bounds::up_to(ty, a_top.min(b_top)),
            (Op::UMax, _) => a.union(b),
            _ => Bounds::full(ty),
        }
    }

    /// The bounds that follow from a few levels of the instructions that compute `value`.
    pub(crate) fn local(f: &Function, value: Value, depth: u32) -> Bounds {
        match f[value].op {
            Op::Const(bits) => Bounds::exactly(f.ty(value), bits),
            _ if depth == 0 => Bounds::full(f.ty(value)),
            _ => Bounds::of(f, value, |operand| Bounds::local(f, f.resolve(operand), depth - 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;

    use super::*;
    use crate::ir::{Block, Inst, Signature, Symbol, eval};

    fn random_set(random: &mut fastrand::Rng) -> (Vec<i64>, Bounds) {
        let mask = [-1, 7, 0x3c, 0x7f, -16][random.usize(..5)];
        let values: Vec<i64> = (0..random.usize(1..4)).map(|_| i64::from(random.i8(..)) & mask).collect();
        let bounds = values.iter().map(|&value| Bounds::exactly(Type::I8, value)).reduce(Bounds::union);
        (values, bounds.unwrap())
    }

    #[test]
    fn every_result_lies_within_its_bounds() {
        use Op::*;
        let (ty, mut random) = (Type::I8, fastrand::Rng::with_seed(2));
        let mut f = Function::new(Symbol::new(0), Signature::default(), Type::I64);
        let (x, y) = (f.floating(Param(0), ty), f.floating(Param(1), ty));
        for op in
            [Add, Sub, Mul, And, Or, Xor, Shl, LShr, AShr, UDiv, URem, SDiv, SRem, SMin, SMax, UMin, UMax]
        {
            let value = f.append(Block::ENTRY, Inst::new(op, ty, &[x, y]));
            for _ in 0..2000 {
                let ((xs, a), (ys, b)) = (random_set(&mut random), random_set(&mut random));
                let bounds = Bounds::of(&f, value, |operand| if operand == x { a } else { b });
                let (x, y) = (xs[0], ys[0]);
                if let Some(result) = eval::integer(op, ty, x, y) {
                    assert!(bounds.contains(Bounds::exactly(ty, ty.normalize(result))), "{op:?} {x} {y}");
                }
                let cond = IntCond::ALL[random.usize(..10)];
                let holds = cond.holds(ty, x, y);
                assert_ne!(a.compare(ty, cond, b), Some(!holds));
                assert!(!holds || a.assuming(ty, cond, b).contains(Bounds::exactly(ty, x)));
            }
        }
    }
}
