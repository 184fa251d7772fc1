//! Warnings about the form of expressions: surprising precedence, useless values, and doubtful addresses.

use super::comparison::is_truth_value;
use super::*;
use crate::lex::Token;

/// The node, unless parentheses or a cast show that the programmer has thought about it.
fn bare(cx: &Context, expr: ExprId) -> Option<ExprKind> {
    const MOST_RECENT: usize = 8;
    let folded = || cx.folded.iter().rev().take(MOST_RECENT).find(|it| it.0 == cx.span(expr));
    (!cx.is(expr, ExprFlags::PARENTHESIZED | ExprFlags::CAST)).then(|| match cx.kind(expr) {
        ExprKind::Integer(_) if let Some(&(_, op)) = folded() => ExprKind::Binary(op, expr, expr),
        kind => kind,
    })
}

pub(super) fn check_precedence(cx: &mut Context, operator: Operator, left: ExprId, right: ExprId) {
    use BinaryOp::*;
    if !cx.wants(Warning::Parentheses) && !cx.wants(Warning::LogicalNotParentheses) {
        return;
    }
    // An assignment such as `|=` binds less tightly than all.
    if matches!(
        cx.kind(if let ExprKind::Cast(_, inner) = cx.kind(left) { inner } else { left }),
        ExprKind::Current
    ) {
        return;
    }
    if let (Operator::Compare(_), Some(ExprKind::Unary(UnaryOp::Not, negated))) = (operator, bare(cx, left))
        && !is_truth_value(cx, negated)
        && !is_truth_value(cx, right)
        && !cx.text_from(cx.sources.spelling(cx.span(right).first)).starts_with(b"!")
        && (cx.unit.integer_value(right) != Some(0)
            || !matches!(operator, Operator::Compare(op) if op.is_equality()))
        && !cx.is_from_macro(left)
    {
        let message = "'!' applies only to the left side of this comparison";
        cx.warn(Warning::LogicalNotParentheses, cx.span(left), message).parenthesize();
    }
    for operand in [left, right] {
        let what = match (operator, bare(cx, operand)) {
            (Operator::Arithmetic(And | Or | Xor), Some(_)) if cx.is(operand, ExprFlags::COMPARISON) => {
                "comparison inside a bitwise operation"
            }
            (Operator::Arithmetic(ShiftLeft | ShiftRight), Some(ExprKind::Binary(Add | Subtract, ..))) => {
                "sum inside a shift"
            }
            (Operator::Arithmetic(Or | Xor), Some(ExprKind::Binary(And, ..))) => {
                "'&' inside another bitwise operation"
            }
            (Operator::Arithmetic(Or), Some(ExprKind::Binary(Xor, ..))) => "'^' inside '|'",
            (Operator::Arithmetic(And | Or | Xor), Some(ExprKind::Binary(Add | Subtract, ..))) => {
                "sum inside a bitwise operation"
            }
            (Operator::Arithmetic(And | Or), Some(ExprKind::Unary(UnaryOp::Not, _)))
                if operand == left
                    && !is_truth_value(cx, right)
                    && !matches!(cx.unit.integer_value(right), Some(0 | 1)) =>
            {
                "'!', which applies before the bitwise operation"
            }
            (Operator::Compare(outer), Some(ExprKind::Compare(inner, ..)))
                if outer.is_equality() || !inner.is_equality() =>
            {
                "comparison inside another, which does not mean what it does in mathematics"
            }
            _ => continue,
        };
        cx.warn(Warning::Parentheses, cx.span(operand), format!("put parentheses around this {what}"))
            .parenthesize();
    }
    if let Operator::Arithmetic(op) = operator
        && cx.is_constant(left)
        && cx.is_constant(right)
    {
        cx.folded.push((cx.span(left).to(cx.span(right)), op));
    }
}

pub(super) fn check_logical_precedence(cx: &mut Context, op: LogicalOp, left: ExprId, right: ExprId) {
    for operand in [left, right] {
        if op == LogicalOp::Or && matches!(bare(cx, operand), Some(ExprKind::Logical(LogicalOp::And, ..))) {
            cx.warn(Warning::Parentheses, cx.span(operand), "put parentheses around this '&&' inside '||'")
                .parenthesize();
        }
    }
}

