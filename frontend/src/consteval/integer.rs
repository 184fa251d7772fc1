//! Integer arithmetic in any format up to 128 bits.
//!
//! A value is an `i128` that its format has wrapped, so the upper half of `unsigned __int128` looks negative.

use std::cmp::Ordering;

use crate::tree::BinaryOp;
use crate::types::IntegerFormat;

/// The wrapped result; `None` for a division by zero or a shift by a negative count.
pub(crate) fn binary(op: BinaryOp, a: i128, b: i128, format: IntegerFormat) -> Option<i128> {
    let (unsigned_a, unsigned_b) = (a as u128, b as u128);
    let result = match op {
        BinaryOp::Divide | BinaryOp::Remainder if b == 0 => return None,
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if b < 0 => return None,
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Subtract => a.wrapping_sub(b),
        BinaryOp::Multiply => a.wrapping_mul(b),
        BinaryOp::Divide if format.signed => a.wrapping_div(b),
        BinaryOp::Divide => (unsigned_a / unsigned_b) as i128,
        BinaryOp::Remainder if format.signed => a.wrapping_rem(b),
        BinaryOp::Remainder => (unsigned_a % unsigned_b) as i128,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::ShiftRight if format.signed => a >> b.min(127),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if b > 127 => 0,
        BinaryOp::ShiftLeft => a << b,
        BinaryOp::ShiftRight => (unsigned_a >> b) as i128,
    };
    Some(format.wrap(result))
}

pub(crate) fn compare(a: i128, b: i128, format: IntegerFormat) -> Ordering {
    if format.signed { a.cmp(&b) } else { (a as u128).cmp(&(b as u128)) }
}

/// A mathematical integer as a sign and a magnitude, for questions that mix formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exact {
    pub(crate) negative: bool,
    pub(crate) magnitude: u128,
}

impl Exact {
    pub(crate) fn new(value: i128, format: IntegerFormat) -> Exact {
        let negative = format.signed && value < 0;
        Exact { negative, magnitude: if negative { value.unsigned_abs() } else { value as u128 } }
    }

    pub(crate) fn fits(self, format: IntegerFormat) -> bool {
        let largest =
            u128::MAX.checked_shr(128 - u32::from(format.bits) + u32::from(format.signed)).unwrap_or(0);
        if self.negative && self.magnitude > 0 {
            format.signed && self.magnitude - 1 <= largest
        } else {
            self.magnitude <= largest
        }
    }

    /// Whether the exact sum, difference, product or quotient lies outside a format.
    pub(crate) fn overflows(self, op: BinaryOp, other: Exact, format: IntegerFormat) -> bool {
        let (a, b) = (self.magnitude, other.magnitude);
        let differ = self.negative != other.negative;
        let (negative, magnitude) = match op {
            BinaryOp::Add | BinaryOp::Subtract if differ == (op == BinaryOp::Subtract) => {
                (self.negative, a.checked_add(b))
            }
            BinaryOp::Add | BinaryOp::Subtract => (self.negative != (a < b), Some(a.abs_diff(b))),
            BinaryOp::Multiply => (differ, a.checked_mul(b)),
            BinaryOp::Divide if b != 0 => (differ, Some(a / b)),
            _ => return false,
        };
        !magnitude.is_some_and(|magnitude| Exact { negative, magnitude }.fits(format))
    }
}

impl std::fmt::Display for Exact {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}{}", if self.negative { "-" } else { "" }, self.magnitude)
    }
}

/// Why an operation has no defined value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    DivisionByZero,
    NegativeCount,
    LargeCount,
    NegativeShifted,
    ShiftOverflow,
    Overflow,
}

/// What is sure to be wrong with `x op y` in a format. `x` is `None` if it is unknown or if overflow wraps.
pub(crate) fn fault(op: BinaryOp, x: Option<Exact>, y: Exact, format: IntegerFormat) -> Option<Fault> {
    let bits = u128::from(format.bits);
    Some(match (op, x.filter(|_| format.signed)) {
        (BinaryOp::Divide | BinaryOp::Remainder, _) if y.magnitude == 0 => Fault::DivisionByZero,
        _ if op.is_shift() && y.negative => Fault::NegativeCount,
        _ if op.is_shift() && y.magnitude >= bits => Fault::LargeCount,
        (BinaryOp::ShiftLeft, Some(x)) if x.negative => Fault::NegativeShifted,
        // As in gcc, a shift may reach the sign bit.
        (BinaryOp::ShiftLeft, Some(x)) if u128::from(x.magnitude.checked_ilog2()?) + y.magnitude >= bits => {
            Fault::ShiftOverflow
        }
        (_, Some(x)) if x.overflows(op, y, format) => Fault::Overflow,
        _ => return None,
    })
}
