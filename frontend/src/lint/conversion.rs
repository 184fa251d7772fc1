//! `-Wconversion` and its kin: implicit conversions that may change a value.
//!
//! The rules are gcc's. A value counts by the narrowest type that it was widened from. Arithmetic draws no
//! warning if each of its operands would draw none, so `c = c + 1` is quiet for a `char`.

use super::*;
use crate::consteval::Real;

/// What a value is converted to, or is known to lie in.
#[derive(Clone, Copy, PartialEq)]
enum Range {
    Integer(IntegerFormat),
    Float(FloatFormat),
}

/// Taller expressions are judged by their types alone.
const TALLEST: u16 = 64;

fn range_of(types: &Types, ty: Type) -> Option<Range> {
    match types.kind(ty) {
        TypeKind::Complex(part) => range_of(types, part),
        TypeKind::Int(_) | TypeKind::BitInt(_) => types.integer_format(ty).map(Range::Integer),
        _ => types.float_format(ty).map(Range::Float),
    }
}

fn is_wanted(cx: &Context) -> bool {
    cx.is_live
        && [Warning::Conversion, Warning::SignConversion, Warning::FloatConversion]
            .into_iter()
            .any(|it| cx.wants(it))
}

pub(super) fn check_implicit(cx: &mut Context, value: ExprId, to: Type) {
    if !is_wanted(cx) || cx.types.is_bool(to) {
        return;
    }
    let loses_part = cx.types.is_complex(cx.ty(value)) && !cx.types.is_complex(to);
    let range = range_of(&cx.types, to);
    if let Some(warning) =
        range.and_then(|range| if loses_part { Some(Warning::Conversion) } else { risk(cx, value, range) })
    {
        report(cx, warning, value, &cx.quote(to));
    } else if cx.wants(Warning::ArithConversion)
        && let ExprKind::Binary(..) | ExprKind::Unary(UnaryOp::Negate, _) = cx.kind(value)
        && range.and_then(|range| risk_by_type(cx, value, range)).is_some_and(|warning| cx.wants(warning))
    {
        report(cx, Warning::ArithConversion, value, &cx.quote(to));
    }
}

pub(super) fn check_balancing(cx: &mut Context, value: ExprId, to: Type) {
    let is = |ty, kind| cx.types.kind(cx.types.element(ty).unwrap_or(ty)) == TypeKind::Float(kind);
    if is(cx.ty(value), FloatKind::Float) && is(to, FloatKind::Double) && cx.is_live {
        cx.warn(Warning::DoublePromotion, cx.span(value), "this 'float' is implicitly converted to 'double'");
    }
    check_implicit(cx, value, to);
}

pub(super) fn check_bit_field(cx: &mut Context, value: ExprId, field: BitField) {
    let Some(Range::Integer(declared)) = range_of(&cx.types, cx.ty(value)).filter(|_| is_wanted(cx)) else {
        return;
    };
    let written = match cx.kind(value) {
        ExprKind::Cast(Cast::Integer, inner) if !cx.is(value, ExprFlags::CAST) => inner,
        _ => value,
    };
    let narrow = Range::Integer(IntegerFormat { bits: field.width, ..declared });
    if risk(cx, written, Range::Integer(declared)).is_none()
        && let Some(warning) = risk(cx, written, narrow)
        && !cx.is_constant(value)
    {
        report(cx, warning, written, &format!("a bit-field of width {}", field.width));
    }
}

fn report(cx: &mut Context, warning: Warning, value: ExprId, to: &str) {
    let verb = if cx.is_constant(value) { "changes" } else { "may change" };
    let what = if warning == Warning::SignConversion { "sign" } else { "value" };
    cx.warn(
        warning,
        cx.span(value),
        format!("conversion from {} to {to} {verb} the {what}", cx.quote_type_of(value)),
    );
}

/// The warning that converting a value deserves.
fn risk(unit: &Unit, value: ExprId, to: Range) -> Option<Warning> {
    let either = |a, b| risk(unit, a, to).or_else(|| risk(unit, b, to));
    let is_risky = |operand| risk(unit, operand, to).is_some();
    if range_of(&unit.types, unit.ty(value))? == to {
        return None;
    }
    match unit.kind(value) {
        _ if unit.exprs[value].height > TALLEST => risk_by_type(unit, value, to),
        ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::Unary(UnaryOp::Not, _) => None,
        ExprKind::Comma(_, last) | ExprKind::Operand(last) => risk(unit, last, to),
        ExprKind::Cast(Cast::Integer, inner) if !unit.is(value, ExprFlags::CAST) => {
            risk_by_type(unit, value, to).and_then(|warning| risk(unit, inner, to).and(Some(warning)))
        }
        ExprKind::Conditional { then, otherwise, .. } => either(then, otherwise),
        ExprKind::Binary(BinaryOp::And, a, b) if is_mask(unit, a, to) || is_mask(unit, b, to) => None,
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, a, b) => {
            risk_by_type(unit, value, to).and_then(|_| either(a, b))
        }
        ExprKind::Binary(op, a, b) => {
            risk_by_type(unit, value, to).filter(|_| is_risky(a) || (!op.is_shift() && is_risky(b)))
        }
        ExprKind::Unary(_, a) => risk_by_type(unit, value, to).filter(|_| is_risky(a)),
        _ => risk_by_type(unit, value, to),
    }
}

