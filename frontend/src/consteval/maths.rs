//! The functions of `<math.h>` on constants.
//!
//! A result is the correctly rounded one, or there is none. An elementary function is worked out in
//! quadruple precision, and counts only if both ends of its error interval round to the same number (Ziv's
//! test). A call that would set `errno`, or raise any exception but "inexact", is left to the library.

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, Round, Status, StatusAnd};

use super::elementary::{ACCURATE_BITS, Number, ln_2};
use super::float::in_format;
use super::{Constant, Real};
use crate::types::FloatFormat;

/// The value of a call of the function whose `double` form is called `stem`. It is floating, even where the
/// function gives an integer. With `rounds_to_nearest` false, it must not depend on the rounding mode.
pub(crate) fn call(stem: &str, arguments: &[Constant], rounds_to_nearest: bool) -> Option<Real> {
    let &Constant::Float(Real { format, .. }) = arguments.first()? else { return None };
    let exact = in_format!(format, F => exact::<F>(stem, arguments).map(|result| result.map(F::to_bits)));
    match exact {
        Some(StatusAnd { status, value: bits }) => {
            let is_harmless = status == Status::OK || (status == Status::INEXACT && rounds_to_nearest);
            is_harmless.then_some(Real { format, bits })
        }
        None if format == FloatFormat::Quad || !rounds_to_nearest => None,
        None => {
            let numbers: Option<Vec<Number>> = arguments.iter().map(widened).collect();
            rounded(elementary(stem, &numbers?)?, format)
        }
    }
}

/// The functions that IEEE 754 defines as single operations.
fn exact<F: Float>(stem: &str, arguments: &[Constant]) -> Option<StatusAnd<F>> {
    let real = |index: usize| match arguments.get(index)? {
        Constant::Float(real) => Some(F::from_bits(real.bits)).filter(|value| !value.is_nan()),
        _ => None,
    };
    let x = real(0)?;
    let whole = |round| Status::OK.and(x.round_to_integral(round).value);
    Some(match (stem, arguments) {
        ("floor", [_]) => whole(Round::TowardNegative),
        ("ceil", [_]) => whole(Round::TowardPositive),
        ("trunc", [_]) => whole(Round::TowardZero),
        ("round" | "lround" | "llround", [_]) => whole(Round::NearestTiesToAway),
        ("roundeven", [_]) => whole(Round::NearestTiesToEven),
        // These follow the rounding mode, which gcc too takes care not to assume.
        ("rint" | "nearbyint" | "lrint" | "llrint", [_]) if x.is_integer() => Status::OK.and(x),
        ("logb" | "ilogb", [_]) if x.is_finite_non_zero() => F::from_i128(x.ilogb().into()),
        ("fmod", [_, _]) => x.c_fmod(real(1)?),
        ("remainder", [_, _]) => x.ieee_rem(real(1)?),
        ("fmin", [_, _]) => Status::OK.and(x.minimum(real(1)?)),
        ("fmax", [_, _]) => Status::OK.and(x.maximum(real(1)?)),
        ("fdim", [_, _]) if x > real(1)? => x - real(1)?,
        ("fdim", [_, _]) => Status::OK.and(F::ZERO),
        ("fma", [_, _, _]) => x.mul_add(real(1)?, real(2)?),
        ("nextafter", [_, _]) if x != real(1)? => {
            Some(if x < real(1)? { x.next_up() } else { x.next_down() })
                .filter(|next| next.value.is_normal())?
        }
        ("ldexp" | "scalbn" | "scalbln", &[_, Constant::Integer(power)]) => {
            let scaled = x.scalbn(i16::try_from(power).ok()?.into());
            Status::OK.and(Some(scaled).filter(|scaled| scaled.is_normal() || x.is_zero())?)
        }
        _ => return None,
    })
}

