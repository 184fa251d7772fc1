//! The elementary functions in IEEE quadruple precision, to a relative error below 2^-[`ACCURATE_BITS`].
//!
//! Each reduces its argument to a small interval and sums a power series there (Muller, *Elementary
//! Functions*, chapters 3 and 11). Arguments are finite, lie in the function's domain, and have at most 64
//! significant bits. Where a formula would cancel, it goes through `exp_m1` or `ln_1p`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rustc_apfloat::ieee::Quad;
use rustc_apfloat::{Float, Round};

/// Of the 113 bits, `pow` loses up to 14 to the size of its exponent, and rounding errors take a few more.
pub(super) const ACCURATE_BITS: i32 = 92;

/// A number with the usual operators, which round to nearest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Number(pub(super) Quad);

macro_rules! operators {
    ($($trait:ident $method:ident)*) => {$(
        impl<T: Into<Number>> $trait<T> for Number {
            type Output = Number;

            fn $method(self, other: T) -> Number {
                Number(self.0.$method(other.into().0).value)
            }
        }
        )*};
}
operators!(Add add Sub sub Mul mul Div div);

impl Neg for Number {
    type Output = Number;

    fn neg(self) -> Number {
        Number(-self.0)
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Number {
        Number(Quad::from_i128(value.into()).value)
    }
}

/// A constant as the sum of two numbers, which is precise enough to subtract large multiples of it.
struct Period([&'static str; 2]);

const HALF_PI: Period =
    Period(["0x1.921fb54442d18469898cc51701b8p0", "0x1.cd129024e088a67cc74020bbea64p-115"]);
const LN_2: Period =
    Period(["0x1.62e42fefa39ef35793c7673007e6p-1", "-0x1.2a17e1979b31ace93a4ebe5d148fp-117"]);

impl Period {
    fn part(&self, index: usize) -> Number {
        Number(self.0[index].parse().expect("the constant is well formed"))
    }

    /// The nearest multiple of the constant, and what is left of `x`. `None` if the multiple is huge.
    fn reduce(&self, x: Number) -> Option<(i32, Number)> {
        let multiple = (x / self.part(0)).0.round_to_integral(Round::NearestTiesToEven).value;
        let count = i32::try_from(multiple.to_i128(64).value).ok()?;
        let rest = (0..2).fold(x.0, |rest, index| (-multiple).mul_add(self.part(index).0, rest).value);
        Some((count, Number(rest)))
    }
}

/// The sum of a series from its first term. `next` makes term `n` from the one before it.
fn series(first: Number, mut next: impl FnMut(Number, i32) -> Number) -> Number {
    let (mut sum, mut term) = (first, first);
    for n in 1.. {
        term = next(term, n);
        if sum + term == sum {
            break;
        }
        sum = sum + term;
    }
    sum
}

fn one() -> Number {
    1.into()
}

pub(super) fn ln_2() -> Number {
    LN_2.part(0)
}

impl Number {
    fn scaled(self, exponent: i32) -> Number {
        Number(self.0.scalbn(exponent))
    }

    pub(super) fn abs(self) -> Number {
        Number(self.0.abs())
    }

    pub(super) fn with_sign_of(self, other: Number) -> Number {
        Number(self.0.copy_sign(other.0))
    }

    /// The square or cube root of a number that is not negative, by Newton's method.
    pub(super) fn root(self, degree: i32) -> Number {
        if self.0.is_zero() {
            return self;
        }
        let step =
            |root: Number| (root * (degree - 1) + (1..degree).fold(self, |rest, _| rest / root)) / degree;
        (0..10).fold(one().scaled(self.0.ilogb().div_euclid(degree) + 1), |root, _| step(root))
    }

    /// `None` if the result is far outside every format.
    pub(super) fn exp(self) -> Option<Number> {
        let (power, rest) = LN_2.reduce(self).filter(|(power, _)| power.abs() < 16_000)?;
        Some((rest.exp_m1()? + 1).scaled(power))
    }

    pub(super) fn exp_m1(self) -> Option<Number> {
        if self.abs() > one() / 2 {
            return Some(self.exp()? - 1);
        }
        Some(series(self, |term, n| term * self / (n + 1)))
    }

    /// `x + square * x / 3 + square^2 * x / 5 + ...`
    fn odd_series(self, square: Number) -> Number {
        series(self, |term, n| term * square * (2 * n - 1) / (2 * n + 1))
    }

    pub(super) fn ln(self) -> Number {
        let power = (self * 4 / 3).0.ilogb();
        (self.scaled(-power) - 1).ln_1p() + ln_2() * power
    }

    pub(super) fn ln_1p(self) -> Number {
        if self.abs() > one() * 5 / 8 {
            return (self + 1).ln();
        }
        let ratio = self / (self + 2);
        ratio.odd_series(ratio * ratio) * 2
    }

    /// The sine of this angle plus so many right angles. `None` if the angle is huge.
    pub(super) fn sin(self, right_angles: i32) -> Option<Number> {
        let (count, rest) = HALF_PI.reduce(self)?;
        let quadrant = count.wrapping_add(right_angles);
        let (first, power) = if quadrant & 1 == 0 { (rest, 1) } else { (one(), 0) };
        let sum = series(first, |term, n| -term * rest * rest / ((2 * n + power) * (2 * n + power - 1)));
        Some(if quadrant & 2 == 0 { sum } else { -sum })
    }

    /// The angle of the point (`x`, `self`), which is not the origin.
    pub(super) fn atan2(self, x: Number) -> Number {
        let (rise, run, right_angle) = (self.abs(), x.abs(), HALF_PI.part(0));
        let acute = if rise > run { right_angle - (run / rise).atan() } else { (rise / run).atan() };
        if x.0.is_negative() { right_angle * 2 - acute } else { acute }.with_sign_of(self)
    }

    /// Of a number from 0 to 1. Halving the angle twice makes the series short.
    fn atan(self) -> Number {
        let quarter = (0..2).fold(self, |x, _| x / ((x * x + 1).root(2) + 1));
        quarter.odd_series(-quarter * quarter) * 4
    }
}