pub(super) fn check_condition(cx: &mut Context, expr: ExprId) {
    match cx.kind(expr) {
        ExprKind::Assign { .. } if bare(cx, expr).is_some() => {
            cx.warn(
                Warning::Parentheses,
                cx.span(expr),
                "an assignment is used as a condition; write '==', or add parentheses",
            )
            .parenthesize();
        }
        ExprKind::Binary(op @ (BinaryOp::Multiply | BinaryOp::ShiftLeft), ..)
            if (cx.types.is_signed(cx.ty(expr))
                || op == BinaryOp::Multiply && cx.types.is_integer(cx.ty(expr)))
                && !cx.is(expr, ExprFlags::CAST) =>
        {
            let (written, meant) = if op == BinaryOp::Multiply { ("*", "&&") } else { ("<<", "<") };
            let message = format!("'{written}' is used as a condition; did you mean '{meant}'?");
            cx.warn(Warning::IntInBoolContext, cx.span(expr), message);
        }
        ExprKind::Conditional { then, otherwise, .. }
            if [then, otherwise].iter().all(|&arm| {
                cx.types.is_integer(cx.ty(arm)) && cx.integer_value(arm).is_some_and(|it| it != 0)
            }) && cx.integer_value(then) != cx.integer_value(otherwise) =>
        {
            cx.warn(Warning::IntInBoolContext, cx.span(expr), "both arms of this '?:' are true");
        }
        ExprKind::Conditional { then, otherwise, .. }
            if cx.types.is_integer(cx.ty(expr))
                && [then, otherwise]
                    .iter()
                    .any(|&arm| !matches!(cx.integer_value(arm), None | Some(0 | 1))) =>
        {
            cx.warn(
                Warning::IntInBoolContext,
                cx.span(expr),
                "this '?:' is a condition, but one of its arms is a number other than 0 and 1",
            );
        }
        _ => check_address_as_truth(cx, expr),
    }
}

/// A test of whether a function, an array or the address of a variable is null.
pub(super) fn check_address_as_truth(cx: &mut Context, expr: ExprId) {
    let place = match cx.kind(expr) {
        ExprKind::AddressOf(place) => place,
        ExprKind::PointerOffset { pointer, index, .. }
            if cx.integer_value(index) != Some(0)
                && !cx.is_constant(pointer)
                && !cx.is(expr, ExprFlags::CAST) =>
        {
            expr
        }
        _ if cx.types.is_function(cx.ty(expr)) || cx.types.is_array(cx.ty(expr)) => expr,
        _ => return,
    };
    let is_never_null = match cx.kind(place) {
        ExprKind::Symbol(id) => !cx.has_flag(id, SymbolFlags::WEAK),
        ExprKind::Deref(pointer) => {
            cx.is(pointer, ExprFlags::SUBSCRIPT)
                && matches!(cx.kind(pointer), ExprKind::PointerOffset { index, .. } if cx.integer_value(index) != Some(0))
        }
        kind => matches!(kind, ExprKind::Member { .. } | ExprKind::PointerOffset { .. }),
    };
    if is_never_null {
        cx.warn(
            Warning::Address,
            cx.span(expr),
            format!("the address of {} is never null", cx.name_place(place)),
        );
    }
}

