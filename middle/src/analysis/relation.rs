//! Comparisons as facts, and when one decides another.

use crate::ir::{Function, IntCond, Op, Type, Value};

/// A run of consecutive integers of one type that may wrap around; neither none nor all of them. Every
/// comparison with a constant, signed or not, tests for one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Span {
    ty: Type,
    pub(crate) first: u64,
    pub(crate) length: u64,
}

impl Span {
    fn new(ty: Type, first: u64, length: u64) -> Option<Span> {
        (length & ty.mask() != 0).then_some(Span { ty, first: first & ty.mask(), length: length & ty.mask() })
    }

    pub(crate) fn inclusive(ty: Type, first: i64, last: i64) -> Option<Span> {
        Span::new(ty, first as u64, last.wrapping_sub(first).wrapping_add(1) as u64)
    }

    /// The values that stand in this relation to `constant`.
    pub(crate) fn satisfying(ty: Type, cond: IntCond, constant: i64) -> Option<Span> {
        let least = if cond.is_signed() { ty.signed_min() } else { 0 };
        match cond {
            IntCond::Eq => Span::inclusive(ty, constant, constant),
            IntCond::Sle | IntCond::Ule => Span::inclusive(ty, least, constant),
            IntCond::Sge | IntCond::Uge => Span::inclusive(ty, constant, least.wrapping_sub(1)),
            _ => Span::satisfying(ty, cond.negated(), constant).map(Span::complement),
        }
    }

    pub(crate) fn complement(self) -> Span {
        Span { length: self.length.wrapping_neg() & self.ty.mask(), ..self.shifted(self.length as i64) }
    }

    pub(crate) fn shifted(self, by: i64) -> Span {
        Span { first: self.first.wrapping_add(by as u64) & self.ty.mask(), ..self }
    }

    /// The least and the greatest member as signed numbers, if all between them are members.
    pub(crate) fn signed_ends(self) -> Option<(i64, i64)> {
        let first = self.ty.normalize(self.first as i64);
        let last = self.ty.normalize(first.wrapping_add_unsigned(self.length - 1));
        (first <= last).then_some((first, last))
    }

    /// A test for membership: add the first number, then compare with the second.
    pub(crate) fn as_test(self) -> (IntCond, i64, i64) {
        let rest = self.complement();
        match (self.length, rest.length) {
            (1, _) => (IntCond::Eq, 0, self.first as i64),
            (_, 1) => (IntCond::Ne, 0, rest.first as i64),
            (inside, outside) if inside <= outside => {
                (IntCond::Ult, (self.first as i64).wrapping_neg(), inside as i64)
            }
            (_, outside) => (IntCond::Ugt, (rest.first as i64).wrapping_neg(), outside as i64 - 1),
        }
    }

    /// How far past this span's start the other one starts.
    fn distance_to(self, other: Span) -> u64 {
        other.first.wrapping_sub(self.first) & self.ty.mask()
    }

    fn covers(self, other: Span) -> bool {
        other.length <= self.length && self.distance_to(other) <= self.length - other.length
    }

    /// Whether a value of this span is in the other, if all agree.
    pub(crate) fn decides(self, other: Span) -> Option<bool> {
        if other.covers(self) { Some(true) } else { other.complement().covers(self).then_some(false) }
    }

    /// The values of either, if they form a span.
    pub(crate) fn union(self, other: Span) -> Option<Span> {
        let extend = |first: Span, second: Span| {
            let start = first.distance_to(second);
            let end = start.checked_add(second.length).filter(|&end| end <= first.ty.mask())?;
            (start <= first.length).then(|| Span { length: first.length.max(end), ..first })
        };
        extend(self, other).or_else(|| extend(other, self))
    }

