//! Which floating-point operations on constants a running program could tell from their folded values.

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Status};

use super::Real;
use super::float::in_format;
use crate::tree::*;
use crate::types::FloatFormat;

/// Whether a node whose operands are constants raises an exception that the program may see, or depends on a
/// rounding mode that it may have set.
pub(crate) fn is_observable(unit: &Unit, node: &Expr, settings: &Settings) -> bool {
    let status = raised_by(unit, node, settings).unwrap_or(Status::OK);
    (settings.sees_exceptions() && !(status - Status::INEXACT).is_empty())
        || (settings.has_dynamic_rounding() && status.contains(Status::INEXACT))
}

fn raised_by(unit: &Unit, node: &Expr, settings: &Settings) -> Option<Status> {
    let real = |expr: ExprId| match unit.exprs[expr].kind {
        ExprKind::Float(bits) => {
            Some(Real { format: unit.types.float_format(unit.type_of(expr))?, bits: bits.unsigned() })
        }
        _ => None,
    };
    let is_nan = |value: Real| value.compare(value).is_none();
    let is_signaling = |value: Real| in_format!(value.format, F => F::from_bits(value.bits).is_signaling());
    Some(match node.kind {
        ExprKind::Compare(op, a, b) if [real(a)?, real(b)?].into_iter().any(is_nan) => {
            let signals = settings.float.signaling_nans && [real(a)?, real(b)?].into_iter().any(is_signaling);
            if signals || !op.is_equality() { Status::INVALID_OP } else { Status::OK }
        }
        ExprKind::Binary(op, a, b) => {
            let (a, b) = (real(a)?, real(b)?);
            let status = a.binary(op, b, None)?.status;
            // In rounding downwards, an exact zero sum is negative.
            let is_zero_sum =
                matches!(op, BinaryOp::Add | BinaryOp::Subtract) && a.binary(op, b, None)?.value.bits == 0;
            let is_ignored = (is_nan(a) || is_nan(b)) && !settings.float.signaling_nans;
            if is_ignored {
                Status::OK
            } else if is_zero_sum {
                Status::INEXACT
            } else {
                status
            }
        }
        ExprKind::Cast(Cast::Float, operand) => {
            let value = real(operand).filter(|&value| !is_nan(value) || settings.float.signaling_nans)?;
            in_format!(value.format, From => in_format!(unit.types.float_format(node.ty)?, To => {
                FloatConvert::<To>::convert(From::from_bits(value.bits), &mut false).status
            }))
        }
        ExprKind::Cast(Cast::IntegerToFloat, operand) => {
            let (value, is_signed) =
                (unit.integer_value(operand)?, unit.types.is_signed(unit.type_of(operand)));
            let magnitude = if is_signed { value.unsigned_abs() } else { value as u128 };
            in_format!(unit.types.float_format(node.ty)?, F => F::from_u128(magnitude).status)
        }
        // As in gcc, a conversion out of range saturates unless the program asks for strictness.
        ExprKind::Cast(Cast::FloatToInteger, operand) if settings.accesses_environment => {
            let (value, to) = (real(operand)?, unit.types.integer_format(node.ty)?);
            let status = in_format!(value.format, F => {
                let (value, bits) = (F::from_bits(value.bits), to.bits.into());
                if to.signed { value.to_i128(bits).status } else { value.to_u128(bits).status }
            });
            status - Status::INEXACT
        }
        _ => return None,
    })
}