pub(super) fn check_discarded(cx: &mut Context, mut expr: ExprId) {
    while let ExprKind::Comma(_, last) = cx.kind(expr) {
        expr = last;
    }
    output::check_truncation(cx, expr);
    let is_useless = match cx.kind(expr) {
        ExprKind::Call { callee, .. } => {
            let is_precious = cx.types.record(cx.ty(expr)).is_some_and(|record| record.nodiscard);
            if let Some(function) = cx.called_function(callee).filter(|&function| {
                is_precious
                    || cx.has_flag(function, SymbolFlags::NODISCARD)
                    || matches!(
                        buffers::library_name(cx, function),
                        "malloc" | "calloc" | "aligned_alloc" | "strdup" | "strndup"
                    )
            }) && !cx.types.is_void(cx.ty(expr))
            {
                cx.warn(
                    Warning::UnusedResult,
                    cx.span(expr),
                    format!("the result of '{}' should not be ignored", cx.symbol_name(function)),
                );
            }
            cx.called_function(callee)
                .is_some_and(|function| cx.has_flag(function, SymbolFlags::PURE | SymbolFlags::CONST))
                && cx.types.is_scalar(cx.ty(expr))
        }
        ExprKind::Binary(..)
        | ExprKind::Compare(..)
        | ExprKind::Unary(..)
        | ExprKind::PointerOffset { .. }
        | ExprKind::Deref(_) => true,
        ExprKind::Logical(_, _, last) => !cx.is(last, ExprFlags::EFFECTS),
        _ => !cx.is(expr, ExprFlags::EFFECTS),
    };
    let ty = cx.ty(expr);
    if is_useless
        && !cx.types.is_void(ty)
        && !ty.is_volatile()
        && !cx.is_error(expr)
        && !cx.is_from_macro(expr)
        && cx.is_live
    {
        cx.warn(Warning::UnusedValue, cx.span(expr), "the value of this expression is not used");
    }
}

pub(super) fn check_size_of(cx: &mut Context, operand: ExprId, size: ExprId) {
    if let TypeKind::Array { element, .. } = cx.types.kind(cx.ty(operand)) {
        cx.last_measured_array = Some((size, element));
    }
    if let Some((measurement, _, pointer)) = &mut cx.last_measured_pointer
        && *measurement == size
    {
        *pointer = Some(operand);
    }
    let ExprKind::Symbol(id) = cx.kind(operand) else { return };
    if cx.has_flag(id, SymbolFlags::ARRAY_PARAMETER) {
        let message =
            format!("'sizeof' on array parameter '{}' gives the size of a pointer", cx.symbol_name(id));
        cx.warn(Warning::SizeofArrayArgument, cx.span(operand), message);
    }
}

/// `sizeof p / sizeof *p`, which counts the elements of an array but not of what a pointer points to.
pub(super) fn check_element_count(
    cx: &mut Context,
    operator: Operator,
    [dividend, divisor]: [ExprId; 2],
    at: Span,
) {
    if let Some((measurement, element)) = cx.last_measured_array
        && (operator, measurement) == (Operator::Arithmetic(BinaryOp::Divide), dividend)
        && cx.text_from(cx.span(divisor).first).starts_with(b"sizeof")
        && cx.types.size_of(element) > 1
        && !cx.types.is_array(element)
        && cx.integer_value(divisor).is_some_and(|size| size != cx.types.size_of(element).into())
    {
        let message = format!("the elements have type {}, so this is not their number", cx.quote(element));
        cx.warn(Warning::SizeofArrayDiv, at, message);
    }
    if let Some((measurement, ty, Some(pointer))) = cx.last_measured_pointer
        && (operator, measurement) == (Operator::Arithmetic(BinaryOp::Divide), dividend)
        && cx.text_from(cx.sources.spelling(cx.span(divisor).first)).starts_with(b"sizeof")
        && cx.types.pointee(ty).map(|it| cx.types.size_of(it).into()) == cx.integer_value(divisor)
        && !matches!(cx.kind(pointer), ExprKind::Symbol(id) if cx.has_flag(id, SymbolFlags::ARRAY_PARAMETER))
    {
        let message = format!("{} is a pointer, so this is no number of elements", cx.name_place(pointer));
        cx.warn(Warning::SizeofPointerDiv, at, message);
    }
}

/// `~` of a truth value, which is never zero.
pub(super) fn check_complement(cx: &mut Context, operand: ExprId, span: Span) {
    if cx.types.is_integer(cx.ty(operand)) && is_truth_value(cx, operand) && !span.first.is_from_macro() {
        cx.warn(Warning::BoolOperation, span, "'~' of a truth value is always true; did you mean '!'?");
    }
}

