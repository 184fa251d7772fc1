//! Warnings about comparisons: mixed signs, and outcomes that are known beforehand.

use std::ops::RangeInclusive;

use super::*;
use crate::consteval;

impl CompareOp {
    /// The outcome of `x op constant`, if it is the same for every `x` in `range`.
    fn outcome_over(self, range: &RangeInclusive<i128>, constant: i128) -> Option<bool> {
        let outcome = |x: i128| self.accepts(Some(x.cmp(&constant)));
        let is_settled = if self.is_equality() {
            !range.contains(&constant)
        } else {
            outcome(*range.start()) == outcome(*range.end())
        };
        is_settled.then(|| outcome(*range.start()))
    }
}

/// A comparison whose operands are about to be converted to `common`; `at` is its operator.
pub(super) fn check_comparison(
    cx: &mut Context,
    op: CompareOp,
    [left, right]: [ExprId; 2],
    common: Type,
    at: Span,
) {
    if !cx.is_live {
        return;
    }
    let span = cx.span(left).to(cx.span(right));
    if cx.types.is_float(common) {
        if op.is_equality() {
            cx.warn(Warning::FloatEqual, span, "floating-point numbers are compared for equality");
        }
        return;
    }
    if cx.wants(Warning::SignCompare) && is_unsigned_integer(cx, common) {
        for (signed, unsigned) in [(left, right), (right, left)] {
            // Equality is unharmed if the unsigned side would also fit the signed type.
            let is_harmless = op.is_equality() && fits_signed(cx, unsigned, common);
            if !is_harmless && !is_never_negative(cx, signed, 0) {
                let (x, y) = (cx.quote_type_of(left), cx.quote_type_of(right));
                let message = format!("comparison of integers of different signs ({x} and {y})");
                // The operator's line is the one that other compilers name.
                let line = |span: Span| cx.sources.locate(span.first).map(|it| it.line);
                let span = if line(span) == line(at) { span } else { at.to(span) };
                cx.warn(Warning::SignCompare, span, message);
            }
        }
    }
    if let (TypeKind::Enum(_), TypeKind::Enum(_)) = (cx.types.kind(cx.ty(left)), cx.types.kind(cx.ty(right)))
        && !cx.types.compatible(cx.ty(left), cx.ty(right))
    {
        let message = format!("{} is compared with {}", cx.quote_type_of(left), cx.quote_type_of(right));
        cx.warn(Warning::EnumCompare, span, message);
    }
    if cx.is_constant(left)
        && cx.is_constant(right)
        && cx.wants(Warning::EnumCompare)
        && let [Some(one), Some(other)] =
            [left, right].map(|it| cx.enumeration_of(it, None).filter(|&id| cx.types.enums[id].tag.is_some()))
        && one != other
        && cx.types.kind(cx.ty(left)) == cx.types.kind(cx.ty(right))
    {
        cx.warn(Warning::EnumCompare, span, "these enumerators belong to different types");
    }
    check_complemented(cx, op, [left, right], span);
    check_overflow_test(cx, op, [left, right], span);
    for (typed, other) in [(left, right), (right, left)] {
        if let (TypeKind::Enum(id), TypeKind::Int(_)) =
            (cx.types.kind(cx.ty(typed)), cx.types.kind(cx.ty(other)))
            && cx.wants(Warning::EnumCompare)
            && cx.enumeration_of(other, Some(id)).is_some_and(|own| own != id)
        {
            let message =
                format!("{} is compared with an enumerator of another type", cx.quote_type_of(typed));
            cx.warn(Warning::EnumCompare, span, message);
        }
    }
    // What a macro compares may be obvious only for some of its arguments, or on some targets.
    if at.first.is_from_macro() || cx.sources.has_passed_through_macro(at.first) {
        return;
    }
    let has_macro = cx.is_from_macro(left) || cx.is_from_macro(right);
    for (op, value, constant) in [(op, left, right), (op.mirrored(), right, left)] {
        if cx.is_constant(value) || !cx.is_constant(constant) || cx.is_from_macro(value) {
        } else if op.is_equality() && cannot_have_bits(cx, value, constant) {
            let message = format!("the mask makes this comparison always {}", op == CompareOp::NotEqual);
            cx.warn(Warning::TautologicalCompare, span, message);
        } else {
            check_range(cx, op, value, constant, common, span);
        }
    }
    if has_macro {
        return;
    }
    if (cx.literal_bytes(left).is_some() || cx.literal_bytes(right).is_some())
        && !cx.is_constant(left)
        && !cx.is_constant(right)
    {
        cx.warn(Warning::Address, span, "this compares the address of a string literal; use 'strcmp'");
    }
    if !cx.is_constant(left)
        && !cx.is(left, ExprFlags::CAST)
        && !cx.is(right, ExprFlags::CAST)
        && !cx.types.is_complex(common)
        && cx.wants(Warning::TautologicalCompare)
        && sameness::same_value(cx, left, right)
    {
        let place = if let ExprKind::Load(place) = cx.kind(left) { place } else { left };
        let message = format!("{} is compared with itself", cx.name_place(place));
        cx.warn(Warning::TautologicalCompare, span, message);
    }
}

