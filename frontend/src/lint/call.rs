//! Warnings about the arguments of a direct call.

use super::format::check_format;
use super::*;

/// The formats and sentinels of the standard functions, which their headers do not declare.
fn standard_check(name: &str) -> Option<CallCheck> {
    let (takes_list, name) = name.strip_prefix('v').map_or((false, name), |rest| (true, rest));
    let (style, format) = match name {
        "printf" => (FormatStyle::Printf, 0),
        "fprintf" | "sprintf" => (FormatStyle::Printf, 1),
        "snprintf" => (FormatStyle::Printf, 2),
        "scanf" => (FormatStyle::Scanf, 0),
        "fscanf" | "sscanf" => (FormatStyle::Scanf, 1),
        "execl" | "execlp" => return Some(CallCheck::Sentinel(0)),
        "execle" => return Some(CallCheck::Sentinel(1)),
        _ => return None,
    };
    Some(CallCheck::Format(FormatCheck { style, format, first: (!takes_list).then_some(format + 1) }))
}

/// The arguments have been converted.
pub(super) fn check_call(cx: &mut Context, function: SymbolId, arguments: &[ExprId]) {
    let own = cx.unit.call_checks.get(&function).map_or(&[][..], |checks| checks);
    if cx.wants(Warning::Format) {
        let is_standard = cx.symbols[function].linkage == Linkage::External && cx.options.hosted;
        let mut checks =
            own.iter().copied().chain(standard_check(cx.symbol_name(function)).filter(|_| is_standard));
        match checks.find(|check| matches!(check, CallCheck::Format(_) | CallCheck::Sentinel(_))) {
            Some(CallCheck::Format(check)) => check_format(cx, check, arguments),
            Some(CallCheck::Sentinel(following)) => check_sentinel(cx, function, following, arguments),
            _ => {}
        }
    }
    let (mut nonnull, mut written) = (0, None);
    for &check in own {
        match check {
            CallCheck::Nonnull(mask) if cx.wants(Warning::Nonnull) => nonnull |= mask,
            CallCheck::Access { pointer, count, writes: true } => {
                written = arguments.get(pointer).zip(arguments.get(count))
            }
            _ => {}
        }
    }
    for (_, &argument) in arguments.iter().enumerate().take(64).filter(|(index, _)| nonnull >> index & 1 == 1)
    {
        if cx.types.is_pointer(cx.ty(argument)) && cx.unit.integer_value(argument) == Some(0) && cx.is_live {
            let message = format!("this argument of '{}' must not be null", cx.symbol_name(function));
            cx.warn(Warning::Nonnull, cx.span(argument), message);
        }
    }
    if cx.wants(Warning::SizeofPointerMemaccess) {
        check_size_of_pointer(cx, function, arguments);
    }
    let name = cx.unit.symbols[function].name.map(|name| cx.names.bytes(name));
    match (name, arguments) {
        (Some(b"free"), &[pointer]) if cx.options.is_builtin_allowed("free") => check_freed(cx, pointer),
        (Some(b"memset"), &[_, value, size])
            if cx.unit.integer_value(size) == Some(0)
                && cx.unit.integer_value(value) != Some(0)
                && cx.span(size).first == cx.span(size).last
                && !cx.is_from_macro(size) =>
        {
            let message = "'memset' is given a size of zero; are its last two arguments swapped?";
            cx.warn(Warning::MemsetTransposedArgs, cx.span(size), message);
        }
        (Some(b"memset" | b"memcpy" | b"memmove" | b"strncpy"), &[buffer, _, size])
        | (Some(b"snprintf" | b"fgets"), &[buffer, size, ..]) => {
            check_room(cx, function, buffer, cx.unit.integer_value(size))
        }
        (Some(b"strcpy"), &[buffer, text]) => {
            check_room(cx, function, buffer, cx.c_string(text).map(|text| text.len() as i128 + 1))
        }
        (Some(b"sprintf"), &[buffer, format, ..]) => {
            let before_conversions =
                cx.c_string(format).and_then(|text| text.split(|&byte| byte == b'%').next());
            check_room(cx, function, buffer, before_conversions.map(|text| text.len() as i128 + 1))
        }
        _ if let Some((&buffer, &count)) = written => {
            let each = cx.types.pointee(cx.ty(buffer)).map_or(1, |ty| cx.types.size_of(ty).max(1));
            check_room(
                cx,
                function,
                buffer,
                cx.integer_value(count).map(|count| count.saturating_mul(each.into())),
            );
        }
        (Some(b"abs"), &[argument])
            if !cx.is(argument, ExprFlags::CAST)
                && let ExprKind::Cast(_, given) = cx.kind(argument)
                && (cx.types.is_float(cx.ty(given)) || cx.types.size_of(cx.ty(given)) > 4) =>
        {
            let message =
                format!("'abs' takes an 'int', which may truncate this {}", cx.quote_type_of(given));
            cx.warn(Warning::AbsoluteValue, cx.span(argument), message);
        }
        _ => {}
    }
}