    /// If the members of two spans differ in just one bit, the span that has it clear, and the bit.
    pub(crate) fn twin(self, other: Span) -> Option<(Span, u64)> {
        let bit = self.first ^ other.first;
        let last = self.first.checked_add(self.length - 1)?;
        let is_twin = self.length == other.length && bit.is_power_of_two() && (self.first ^ last) < bit;
        is_twin.then_some((Span { first: self.first & !bit, ..self }, bit))
    }
}

/// `left cond right`, of scalar integers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Relation {
    pub(crate) cond: IntCond,
    pub(crate) left: Value,
    pub(crate) right: Value,
}

impl Relation {
    /// What holds when the predicate has this truth.
    pub(crate) fn of(f: &Function, predicate: Value, truth: bool) -> Option<Relation> {
        let (Op::ICmp(cond), &[left, right]) = (f[predicate].op, &f[predicate].args[..]) else { return None };
        let cond = if truth { cond } else { cond.negated() };
        f.ty(left).is_int().then(|| Relation { cond, left: f.resolve(left), right: f.resolve(right) })
    }

    pub(crate) fn swapped(self) -> Relation {
        Relation { cond: self.cond.swapped(), left: self.right, right: self.left }
    }

    /// The relation as a test of one value for a span, seen through the addition of a constant.
    pub(crate) fn as_span(self, f: &Function) -> Option<(Value, Span)> {
        let span = Span::satisfying(f.ty(self.left), self.cond, f.as_const(self.right)?)?;
        if let (Op::Add, &[value, addend]) = (f[self.left].op, &f[self.left].args[..])
            && let Some(addend) = f.as_const(addend)
        {
            return Some((f.resolve(value), span.shifted(addend.wrapping_neg())));
        }
        Some((self.left, span))
    }

    /// Whether `other` holds, if this relation settles it.
    pub(crate) fn decides(self, f: &Function, other: Relation) -> Option<bool> {
        let same_operands = |fact: &Relation| (fact.left, fact.right) == (other.left, other.right);
        if let Some(fact) = [self, self.swapped()].into_iter().find(same_operands) {
            let implies = |cond: IntCond| {
                let comparable = fact.cond.is_equality()
                    || cond.is_equality()
                    || fact.cond.is_signed() == cond.is_signed();
                let mut orders = [-1, 0, 1].into_iter().map(|side: i32| side.cmp(&0));
                comparable && orders.all(|order| !fact.cond.accepts(order) || cond.accepts(order))
            };
            if implies(other.cond) || implies(other.cond.negated()) {
                return Some(implies(other.cond));
            }
        }
        let ((known, inside), (asked, span)) = (self.as_span(f)?, other.as_span(f)?);
        if known == asked { inside.decides(span) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_are_the_sets_that_comparisons_accept() {
        let (ty, mut random) = (Type::I8, fastrand::Rng::with_seed(3));
        let members = |span: Span| -> Vec<bool> {
            (0..256u64).map(|value| value.wrapping_sub(span.first) & 255 < span.length).collect()
        };
        let mut pick = || {
            let (cond, constant) =
                (IntCond::ALL[random.usize(..10)], i64::from(random.i8(..) | random.i8(..)));
            let span = Span::satisfying(ty, cond, constant)?;
            assert!(members(span).into_iter().eq((0..256).map(|value| cond.holds(ty, value, constant))));
            Some(span)
        };
        for _ in 0..3000 {
            let (Some(a), Some(b)) = (pick(), pick()) else { continue };
            let pairs = || members(a).into_iter().zip(members(b));
            if let Some(union) = a.union(b) {
                assert!(members(union).into_iter().eq(pairs().map(|(x, y)| x || y)));
            }
            if let Some((twin, bit)) = a.twin(b) {
                assert!(
                    (0..256)
                        .map(|value| members(twin)[value & !bit as usize])
                        .eq(pairs().map(|(x, y)| x || y))
                );
            }
            let always = [true, false].into_iter().find(|&truth| pairs().all(|(x, y)| !x || y == truth));
            assert_eq!(a.decides(b), always);
        }
    }
}