pub(super) fn check_pointer_cast(cx: &mut Context, value: ExprId, target: Type, span: Span) {
    let Some(source) = cx.types.pointee(cx.ty(value)) else { return };
    if cx.wants(Warning::CastAlign) || cx.wants(Warning::CastAlignStrict) {
        pointers::check_cast_alignment(cx, source, target, span);
    }
    let lost = (source.qualifiers() - target.qualifiers()) & (Qualifiers::CONST | Qualifiers::VOLATILE);
    if cx.wants(Warning::CastFunctionType) && are_called_differently(cx, source, target) {
        let message = format!(
            "this casts between the incompatible function types {} and {}",
            cx.quote(source),
            cx.quote(target)
        );
        cx.warn(Warning::CastFunctionType, span, message);
    } else if !lost.is_empty() && cx.wants(Warning::CastQual) {
        cx.warn(Warning::CastQual, span, format!("this cast discards '{lost}' from the type pointed to"));
    }
}

/// Whether two function types differ in their results, or in the number or the kind of their parameters. As in gcc, all
/// pointers are of one kind, and `void (void)` stands for any function.
pub(super) fn are_called_differently(cx: &Context, a: Type, b: Type) -> bool {
    let types = &cx.unit.types;
    let is_specific =
        |it: &&Signature| !(it.prototyped && it.parameters.is_empty() && types.is_void(it.result));
    let (Some(a), Some(b)) = (types.signature(a).filter(is_specific), types.signature(b).filter(is_specific))
    else {
        return false;
    };
    let differ =
        |(&x, &y): (&Type, &Type)| match (types.is_integer(x) && types.is_integer(y), types.is_pointer(x)) {
            (true, _) => types.size_of(x) != types.size_of(y),
            (_, true) => !types.is_pointer(y),
            _ => !types.compatible_unqualified(x, y),
        };
    let are_fixed = [a, b].iter().all(|it| it.prototyped && !it.variadic);
    differ((&a.result, &b.result))
        || (are_fixed && a.parameters.len() != b.parameters.len())
        || a.parameters.iter().zip(&b.parameters).any(differ)
}

pub(super) fn check_trigraphs(cx: &mut Context, literal: Token) {
    let is_trigraph = |text: &[u8]| text.starts_with(b"??") && b"=()/'<>!-".contains(&text[2]);
    if cx.wants(Warning::Trigraphs) && cx.names.bytes(literal.name).windows(3).any(is_trigraph) {
        cx.warn(Warning::Trigraphs, literal, "this has a trigraph, which only the ISO dialects replace");
    }
}

pub(super) fn check_returned_address(cx: &mut Context, mut value: ExprId) {
    if !cx.types.is_pointer(cx.ty(value)) {
        return;
    }
    loop {
        value = match cx.kind(value) {
            ExprKind::Cast(Cast::Integer, inner) | ExprKind::PointerOffset { pointer: inner, .. } => inner,
            ExprKind::Conditional { then, otherwise, .. } => {
                check_returned_address(cx, then);
                otherwise
            }
            ExprKind::LabelAddress(_) => {
                cx.warn(Warning::ReturnLocalAddr, cx.span(value), "the address of a label is returned");
                return;
            }
            ExprKind::AddressOf(place) => match cx.kind(cx.whole_object(place)) {
                ExprKind::Deref(pointer) => pointer,
                ExprKind::Temporary { .. } => {
                    cx.warn(
                        Warning::ReturnLocalAddr,
                        cx.span(value),
                        "the address of a temporary object is returned",
                    );
                    return;
                }
                ExprKind::Symbol(id) if cx.unit.symbols[id].storage == Storage::Automatic => {
                    let message =
                        format!("the address of local variable '{}' is returned", cx.symbol_name(id));
                    cx.warn(Warning::ReturnLocalAddr, cx.span(value), message);
                    return;
                }
                _ => return,
            },
            _ => return,
        };
    }
}

/// A list without designators that ends before member number `given` of a struct.
pub(super) fn check_missing_fields(cx: &mut Context, ty: Type, given: u64, span: Span) {
    let TypeKind::Record(id) = cx.types.kind(ty) else { return };
    if !cx.wants(Warning::MissingFieldInitializers) {
        return;
    }
    let missing = cx
        .types()
        .fields_of(id)
        .skip(given as usize)
        .filter(|field| cx.types.size_of(field.ty) > 0)
        .find_map(|field| field.name);
    if let Some(name) = missing {
        cx.warn(
            Warning::MissingFieldInitializers,
            span,
            format!("member '{}' has no initializer", cx.text(name)),
        );
    }
}
