//! The builtins on floating-point numbers that need no library: special values, signs, classification and the
//! quiet comparisons, all written with comparisons and absolute values.

use super::Invocation;
use crate::consteval::Real;
use crate::sema::expr::Setup;
use crate::sema::*;

#[derive(Clone, Copy)]
pub(super) enum FloatBuiltin {
    Infinity(FloatKind),
    Nan {
        kind: FloatKind,
        signaling: bool,
    },
    Abs(FloatKind),
    CopySign(FloatKind),
    Part {
        kind: FloatKind,
        imaginary: bool,
    },
    Conjugate(FloatKind),
    /// A rounding function of the library, by the name of its `double` form, and a conversion of its result.
    Rounded(&'static str, FloatKind, IntKind),
    Test(Test),
    Compare(CompareOp),
    LessOrGreater,
    Unordered,
    Classify,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    Nan,
    Infinite,
    SignOfInfinity,
    Finite,
    Normal,
    SignBit,
}

/// The suffixes that give a maths function's type.
pub(super) const SUFFIXES: [(&str, FloatKind); 9] = [
    ("", FloatKind::Double),
    ("f", FloatKind::Float),
    ("l", FloatKind::LongDouble),
    ("f32", FloatKind::Float32),
    ("f64", FloatKind::Float64),
    ("f128", FloatKind::Float128),
    ("f32x", FloatKind::Float32x),
    ("f64x", FloatKind::Float64x),
    ("q", FloatKind::Float128),
];

impl FloatBuiltin {
    pub(super) fn named(name: &str) -> Option<FloatBuiltin> {
        use FloatBuiltin as B;
        SUFFIXES.into_iter().find_map(|(suffix, kind)| {
            Some(match name.strip_suffix(suffix)? {
                "inf" | "huge_val" => B::Infinity(kind),
                "nan" => B::Nan { kind, signaling: false },
                "nans" => B::Nan { kind, signaling: true },
                "fabs" => B::Abs(kind),
                "copysign" => B::CopySign(kind),
                "creal" => B::Part { kind, imaginary: false },
                "cimag" => B::Part { kind, imaginary: true },
                "conj" => B::Conjugate(kind),
                "isnan" => B::Test(Test::Nan),
                "isinf" => B::Test(Test::Infinite),
                "isfinite" | "finite" => B::Test(Test::Finite),
                "signbit" => B::Test(Test::SignBit),
                "iceil" => B::Rounded("ceil", kind, IntKind::Int),
                "lceil" => B::Rounded("ceil", kind, IntKind::Long),
                "llceil" => B::Rounded("ceil", kind, IntKind::LongLong),
                "ifloor" => B::Rounded("floor", kind, IntKind::Int),
                "lfloor" => B::Rounded("floor", kind, IntKind::Long),
                "llfloor" => B::Rounded("floor", kind, IntKind::LongLong),
                "irint" => B::Rounded("lrint", kind, IntKind::Int),
                "iround" => B::Rounded("lround", kind, IntKind::Int),
                _ if !suffix.is_empty() => return None,
                "isinf_sign" => B::Test(Test::SignOfInfinity),
                "isnormal" => B::Test(Test::Normal),
                "isgreater" => B::Compare(CompareOp::Greater),
                "isgreaterequal" => B::Compare(CompareOp::GreaterEqual),
                "isless" => B::Compare(CompareOp::Less),
                "islessequal" => B::Compare(CompareOp::LessEqual),
                "islessgreater" => B::LessOrGreater,
                "isunordered" => B::Unordered,
                "fpclassify" => B::Classify,
                _ => return None,
            })
        })
    }
}

/// Reads the argument of `nan` as `strtoul` would.
fn nan_payload(text: &str) -> Option<u128> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u128::from_str_radix(digits, 16).ok(),
        None => u128::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

impl Invocation<'_, '_> {
    pub(super) fn float_builtin(&mut self, builtin: FloatBuiltin) -> Option<ExprId> {
        let span = self.span;
        let mut setup = Setup::new();
        let result = match builtin {
            FloatBuiltin::Infinity(kind) => {
                self.exactly().and_then(|[]| self.special(Real::infinity, Type::floating(kind), span))?
            }
            FloatBuiltin::Nan { kind, signaling } => {
                let [text] = self.exactly()?;
                if self.literal_bytes(text).is_none() && !signaling {
                    return self.call_maths("nan", kind, text, span);
                }
                let payload = nan_payload(&self.typer.literal_text(text)?);
                self.special(|format| Real::nan(format, payload, signaling), Type::floating(kind), span)?
            }
            FloatBuiltin::Abs(kind) => {
                let x = self.exactly().and_then(|[x]| self.typer.argument(x, Type::floating(kind)))?;
                self.magnitude(x, span)
            }
            FloatBuiltin::CopySign(kind) => {
                let ([x, sign], ty) = (self.exactly()?, Type::floating(kind));
                let arguments = [self.typer.argument(x, ty)?, self.typer.argument(sign, ty)?];
                self.typer.add_builtin(Builtin::CopySign, &arguments, ty, span)
            }
            FloatBuiltin::Part { kind, imaginary } => {
                let z = self.complex_argument(kind)?;
                let part = self.typer.complex_part(z, imaginary, span);
                self.typer.value(part)
            }
            FloatBuiltin::Conjugate(kind) => {
                let z = self.complex_argument(kind)?;
                self.typer.add(ExprKind::Unary(UnaryOp::Complement, z), self.ty(z), span)
            }
            FloatBuiltin::Rounded(stem, kind, result) => {
                let rounded = self.exactly().and_then(|[x]| self.call_maths(stem, kind, x, span))?;
                self.typer.convert(rounded, Type::integer(result))
            }
            FloatBuiltin::Test(test) => {
                let x = self.exactly().and_then(|[x]| self.float_argument(x, &mut setup))?;
                self.test_float(test, x, span)?
            }
            FloatBuiltin::Compare(op) => {
                let (a, b) = self.compared_pair(&mut setup)?;
                self.typer.add_quiet_compare(op, a, b, span)
            }
            FloatBuiltin::LessOrGreater => {
                let (a, b) = self.compared_pair(&mut setup)?;
                let (less, greater) = (
                    self.typer.add_quiet_compare(CompareOp::Less, a, b, span),
                    self.typer.add_quiet_compare(CompareOp::Greater, a, b, span),
                );
                self.typer.add_binary(BinaryOp::Or, less, greater, span)
            }
            FloatBuiltin::Unordered => {
                let (a, b) = self.compared_pair(&mut setup)?;
                let (first, second) =
                    (self.test_float(Test::Nan, a, span)?, self.test_float(Test::Nan, b, span)?);
                self.typer.add_binary(BinaryOp::Or, first, second, span)
            }
            FloatBuiltin::Classify => self.classify_float(&mut setup)?,
        };
        Some(self.typer.after(&setup, result))
    }

