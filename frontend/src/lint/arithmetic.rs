//! Warnings about integer arithmetic: overflow, shifts, division by zero, and constants that do not fit.

use super::comparison::range_of;
use super::*;
use crate::consteval::integer::{self, Exact, Fault};
use crate::options::Standard;

pub(super) fn check_undefined(cx: &mut Context, op: BinaryOp, [left, right]: [ExprId; 2]) {
    let (Some(y), Some(format)) = (cx.exact_value(right), cx.types.integer_format(cx.ty(left))) else {
        return;
    };
    let (at, whole, ty) = (cx.span(right), cx.span(left).to(cx.span(right)), cx.quote_type_of(left));
    let (warning, span, message) = match integer::fault(op, cx.exact_value(left), y, format) {
        Some(Fault::DivisionByZero) => (Warning::DivByZero, at, "division by zero".into()),
        Some(Fault::NegativeCount) => (Warning::ShiftCountNegative, at, "the shift count is negative".into()),
        Some(Fault::LargeCount) => {
            (Warning::ShiftCountOverflow, at, format!("a shift count of {y} is too large for type {ty}"))
        }
        Some(Fault::NegativeShifted) if cx.options.standard >= Standard::C99 => {
            (Warning::ShiftNegativeValue, whole, "a negative value is shifted left".into())
        }
        Some(Fault::ShiftOverflow) => {
            (Warning::ShiftOverflow, whole, format!("this shift overflows type {ty}"))
        }
        Some(Fault::Overflow) => {
            (Warning::Overflow, whole, format!("this constant expression overflows type {ty}"))
        }
        _ => return,
    };
    cx.warn(warning, span, message);
}

/// A floating-point number is divided by the integer zero, where one who wants an infinity writes `0.0`. Or vectors of
/// integers are divided, which lowering always does by lanes.
pub(super) fn check_division(cx: &mut Context, operator: Operator, [left, right]: [ExprId; 2]) {
    if matches!(operator, Operator::Arithmetic(BinaryOp::Divide | BinaryOp::Remainder))
        && cx.types.is_vector(cx.ty(left))
        && cx.types.element(cx.ty(left)).is_some_and(|it| cx.types.is_integer(it))
    {
        cx.warn(
            Warning::VectorOperationPerformance,
            cx.span(left),
            "this vector operation is done one lane at a time",
        );
    }
    if operator == Operator::Arithmetic(BinaryOp::Divide)
        && cx.integer_value(right) == Some(0)
        && cx.types.is_float(cx.ty(left))
        && cx.is_live
    {
        cx.warn(Warning::DivByZero, cx.span(right), "division by zero");
    }
}

/// A negative constant that is shifted left by a variable count, or a positive one that is shifted into the sign.
pub(super) fn check_shifted(cx: &mut Context, operator: Operator, [left, right]: [ExprId; 2]) {
    if operator == Operator::Arithmetic(BinaryOp::ShiftLeft)
        && let Some((value @ 1.., count @ 0..128)) = cx.integer_value(left).zip(cx.integer_value(right))
        && let Some(format) = cx.types.integer_format(cx.types.promoted(cx.ty(left))).filter(|it| it.signed)
        && i128::from(value.ilog2()) + count + 1 == format.bits.into()
        && cx.strictness(Warning::ShiftOverflow) >= Some(2)
        && cx.is_live
        && !cx.wraps
    {
        cx.warn(Warning::ShiftOverflow, cx.span(left).to(cx.span(right)), "this shift reaches the sign bit");
    }
    if operator == Operator::Arithmetic(BinaryOp::ShiftLeft)
        && cx.exact_value(left).is_some_and(|x| x.negative)
        && !cx.is_constant(right)
        && cx.is_live
        && !cx.wraps
        && cx.options.standard >= Standard::C99
    {
        cx.warn(
            Warning::ShiftNegativeValue,
            cx.span(left).to(cx.span(right)),
            "a negative value is shifted left",
        );
    }
}