/// A library function is told to write `size` bytes at `buffer`.
fn check_room(cx: &mut Context, function: SymbolId, buffer: ExprId, size: Option<i128>) {
    if let Some(size) = size
        && let Some(room) = cx.unit.bytes_after(buffer, false).filter(|room| (1..size).contains(room))
        && cx.options.is_builtin_allowed(cx.symbol_name(function))
        && cx.is_live
    {
        let message = format!(
            "'{}' may write {size} bytes here, where there is room for {room}",
            cx.symbol_name(function)
        );
        cx.warn(Warning::StringopOverflow, cx.span(buffer), message);
    }
}

/// A list of arguments that should end in a null pointer.
fn check_sentinel(cx: &mut Context, function: SymbolId, following: usize, arguments: &[ExprId]) {
    if let Some(&end) = arguments.iter().nth_back(following)
        && (cx.types.is_integer(cx.ty(end)) || cx.unit.integer_value(end) != Some(0))
    {
        let message = format!("the arguments of '{}' must end with a null pointer", cx.symbol_name(function));
        cx.warn(Warning::Format, cx.span(end), message);
    }
}

fn check_freed(cx: &mut Context, mut pointer: ExprId) {
    while let ExprKind::Cast(Cast::Integer, inner) = cx.kind(pointer) {
        pointer = inner;
    }
    if let ExprKind::AddressOf(place) = cx.kind(pointer)
        && let ExprKind::Symbol(_) | ExprKind::String(_) = cx.kind(cx.whole_object(place))
        && cx.is_live
    {
        cx.warn(
            Warning::FreeNonheapObject,
            cx.span(pointer),
            "this was not allocated, so it cannot be freed",
        );
    }
}

/// `memset(p, 0, sizeof p)`, where `sizeof *p` was meant.
fn check_size_of_pointer(cx: &mut Context, function: SymbolId, arguments: &[ExprId]) {
    let (&[first, second, size], Some((measurement, pointer))) = (arguments, cx.last_measured_pointer) else {
        return;
    };
    let is_that_pointer = |mut argument: ExprId| loop {
        match cx.kind(argument) {
            ExprKind::Cast(Cast::Integer, inner) | ExprKind::Load(inner) => argument = inner,
            kind => return matches!(kind, ExprKind::Symbol(id) if id == pointer),
        }
    };
    let name = cx.symbol_name(function);
    if size == measurement
        && matches!(name, "memset" | "memcpy" | "memmove" | "memcmp" | "strncpy" | "strncat" | "strncmp")
        && (is_that_pointer(first) || is_that_pointer(second))
    {
        let message = format!(
            "'{name}' is given the size of pointer '{}', not of what it points to",
            cx.symbol_name(pointer)
        );
        cx.warn(Warning::SizeofPointerMemaccess, cx.span(size), message);
    }
}
