//! What is known of the bits of a word, so that extensions and masks that change nothing are left out.

use crate::st231::isa::{Format, Op};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Bits {
    /// The bits that may be set.
    possible: u32,
    /// So many bits at the top are equal.
    signs: u32,
    /// The value, if it is known.
    value: Option<i32>,
}

impl Default for Bits {
    fn default() -> Bits {
        Bits::UNKNOWN
    }
}

impl Bits {
    pub(super) const UNKNOWN: Bits = Bits { possible: u32::MAX, signs: 1, value: None };

    fn new(possible: u32, signs: u32) -> Bits {
        Bits { possible, signs: signs.clamp(1, 32).max(possible.leading_zeros()), value: None }
    }

    pub(super) fn of(value: i32) -> Bits {
        Bits { value: Some(value), ..Bits::new(value as u32, value.leading_ones()) }
    }

    /// Of a value of `width` bits that was extended to a word.
    pub(super) fn extended(width: u32, signed: bool) -> Bits {
        if signed { Bits::new(u32::MAX, 33 - width) } else { Bits::new(low_mask(width), 1) }
    }

    /// Whether extending from `width` bits would change nothing.
    pub(super) fn is_extended(self, width: u32, signed: bool) -> bool {
        if signed { self.signs + width > 32 } else { self.is_within(low_mask(width)) }
    }

    /// Whether every bit outside `mask` is clear.
    pub(super) fn is_within(self, mask: u32) -> bool {
        self.possible & !mask == 0
    }

    /// Of a value that is one of two.
    pub(super) fn either(self, other: Bits) -> Bits {
        Bits::new(self.possible | other.possible, self.signs.min(other.signs))
    }

    /// How many low bits hold all that may be set.
    fn width(self) -> u32 {
        32 - self.possible.leading_zeros()
    }

    /// Of the result of an operation.
    pub(super) fn after(op: Op, a: Bits, b: Bits) -> Bits {
        let signs = a.signs.min(b.signs);
        let count = b.value.map(|count| count as u32 & 0xff);
        match (op, count) {
            _ if op.info().format == Format::Compare => Bits::extended(1, false),
            (Op::And, _) => Bits::new(a.possible & b.possible, signs),
            (Op::Andc, _) => Bits::new(b.possible, signs),
            (Op::Or | Op::Xor, _) => a.either(b),
            (Op::Max | Op::Maxu | Op::Min, _) => Bits::new(low_mask(a.width().max(b.width())), signs),
            (Op::Minu, _) => Bits::new(low_mask(a.width().min(b.width())), signs),
            (Op::Add, _) => Bits::new(low_mask(a.width().max(b.width()) + 1), signs - 1),
            (Op::Sub, _) => Bits::new(u32::MAX, signs - 1),
            (Op::Shl, Some(by)) => Bits::new(a.possible.unbounded_shl(by), a.signs.saturating_sub(by)),
            (Op::Shru, Some(by)) => Bits::new(a.possible.unbounded_shr(by), 1),
            (Op::Shru, None) => Bits::new(low_mask(a.width()), 1),
            (Op::Shr, Some(by)) => Bits::new((a.possible as i32).unbounded_shr(by) as u32, a.signs + by),
            (Op::Shr, None) => Bits::new(low_mask(a.width()), a.signs),
            (Op::Sxtb, _) => Bits::extended(8, true),
            (Op::Sxth, _) => Bits::extended(16, true),
            (Op::Zxth, _) => Bits::new(a.possible & 0xffff, 1),
            (Op::Clz, _) => Bits::extended(6, false),
            _ => Bits::UNKNOWN,
        }
    }
}

/// The `width` lowest bits.
pub(super) fn low_mask(width: u32) -> u32 {
    !u32::MAX.unbounded_shl(width)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::st231::select::rules::evaluate;

    fn admits(bits: Bits, value: i32) -> bool {
        bits.possible & value as u32 == value as u32 && Bits::of(value).signs >= bits.signs
    }

    #[test]
    fn what_is_known_of_a_result_is_true_of_it() {
        use Op::*;
        let mut random = fastrand::Rng::with_seed(231);
        let mut sample = || {
            let [value, other] = [(); 2].map(|()| random.i32(..) >> random.u32(0..32));
            (value, if random.bool() { Bits::of(value) } else { Bits::of(value).either(Bits::of(other)) })
        };
        for _ in 0..5000 {
            let ((a, of_a), (b, of_b)) = (sample(), sample());
            for op in [And, Andc, Or, Xor, Max, Maxu, Min, Minu, Add, Sub, Shl, Shr, Shru, Sxtb, Zxth, Clz] {
                let result = evaluate(op, a, b).unwrap();
                assert!(admits(Bits::after(op, of_a, of_b), result), "{op:?} of {a} and {b}");
            }
        }
    }
}