/// `~x == y` for narrow unsigned values, where the promotion has set upper bits on one side only.
fn check_complemented(cx: &mut Context, op: CompareOp, [left, right]: [ExprId; 2], span: Span) {
    let is_narrow = |value| {
        is_unsigned_integer(cx, cx.ty(value)) && cx.types.size_of(cx.ty(value)) < cx.types.size_of(Type::INT)
    };
    let differs = |(one, other)| {
        matches!(cx.kind(one), ExprKind::Unary(UnaryOp::Complement, inner)
            if matches!(cx.kind(inner), ExprKind::Cast(Cast::Integer, narrow) if is_narrow(narrow)))
            && (is_narrow(other) || cx.integer_value(other).is_some_and(|it| (0..=0xFFFF).contains(&it)))
    };
    if op.is_equality() && [(left, right), (right, left)].into_iter().any(differs) {
        cx.warn(
            Warning::SignCompare,
            span,
            "'~' sets the upper bits of its promoted operand, so these two always differ",
        );
    }
}

/// `x + 1 < x`, which only a signed overflow could make true.
fn check_overflow_test(cx: &mut Context, op: CompareOp, [left, right]: [ExprId; 2], span: Span) {
    if !cx.wants(Warning::StrictOverflow) || op.is_equality() || cx.wraps {
        return;
    }
    let is_stepped = |(sum, plain)| {
        matches!(cx.kind(sum), ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, value, step)
            if cx.types.is_signed(cx.ty(sum)) && cx.is_constant(step) && sameness::same_value(cx, value, plain))
    };
    if [(left, right), (right, left)].into_iter().any(is_stepped) {
        cx.warn(
            Warning::StrictOverflow,
            span,
            "this comparison is decided by assuming that signed arithmetic never overflows",
        );
    }
}

/// Whether `value` is masked by a constant so that it never equals `constant`.
fn cannot_have_bits(cx: &Context, value: ExprId, constant: ExprId) -> bool {
    let ExprKind::Binary(op, _, mask) = cx.kind(value) else { return false };
    let natural = |expr| cx.unit.integer_value(expr).filter(|&bits| bits >= 0 && !cx.is_from_macro(expr));
    match (op, natural(mask), natural(constant)) {
        (BinaryOp::And, Some(mask), Some(bits)) => bits & !mask != 0,
        (BinaryOp::Or, Some(mask), Some(bits)) => mask & !bits != 0,
        _ => false,
    }
}

/// `-Wlogical-op`: the operands of `&&` or `||` leave it nothing to decide.
pub(super) fn check_logical(cx: &mut Context, op: LogicalOp, [left, right]: [ExprId; 2]) {
    if !cx.wants(Warning::LogicalOp) || cx.is_constant(left) {
        return;
    }
    let span = cx.span(left).to(cx.span(right));
    let is_or = op == LogicalOp::Or;
    let message = match (cx.kind(left), cx.kind(right)) {
        (_, ExprKind::Integer(bits)) if !matches!(bits.signed(), 0 | 1) && !is_truth_value(cx, left) => {
            format!(
                "this constant is only a truth value here; did you mean '{}'?",
                if is_or { '|' } else { '&' }
            )
        }
        _ if sameness::same_value(cx, left, right) => "both operands are the same".to_owned(),
        (ExprKind::Compare(first, a, x), ExprKind::Compare(second, b, y))
            if let Some((x, y)) = cx.integer_value(x).zip(cx.integer_value(y))
                && sameness::same_value(cx, a, b)
                && !cx.is_from_macro(left)
                && !cx.is_from_macro(right)
                && [x, y]
                    .into_iter()
                    .flat_map(|it| [it.saturating_sub(1), it, it.saturating_add(1)])
                    .all(|value| {
                        first.accepts(Some(value.cmp(&x))) == is_or
                            || second.accepts(Some(value.cmp(&y))) == is_or
                    }) =>
        {
            format!("these two tests together are always {is_or}")
        }
        _ => return,
    };
    cx.warn(Warning::LogicalOp, span, message);
}

/// A pointer is compared with this null pointer constant. If that is `'\0'`, a `*` was forgotten.
pub(super) fn check_null_character(cx: &mut Context, null: ExprId) {
    let span = cx.span(null);
    let written =
        cx.sources.decode(span.first).filter(|_| !span.first.is_from_macro() && span.first == span.last);
    if written.is_some_and(|(file, offset)| cx.sources.text_of(file).bytes()[offset] == b'\'') {
        cx.warn(
            Warning::PointerCompare,
            span,
            "a pointer is compared with a character; did you forget a '*'?",
        );
    }
}

/// The arms of `?:`, which are about to be converted to `common`.
pub(super) fn check_arm_signs(cx: &mut Context, arms: [ExprId; 2], common: Type) {
    if !cx.wants(Warning::SignCompare) || !is_unsigned_integer(cx, common) || !cx.is_live {
        return;
    }
    if let Some(&arm) = arms.iter().find(|&&arm| !is_never_negative(cx, arm, 0)) {
        let (from, to) = (cx.quote_type_of(arm), cx.quote(common));
        let message = format!("this arm of '?:' changes sign, from {from} to the other arm's {to}");
        cx.warn(Warning::SignCompare, cx.span(arm), message);
    }
}