pub(super) fn check_negation(cx: &mut Context, operand: ExprId, span: Span) {
    if let Some(x) = cx.exact_value(operand).filter(|x| x.negative && cx.is_live && !cx.wraps)
        && cx
            .types()
            .integer_format(cx.ty(operand))
            .is_some_and(|format| !Exact { negative: false, ..x }.fits(format))
    {
        cx.warn(
            Warning::Overflow,
            span,
            format!("this constant expression overflows type {}", cx.quote_type_of(operand)),
        );
    }
}

/// An implicit conversion that C allows.
pub(super) fn check_conversion(cx: &mut Context, value: ExprId, to: Type) {
    match (cx.types.kind(cx.ty(value)), cx.types.kind(to)) {
        (TypeKind::Int(_), TypeKind::Enum(id))
            if cx.wants(Warning::EnumConversion)
                && cx.enumeration_of(value, Some(id)).is_some_and(|own| own != id) =>
        {
            let message = format!("this enumerator is not one of {}", cx.quote(to));
            cx.warn(Warning::EnumConversion, cx.span(value), message);
        }
        (TypeKind::Enum(_), TypeKind::Enum(_)) if !cx.types.compatible(cx.ty(value), to) => {
            let message = format!("{} is converted to {}", cx.quote_type_of(value), cx.quote(to));
            cx.warn(Warning::EnumConversion, cx.span(value), message);
        }
        (TypeKind::Float(_), TypeKind::Int(kind)) if kind != IntKind::Bool && cx.is_live => {
            if let Some((real, range)) = cx.real_value(value).zip(range_of(cx, to))
                && !range.contains(&real.to_integer(IntegerFormat { bits: 128, signed: true }))
            {
                cx.warn(
                    Warning::Overflow,
                    cx.span(value),
                    format!("this value does not fit type {}", cx.quote(to)),
                );
            }
        }
        _ => check_constant_conversion(cx, value, to),
    }
}

/// An implicit conversion that loses bits of a constant. A mere change of sign is too common to report.
pub(super) fn check_constant_conversion(cx: &mut Context, value: ExprId, to: Type) {
    let Some(constant) = cx.exact_value(value) else { return };
    let Some(format) =
        cx.types().integer_format(to).filter(|_| cx.types.is_integer(to) && !cx.types.is_bool(to))
    else {
        return;
    };
    let fits = |signed| constant.fits(IntegerFormat { signed, ..format });
    if !fits(true) && !fits(false) && cx.is_live {
        let result = format.wrap(cx.unit.integer_value(value).unwrap_or(0));
        // `mask = ~0u` and its like only drop bits that are all ones.
        let is_all_ones_above = cx.types.integer_format(cx.ty(value)).is_some_and(|from| {
            IntegerFormat { signed: true, ..from }.wrap(constant.magnitude as i128) >> format.bits.min(127)
                == -1
                && !constant.negative
        });
        if !is_all_ones_above {
            let message = format!(
                "conversion to {} changes the value from {constant} to {}",
                cx.quote(to),
                Exact::new(result, format)
            );
            cx.warn(Warning::Overflow, cx.span(value), message);
        }
    }
}

/// A constant, of the bit-field's declared type, that is stored in it.
pub(super) fn check_bit_field_constant(cx: &mut Context, value: ExprId, field: BitField) {
    let Some(constant) = cx.exact_value(value).filter(|_| cx.is_live) else { return };
    let fits = |signed| constant.fits(IntegerFormat { bits: field.width, signed });
    // `-1` is how all the bits are set.
    let is_all_ones = cx
        .types()
        .integer_format(cx.ty(value))
        .is_some_and(|format| cx.unit.integer_value(value) == Some(format.wrap(-1)));
    if !fits(true) && !fits(false) && !is_all_ones {
        let message = format!("{constant} does not fit in a bit-field of width {}", field.width);
        cx.warn(Warning::Overflow, cx.span(value), message);
    }
}