/// Whether `&` with this operand leaves a value that fits.
fn is_mask(unit: &Unit, operand: ExprId, to: Range) -> bool {
    let (Some(mask), Range::Integer(format)) = (unit.exact_value(operand), to) else { return false };
    !mask.negative && mask.fits(format)
}

fn risk_by_type(unit: &Unit, value: ExprId, to: Range) -> Option<Warning> {
    if unit.is_constant(value) {
        return risk_of_constant(unit, value, to);
    }
    match (known_range(unit, value)?, to) {
        (Range::Integer(from), Range::Integer(to)) if from.bits > to.bits => Some(Warning::Conversion),
        (Range::Integer(from), Range::Integer(to)) => (from.signed != to.signed
            && (from.signed || from.bits == to.bits))
            .then_some(Warning::SignConversion),
        (Range::Integer(from), Range::Float(to)) => {
            let digits = [11, 24, 53, 64, 113][to as usize];
            (from.bits - u8::from(from.signed) > digits).then_some(Warning::Conversion)
        }
        (Range::Float(from), Range::Float(to)) if from <= to => None,
        (Range::Float(_), _) => Some(Warning::FloatConversion),
    }
}

fn risk_of_constant(unit: &Unit, value: ExprId, to: Range) -> Option<Warning> {
    const WIDEST: FloatFormat = FloatFormat::Quad;
    let signed = unit.types.is_signed(unit.ty(value));
    let real = unit
        .real_value(value)
        .or_else(|| Some(Real::from_integer(unit.integer_value(value)?, signed, WIDEST)))?;
    let kept = match (unit.exact_value(value), to) {
        (Some(exact), Range::Integer(to)) => {
            let changes_sign = if exact.negative { !to.signed } else { to.signed && !signed };
            return (!exact.fits(to)).then_some(if changes_sign {
                Warning::SignConversion
            } else {
                Warning::Conversion
            });
        }
        (_, Range::Integer(to)) => Real::from_integer(real.to_integer(to), to.signed, WIDEST),
        (_, Range::Float(to)) => real.convert(to).convert(WIDEST),
    };
    kept.compare(real.convert(WIDEST))?.is_ne().then_some(Warning::FloatConversion)
}

/// The narrowest range that the form of a value shows it to lie in.
fn known_range(unit: &Unit, value: ExprId) -> Option<Range> {
    let own = range_of(&unit.types, unit.ty(value))?;
    let narrowed = |operand| match (known_range(unit, operand), own) {
        (Some(Range::Integer(from)), Range::Integer(to)) if from.bits < to.bits => Some(from),
        _ => None,
    };
    let Range::Integer(format) = own else {
        return match unit.kind(value) {
            ExprKind::Cast(Cast::Float, inner)
                if let Some(Range::Float(from)) = known_range(unit, inner)
                    && unit.types.float_format(unit.ty(value)) > Some(from) =>
            {
                Some(Range::Float(from))
            }
            _ => Some(own),
        };
    };
    let narrow = match unit.kind(value) {
        _ if unit.exprs[value].height > TALLEST => None,
        _ if let Some(field) = unit.source_bit_field(value) => {
            Some(IntegerFormat { bits: field.width, ..format })
        }
        ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::Unary(UnaryOp::Not, _) => {
            Some(IntegerFormat { bits: 1, signed: false })
        }
        ExprKind::Cast(Cast::Integer, inner) => narrowed(inner),
        ExprKind::Operand(operand) => return known_range(unit, operand),
        ExprKind::Binary(BinaryOp::Remainder, _, b)
            if let Some(modulus) =
                unit.exact_value(b).filter(|it| it.magnitude.is_power_of_two() && !format.signed) =>
        {
            Some(IntegerFormat { bits: modulus.magnitude.ilog2().max(1) as u8, signed: false })
        }
        // These are done in the narrow type of an unsigned operand, where they give the same.
        ExprKind::Binary(BinaryOp::ShiftRight | BinaryOp::Divide | BinaryOp::Remainder, a, b)
            if unit.is_constant(b) =>
        {
            narrowed(a)
        }
        ExprKind::Binary(BinaryOp::And, a, b)
            if let Some(mask) = unit.exact_value(b).or(unit.exact_value(a)).filter(|mask| !mask.negative) =>
        {
            let bits = (128 - mask.magnitude.leading_zeros()).max(1) as u8;
            narrowed(a)
                .filter(|from| !from.signed && from.bits < bits)
                .or(Some(IntegerFormat { bits, signed: false }))
        }
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, a, b) => narrowed(a)
            .zip(narrowed(b))
            .filter(|(a, b)| a.signed == b.signed)
            .map(|(a, b)| if a.bits > b.bits { a } else { b }),
        _ => None,
    };
    Some(narrow.map_or(own, Range::Integer))
}