fn is_unsigned_integer(cx: &Context, ty: Type) -> bool {
    cx.types.is_integer(ty) && !cx.types.is_signed(ty)
}

pub(super) fn is_truth_value(cx: &Context, value: ExprId) -> bool {
    cx.types.is_bool(cx.ty(value))
        || matches!(
            cx.kind(value),
            ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::Unary(UnaryOp::Not, _)
        )
}

/// The values of a standard integer type of at most 64 bits.
pub(super) fn range_of(cx: &Context, ty: Type) -> Option<RangeInclusive<i128>> {
    let is_standard = matches!(cx.types.kind(ty), TypeKind::Int(_));
    let format = cx.types.integer_format(ty).filter(|format| is_standard && format.bits <= 64)?;
    let lowest = if format.signed { -1 << (format.bits - 1) } else { 0 };
    Some(lowest..=lowest + (1 << format.bits) - 1)
}

/// `value op constant`, where the type of `value` alone may decide.
fn check_range(cx: &mut Context, op: CompareOp, value: ExprId, constant: ExprId, common: Type, span: Span) {
    let is_truth = is_truth_value(cx, value);
    let warning = if is_truth { Warning::BoolCompare } else { Warning::TypeLimits };
    let ty = if is_truth { Type::BOOL } else { cx.ty(value) };
    if !cx.wants(warning)
        || (cx.types.is_signed(ty) && !cx.types.is_signed(common))
        || cx.source_bit_field(value).is_some()
    {
        return;
    }
    let converted = cx
        .types
        .integer_format(common)
        .zip(cx.integer_value(constant))
        .map(|(format, value)| format.wrap(value));
    let (Some(range), Some(constant)) = (range_of(cx, ty), converted) else {
        return;
    };
    // A test against the limit of a type as wide as the comparison is there for other targets.
    let is_narrow = cx.types.size_of(ty) < cx.types.size_of(common);
    if let Some(outcome) = op.outcome_over(&range, constant).filter(|_| is_narrow || constant == 0) {
        let what = if is_truth { "a truth value".to_string() } else { format!("type {}", cx.quote(ty)) };
        cx.warn(warning, span, format!("this comparison of {what} with {constant} is always {outcome}"));
    }
}

fn fits_signed(cx: &Context, value: ExprId, common: Type) -> bool {
    let Some(format) = cx.types.integer_format(common) else { return true };
    match (cx.exact_value(value), cx.kind(value)) {
        (Some(constant), _) => constant.fits(IntegerFormat { signed: true, ..format }),
        (_, ExprKind::Cast(Cast::Integer, inner))
            if !cx.types.is_signed(cx.ty(inner)) && fits_signed(cx, inner, common) =>
        {
            true
        }
        (_, ExprKind::Binary(BinaryOp::And, a, b)) => {
            [a, b].into_iter().any(|mask| cx.is_constant(mask) && fits_signed(cx, mask, common))
        }
        _ => cx.types.size_of(cx.ty(value)) < cx.types.size_of(common),
    }
}

/// Whether a value's form shows that it is not negative.
fn is_never_negative(cx: &Context, value: ExprId, depth: u32) -> bool {
    const DEEPEST: u32 = 12;
    let holds = |operand| is_never_negative(cx, operand, depth + 1);
    let (types, ty) = (&cx.unit.types, cx.ty(value));
    match cx.kind(value) {
        _ if !types.is_signed(ty) || depth > DEEPEST => true,
        ExprKind::Integer(bits) => bits.signed() >= 0,
        ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::Unary(UnaryOp::Not, _) => true,
        ExprKind::Builtin(builtin, _) => {
            matches!(builtin, Builtin::LeadingZeros | Builtin::TrailingZeros | Builtin::PopCount)
        }
        ExprKind::Cast(Cast::Integer, inner) => {
            types.size_of(cx.ty(inner)) < types.size_of(ty) + u64::from(types.is_signed(cx.ty(inner)))
                && holds(inner)
        }
        ExprKind::Binary(BinaryOp::And, a, b) => holds(a) || holds(b),
        ExprKind::Binary(BinaryOp::ShiftRight | BinaryOp::Remainder, a, _) => holds(a),
        // The evaluator reads `const` variables. To ask it of tall trees would be quadratic.
        ExprKind::Binary(BinaryOp::Subtract | BinaryOp::ShiftLeft, ..) | ExprKind::Load(_) => {
            cx.unit.exprs[value].height < 8
                && matches!(consteval::evaluate(cx.unit, value), Some(consteval::Constant::Integer(0..)))
        }
        ExprKind::Binary(_, a, b) | ExprKind::Conditional { then: a, otherwise: b, .. } => {
            holds(a) && holds(b)
        }
        ExprKind::Comma(_, last) | ExprKind::Assign { value: last, .. } => holds(last),
        _ => false,
    }
}