    fn call_maths(&mut self, stem: &str, kind: FloatKind, argument: ExprId, span: Span) -> Option<ExprId> {
        let suffix = SUFFIXES.into_iter().find(|row| row.1 == kind)?.0;
        let name = self.typer.names.intern(format!("__builtin_{stem}{suffix}"));
        let callee = self.typer.library_builtin(name, span)?;
        Some(self.typer.call(callee, &mut [argument], span))
    }

    fn special(&mut self, value: impl FnOnce(FloatFormat) -> Real, ty: Type, span: Span) -> Option<ExprId> {
        Some(self.typer.real(value(self.types().float_format(ty)?), ty, span))
    }

    fn magnitude(&mut self, x: ExprId, span: Span) -> ExprId {
        self.typer.add_builtin(Builtin::FloatAbs, &[x], self.ty(x), span)
    }

    fn complex_argument(&mut self, part: FloatKind) -> Option<ExprId> {
        let ([z], ty) = (self.exactly()?, self.typer.unit.types.add(TypeKind::Complex(Type::floating(part))));
        self.typer.argument(z, ty)
    }

    fn float_argument(&mut self, argument: ExprId, setup: &mut Setup) -> Option<ExprId> {
        let value = self.typer.argument_where(argument, "a floating-point number", Types::is_float)?;
        Some(self.typer.stable(value, setup))
    }

    fn compared_pair(&mut self, setup: &mut Setup) -> Option<(ExprId, ExprId)> {
        let [a, b] = self.exactly()?;
        let (a, b) = (
            self.typer.argument_where(a, "a real number", Types::is_real)?,
            self.typer.argument_where(b, "a real number", Types::is_real)?,
        );
        let common = self.typer.common_type(a, b);
        let (a, b) = (self.typer.convert(a, common), self.typer.convert(b, common));
        Some((self.float_argument(a, setup)?, self.float_argument(b, setup)?))
    }

    /// `x` can be used many times.
    fn test_float(&mut self, test: Test, x: ExprId, span: Span) -> Option<ExprId> {
        let ty = self.ty(x);
        // An ordering takes one branch where an equality takes two, for the sake of NaNs.
        let (magnitude, largest) = (self.magnitude(x, span), self.special(Real::largest, ty, span)?);
        Some(match test {
            Test::Nan => self.typer.add_quiet_compare(CompareOp::NotEqual, x, x, span),
            Test::Infinite => self.typer.add_quiet_compare(CompareOp::Greater, magnitude, largest, span),
            Test::Finite => self.typer.add_quiet_compare(CompareOp::LessEqual, magnitude, largest, span),
            Test::SignBit => self.typer.add_builtin(Builtin::SignBit, &[x], Type::INT, span),
            Test::SignOfInfinity => {
                let lowest = self.special(|format| Real::largest(format).with_sign(true), ty, span)?;
                let (up, down) = (
                    self.typer.add_quiet_compare(CompareOp::Greater, x, largest, span),
                    self.typer.add_quiet_compare(CompareOp::Less, x, lowest, span),
                );
                self.typer.add_binary(BinaryOp::Subtract, up, down, span)
            }
            Test::Normal => {
                let smallest = self.special(Real::smallest_normal, ty, span)?;
                let is_large_enough =
                    self.typer.add_quiet_compare(CompareOp::GreaterEqual, magnitude, smallest, span);
                let is_finite = self.test_float(Test::Finite, x, span)?;
                self.typer.add_binary(BinaryOp::And, is_large_enough, is_finite, span)
            }
        })
    }

    fn classify_float(&mut self, setup: &mut Setup) -> Option<ExprId> {
        let ([nan, infinite, normal, subnormal, zero, x], span) = (self.exactly()?, self.span);
        let x = self.float_argument(x, setup)?;
        let (is_nonzero, subnormal, zero) = (
            self.typer.truth_value(x),
            self.typer.argument(subnormal, Type::INT)?,
            self.typer.argument(zero, Type::INT)?,
        );
        let mut class = self.typer.choose(is_nonzero, subnormal, zero, Type::INT, span);
        for (test, answer) in [(Test::Normal, normal), (Test::Infinite, infinite), (Test::Nan, nan)] {
            let (holds, answer) = (self.test_float(test, x, span)?, self.typer.argument(answer, Type::INT)?);
            class = self.typer.choose(holds, answer, class, Type::INT, span);
        }
        Some(class)
    }
}
