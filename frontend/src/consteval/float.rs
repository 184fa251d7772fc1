//! Floating-point arithmetic in the target's formats, done in software so that the host has no say.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, StatusAnd};

use crate::tree::BinaryOp;
use crate::types::{FloatFormat, IntegerFormat};

/// Evaluates `$body` with `$F` naming the software type of a format.
macro_rules! in_format {
    ($format:expr, $F:ident => $body:expr) => {
        match $format {
            FloatFormat::Half => {
                type $F = rustc_apfloat::ieee::Half;
                $body
            }
            FloatFormat::Single => {
                type $F = Single;
                $body
            }
            FloatFormat::Double => {
                type $F = Double;
                $body
            }
            FloatFormat::X87 => {
                type $F = X87DoubleExtended;
                $body
            }
            FloatFormat::Quad => {
                type $F = Quad;
                $body
            }
        }
    };
}

pub(super) use in_format;

/// The mode where no pragma has set one.
const NEAREST: Round = Round::NearestTiesToEven;

/// No decimal digit past this many significant ones matters but by being zero or not: the longest number
/// that lies halfway between two values of the widest format has fewer.
const DECISIVE_DIGITS: usize = 12_000;

/// A decimal constant that rounds as `text` does, without the digits that cannot matter. Converting takes
/// time that is quadratic in their number.
fn shortened(text: &str) -> String {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let significant = digits.trim_start_matches('0');
    let (kept, dropped) = significant.split_at(significant.len().min(DECISIVE_DIGITS));
    let sticky = u8::from(dropped.bytes().any(|digit| digit != b'0'));
    let huge = if exponent.starts_with('-') { i64::MIN } else { i64::MAX };
    let point = significant.len() as i64 - fraction.len() as i64;
    let exponent = exponent.parse().unwrap_or(huge).saturating_add(point).clamp(-9_999, 9_999);
    format!("0.{kept}{sticky}e{exponent}")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Real {
    pub(crate) format: FloatFormat,
    pub(crate) bits: u128,
}

impl Real {
    /// Reads decimal or hexadecimal digits.
    pub(crate) fn parse(text: &str, format: FloatFormat, mode: Option<Round>) -> Option<Real> {
        let short = (text.len() > DECISIVE_DIGITS && !text.contains(['x', 'X'])).then(|| shortened(text));
        let text = short.as_deref().unwrap_or(text);
        let bits =
            in_format!(format, F => F::from_str_r(text, mode.unwrap_or(NEAREST)).ok()?.value.to_bits());
        Some(Real { format, bits })
    }

    pub(crate) fn infinity(format: FloatFormat) -> Real {
        Real { format, bits: in_format!(format, F => F::INFINITY.to_bits()) }
    }

    pub(crate) fn largest(format: FloatFormat) -> Real {
        Real { format, bits: in_format!(format, F => F::largest().to_bits()) }
    }

    pub(crate) fn smallest_normal(format: FloatFormat) -> Real {
        Real { format, bits: in_format!(format, F => F::smallest_normalized().to_bits()) }
    }

    pub(crate) fn nan(format: FloatFormat, payload: Option<u128>, signaling: bool) -> Real {
        let bits =
            in_format!(format, F => if signaling { F::snan(payload) } else { F::qnan(payload) }.to_bits());
        Real { format, bits }
    }

    pub(crate) fn from_integer(value: i128, signed: bool, format: FloatFormat) -> Real {
        Real::from_integer_in(value, signed, format, None)
    }

    pub(super) fn from_integer_in(
        value: i128,
        signed: bool,
        format: FloatFormat,
        mode: Option<Round>,
    ) -> Real {
        let mode = mode.unwrap_or(NEAREST);
        let bits = in_format!(format, F => {
            if signed { F::from_i128_r(value, mode) } else { F::from_u128_r(value as u128, mode) }.value.to_bits()
        });
        Real { format, bits }
    }

    /// Truncates toward zero. A value out of range saturates, as it does in gcc.
    pub(crate) fn to_integer(self, to: IntegerFormat) -> i128 {
        in_format!(self.format, F => {
            let value = F::from_bits(self.bits);
            if to.signed { value.to_i128(to.bits.into()).value } else { value.to_u128(to.bits.into()).value as i128 }
        })
    }

    pub(crate) fn convert(self, format: FloatFormat) -> Real {
        self.convert_in(format, None)
    }

    pub(super) fn convert_in(self, format: FloatFormat, mode: Option<Round>) -> Real {
        if format == self.format {
            return self;
        }
        let bits = in_format!(self.format, From => in_format!(format, To => {
            FloatConvert::<To>::convert_r(From::from_bits(self.bits), mode.unwrap_or(NEAREST), &mut false).value.to_bits()
        }));
        Real { format, bits }
    }

    pub(crate) fn binary(self, op: BinaryOp, other: Real, mode: Option<Round>) -> Option<StatusAnd<Real>> {
        let mode = mode.unwrap_or(NEAREST);
        let result = in_format!(self.format, F => {
                let (a, b) = (F::from_bits(self.bits), F::from_bits(other.bits));
                match op {
                    BinaryOp::Add => a.add_r(b, mode),
                    BinaryOp::Subtract => a.sub_r(b, mode),
                    BinaryOp::Multiply => a.mul_r(b, mode),
                    BinaryOp::Divide => a.div_r(b, mode),
                    _ => return None,
                }
                .map(F::to_bits)
        });
        Some(result.map(|bits| Real { bits, ..self }))
    }

    /// `None` if either is a NaN.
    pub(crate) fn compare(self, other: Real) -> Option<Ordering> {
        in_format!(self.format, F => F::from_bits(self.bits).partial_cmp(&F::from_bits(other.bits)))
    }

    fn sign_mask(self) -> u128 {
        1 << (in_format!(self.format, F => F::BITS) - 1)
    }

    pub(crate) fn is_negative(self) -> bool {
        self.bits & self.sign_mask() != 0
    }

    pub(crate) fn with_sign(self, negative: bool) -> Real {
        let magnitude = self.bits & !self.sign_mask();
        Real { bits: if negative { magnitude | self.sign_mask() } else { magnitude }, ..self }
    }
}