fn widened(argument: &Constant) -> Option<Number> {
    let Constant::Float(real) = argument else { return None };
    let wide = Quad::from_bits(real.convert(FloatFormat::Quad).bits);
    // Within these bounds no square or quotient on the way overflows.
    (wide.is_zero() || (wide.is_finite() && wide.ilogb().abs() < 4000)).then_some(Number(wide))
}

/// `None` outside the function's domain.
fn elementary(stem: &str, arguments: &[Number]) -> Option<Number> {
    let (zero, one, ten) = (Number::from(0), Number::from(1), Number::from(10));
    let other_leg = |x: Number| ((one - x) * (one + x)).root(2);
    Some(match (stem, arguments) {
        ("sqrt", &[x]) if x >= zero => x.root(2),
        ("cbrt", &[x]) => x.abs().root(3).with_sign_of(x),
        ("hypot", &[x, y]) => (x * x + y * y).root(2),
        ("exp", &[x]) => x.exp()?,
        ("exp2", &[x]) => (x * ln_2()).exp()?,
        ("exp10", &[x]) => power(ten, x)?,
        ("expm1", &[x]) => x.exp_m1()?.with_sign_of(x),
        ("pow", &[x, y]) => power(x, y)?,
        ("log", &[x]) if x > zero => x.ln(),
        ("log2", &[x]) if x > zero => x.ln() / ln_2(),
        ("log10", &[x]) if x > zero => x.ln() / ten.ln(),
        ("log1p", &[x]) if x > -one => x.ln_1p().with_sign_of(x),
        ("sin" | "tan", &[x]) if x == zero => x,
        ("sin", &[x]) => x.sin(0)?,
        ("cos", &[x]) => x.sin(1)?,
        ("tan", &[x]) => x.sin(0)? / x.sin(1)?,
        ("asin", &[x]) if x.abs() <= one => x.atan2(other_leg(x)),
        ("acos", &[x]) if x.abs() <= one => other_leg(x).atan2(x),
        ("atan", &[x]) => x.atan2(one),
        ("atan2", &[y, x]) if x != zero || y != zero => y.atan2(x),
        ("sinh", &[x]) => ((x.exp_m1()? - (-x).exp_m1()?) / 2).with_sign_of(x),
        ("cosh", &[x]) => (x.exp()? + (-x).exp()?) / 2,
        ("tanh", &[x]) => (x * 2).exp_m1().map(|grown| grown / (grown + 2))?.with_sign_of(x),
        ("asinh", &[x]) => (x.abs() + x * x / ((x * x + 1).root(2) + 1)).ln_1p().with_sign_of(x),
        ("acosh", &[x]) if x >= one => (x - 1 + ((x - 1) * (x + 1)).root(2)).ln_1p(),
        ("atanh", &[x]) if x.abs() < one => ((x.abs() * 2 / (one - x.abs())).ln_1p() / 2).with_sign_of(x),
        _ => return None,
    })
}

fn power(base: Number, exponent: Number) -> Option<Number> {
    if base.0.is_zero() || (base.0.is_negative() && !exponent.0.is_integer()) {
        return (base.0.is_pos_zero() && exponent > 0.into()).then_some(base);
    }
    let magnitude = (base.abs().ln() * exponent).exp()?;
    Some(if base.0.is_negative() && !(exponent / 2).0.is_integer() { -magnitude } else { magnitude })
}

/// `None` if the result is not a normal number or an exact zero, or lies too near a tie to tell.
fn rounded(approximation: Number, format: FloatFormat) -> Option<Real> {
    let narrow = |wide: Number| Real { format: FloatFormat::Quad, bits: wide.0.to_bits() }.convert(format);
    if approximation.0.is_zero() {
        return Some(narrow(approximation));
    }
    let error = Number(approximation.0.scalbn(-ACCURATE_BITS));
    let result = narrow(approximation - error);
    let is_normal = in_format!(format, F => F::from_bits(result.bits).is_normal());
    (is_normal && result == narrow(approximation + error)).then_some(result)
}
