//! Mistakes with the library's string functions that show in how their arguments are written.

use super::buffers::library_name;
use super::*;

/// More arrays than this are not remembered as filled in one function.
const MOST_FILLED: usize = 64;

/// The array that an argument has decayed from, with the type and the number of its elements.
fn array_in(unit: &Unit, argument: ExprId) -> Option<(ExprId, Type, u64)> {
    match unit.kind(argument) {
        ExprKind::Cast(Cast::Integer | Cast::Reinterpret, inner) if !unit.is(argument, ExprFlags::CAST) => {
            array_in(unit, inner)
        }
        ExprKind::AddressOf(place) => {
            let is_whole = match unit.kind(place) {
                ExprKind::Member { .. } => !unit.may_be_flexible(place),
                kind => matches!(kind, ExprKind::Symbol(_)),
            };
            match unit.types.kind(unit.ty(place)) {
                TypeKind::Array { element, length: ArrayLength::Fixed(length @ 1..) } if is_whole => {
                    Some((place, element, length))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether `size` is `strlen(text)`.
pub(super) fn is_length_of(cx: &Context, size: ExprId, text: ExprId) -> bool {
    matches!(cx.kind(size), ExprKind::Call { callee, arguments }
        if cx.called_function(callee).is_some_and(|it| library_name(cx, it) == "strlen")
            && cx.expr_list(arguments).first().is_some_and(|&it| sameness::same_value(cx, cx.uncast(it), cx.uncast(text))))
}

/// Whether an argument is a constant array without a null character.
fn is_unterminated(unit: &Unit, argument: ExprId) -> bool {
    let Some((array, element, length)) = array_in(unit, argument) else { return false };
    let ExprKind::Symbol(id) = unit.kind(array) else { return false };
    let Definition::Data(data) = &unit.symbols[id].definition else { return false };
    element.is_const() && data.bytes.leading().iter().take_while(|&&byte| byte != 0).count() as u64 == length
}

pub(super) fn check_forms(cx: &mut Context, name: &str, arguments: &[ExprId]) {
    let is_writer = matches!(
        name,
        "strcpy" | "stpcpy" | "strcat" | "strncpy" | "sprintf" | "snprintf" | "memcpy" | "memset"
    );
    if is_writer && cx.filled.len() < MOST_FILLED {
        cx.filled.extend(arguments.first().and_then(|&it| array_in(cx.unit, it)).map(|it| it.0));
    }
    let (warning, at, message) = match (name, arguments) {
        ("memset", &[buffer, _, size])
            if let Some((_, element, length @ 2..)) = array_in(cx, buffer)
                && cx.types.size_of(element) > 1
                && cx.integer_value(size) == Some(length.into()) =>
        {
            (
                Warning::MemsetEltSize,
                size,
                "'memset' is given the number of elements, but takes a number of bytes".into(),
            )
        }
        ("strncpy", &[buffer, text, size])
            if let Some(((array, _, length), text)) = array_in(cx, buffer).zip(cx.unit.c_string(text))
                && cx.integer_value(size) == Some(length.into())
                && text.len() as u64 > length
                && !is_nonstring(cx, array) =>
        {
            let message =
                format!("'strncpy' copies only {length} of these {} characters, and no null", text.len());
            (Warning::StringopTruncation, size, message)
        }
        ("strncat", &[_, text, size]) if is_length_of(cx, size, text) => (
            Warning::StringopOverflow,
            size,
            "this bound is the length of the source, and says nothing of the room".into(),
        ),
        ("strcmp", &[array, text] | &[text, array]) | ("strncmp", &[array, text, _] | &[text, array, _])
            if let Some(((_, _, length), text)) = array_in(cx, array).zip(cx.unit.c_string(text))
                && text.len() as u64 >= length
                && arguments.get(2).is_none_or(|&most| {
                    text.len() as u64 > length && cx.integer_value(most) > Some(length.into())
                }) =>
        {
            (
                Warning::StringCompare,
                array,
                format!("an array of {length} bytes never holds a string of {} characters", text.len()),
            )
        }
        ("strlen" | "puts" | "strdup" | "strchr" | "strrchr" | "fputs", &[text, ..])
        | ("strcpy" | "stpcpy" | "strcat", &[_, text])
        | ("strcmp", &[_, text] | &[text, _])
            if is_unterminated(cx, text) =>
        {
            (
                Warning::StringopOverread,
                text,
                format!("this array has no null character, so '{name}' reads past it"),
            )
        }
        _ => return,
    };
    if cx.is_live {
        cx.warn(warning, cx.span(at), message);
    }
}

fn is_nonstring(unit: &Unit, place: ExprId) -> bool {
    match unit.kind(place) {
        ExprKind::Symbol(id) => unit.nonstrings.contains(&unit.symbols[id].span.first),
        ExprKind::Member { field, .. } => unit.nonstrings.contains(&unit.types.fields[field].span.first),
        ExprKind::Load(pointer) | ExprKind::AddressOf(pointer) => is_nonstring(unit, pointer),
        _ => false,
    }
}

/// A statement that is a call of `strncpy` which may leave no null, where `next` surely adds none. No `next` stands for the
/// function's end.
pub(super) fn check_termination(cx: &mut Context, call: ExprId, next: Option<StmtId>) {
    let ExprKind::Call { callee, arguments } = cx.kind(call) else { return };
    let &[buffer, text, size] = cx.unit.expr_list(arguments) else { return };
    let may_terminate = next.is_some_and(|next| match cx.stmts[next].kind {
        StmtKind::Expr(expr) => !matches!(cx.kind(expr), ExprKind::Call { .. }),
        kind => !matches!(kind, StmtKind::Return(_)),
    });
    if may_terminate
        || cx.called_function(callee).is_none_or(|it| library_name(cx, it) != "strncpy")
        || is_nonstring(cx, cx.uncast(buffer))
    {
        return;
    }
    let is_open_ended = matches!(cx.kind(cx.uncast(text)), ExprKind::Load(_));
    let message = if is_length_of(cx, size, text) {
        "this bound is the length of the source, so 'strncpy' copies no null"
    } else if is_open_ended
        && array_in(cx, buffer).is_some_and(|it| cx.integer_value(size) == Some(it.2.into()))
    {
        "this bound is the size of the array, so 'strncpy' may leave no null in it"
    } else {
        return;
    };
    cx.warn(Warning::StringopTruncation, cx.span(size), message);
}
