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
        "strftime" => {
            return Some(CallCheck::Format(FormatCheck {
                style: FormatStyle::Strftime,
                format: 2,
                first: None,
            }));
        }
        "execl" | "execlp" => return Some(CallCheck::Sentinel(0)),
        "execle" => return Some(CallCheck::Sentinel(1)),
        _ => return None,
    };
    Some(CallCheck::Format(FormatCheck { style, format, first: (!takes_list).then_some(format + 1) }))
}

/// What a function's attributes, or else the standard, ask of its variable arguments.
fn variable_argument_check(cx: &Context, function: SymbolId) -> Option<CallCheck> {
    let is_standard = cx.symbols[function].linkage == Linkage::External && cx.options.hosted;
    let mut own = cx.call_checks.get(&function).into_iter().flatten().copied();
    own.find(|check| matches!(check, CallCheck::Format(_) | CallCheck::Sentinel(_)))
        .or_else(|| standard_check(cx.symbol_name(function)).filter(|_| is_standard))
}

pub(super) fn format_of(cx: &Context, function: SymbolId) -> Option<FormatCheck> {
    if let CallCheck::Format(check) = variable_argument_check(cx, function)? { Some(check) } else { None }
}

/// The arguments have been converted.
pub(super) fn check_call(cx: &mut Context, function: SymbolId, arguments: &[ExprId]) {
    let own = cx.unit.call_checks.get(&function).map_or(&[][..], |checks| checks);
    if cx.wants(Warning::Format) {
        match variable_argument_check(cx, function) {
            Some(CallCheck::Format(check)) => {
                let is_standard = standard_check(cx.symbol_name(function)).is_some()
                    && !must_not_be_null(cx, function, check.format);
                check_format(cx, check, arguments, is_standard)
            }
            Some(CallCheck::Sentinel(following)) => check_sentinel(cx, function, following, arguments),
            _ => {}
        }
    }
    if cx.wants(Warning::TraditionalConversion) {
        dialects::check_call(cx, function, arguments);
    }
    for (index, &argument) in arguments.iter().enumerate().filter(|_| !own.is_empty()) {
        if cx.types.is_pointer(cx.ty(argument))
            && cx.unit.integer_value(argument) == Some(0)
            && cx.is_live
            && must_not_be_null(cx, function, index)
        {
            let message = format!("this argument of '{}' must not be null", cx.symbol_name(function));
            cx.warn(Warning::Nonnull, cx.span(argument), message);
        }
    }
    for &check in own {
        if let CallCheck::Restrict(mask) = check {
            pointers::check_restricted(cx, function, mask, arguments);
        }
    }
    if !own.is_empty() || cx.symbols[function].linkage == Linkage::External {
        let measures: smallvec::SmallVec<[_; 6]> =
            arguments.iter().map(|&it| buffers::Measure::of(cx, it)).collect();
        let library = buffers::library_name(cx, function);
        buffers::check_sizes(cx, function, library, arguments, &measures);
        strings::check_forms(cx, library, arguments);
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
        (Some(b"abs" | b"labs" | b"llabs" | b"fabs" | b"fabsf" | b"fabsl"), &[argument]) => {
            check_absolute(cx, cx.symbol_name(function), argument)
        }
        _ => {}
    }
}

pub(super) fn must_not_be_null(unit: &Unit, function: SymbolId, index: usize) -> bool {
    let mut checks = unit.call_checks.get(&function).into_iter().flatten();
    checks.any(|check| matches!(check, CallCheck::Nonnull(mask) if mask.unbounded_shr(index as u32) & 1 != 0))
}

pub(super) fn check_builtin(cx: &mut Context, builtin: Builtin, arguments: &[ExprId], span: Span) {
    use MemoryOrder::*;
    let (warning, message) = match builtin {
        Builtin::Alloca => (Warning::Alloca, "'alloca' is used"),
        Builtin::FrameAddress | Builtin::ReturnAddress if cx.integer_value(arguments[0]) != Some(0) => {
            (Warning::FrameAddress, "looking past this function's own frame may crash")
        }
        Builtin::AtomicLoad(Release | AcquireRelease) => {
            (Warning::InvalidMemoryModel, "a load cannot release")
        }
        Builtin::AtomicStore(Acquire | AcquireRelease) => {
            (Warning::InvalidMemoryModel, "a store cannot acquire")
        }
        _ => return,
    };
    if cx.is_live {
        cx.warn(warning, cx.sources.outside_macros(span.first), message);
    }
}

pub(super) fn check_result_cast(cx: &mut Context, call: ExprId, to: Type) {
    let kind = |ty| std::mem::discriminant(&cx.types.kind(ty));
    if cx.wants(Warning::BadFunctionCast) && !cx.types.is_void(to) && kind(cx.ty(call)) != kind(to) {
        let message = format!(
            "a result of type {} is cast to {}, which is another kind of type",
            cx.quote_type_of(call),
            cx.quote(to)
        );
        cx.warn(Warning::BadFunctionCast, cx.span(call), message);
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
    while let ExprKind::Cast(Cast::Integer, inner) | ExprKind::PointerOffset { pointer: inner, .. } =
        cx.kind(pointer)
    {
        pointer = inner;
    }
    if let ExprKind::AddressOf(place) = cx.kind(pointer)
        && (cx.holding_variable(place).is_some() || matches!(cx.kind(place), ExprKind::String(_)))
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
    let Some((size, ty, pointer)) = cx.last_measured_pointer.filter(|it| arguments.contains(&it.0)) else {
        return;
    };
    let name = cx.symbol_name(function);
    let buffers = match name {
        "memset" | "snprintf" | "vsnprintf" | "bzero" | "strndup" => &arguments[..1],
        "memcpy" | "memmove" | "memcmp" | "strncpy" | "strncat" | "strncmp" | "strncasecmp"
            if arguments.len() == 3 =>
        {
            &arguments[..2]
        }
        _ => return,
    };
    let is_that_pointer = |&(mut argument): &ExprId| {
        while let ExprKind::Cast(Cast::Integer | Cast::Reinterpret, inner) = cx.kind(argument) {
            argument = inner;
        }
        match (pointer, cx.kind(argument)) {
            (Some(pointer), ExprKind::Load(place)) if sameness::same_value(cx, pointer, place) => true,
            (Some(pointer), ExprKind::AddressOf(_)) => sameness::same_value(cx, pointer, argument),
            (None, _) => {
                cx.ty(argument) == ty && cx.types.pointee(ty).is_some_and(|it| cx.types.is_record(it))
            }
            _ => false,
        }
    };
    if buffers.iter().any(is_that_pointer) {
        let what = pointer.map_or(cx.quote(ty), |pointer| cx.name_place(pointer));
        let message = format!("'{name}' is given the size of pointer {what}, not of what it points to");
        cx.warn(Warning::SizeofPointerMemaccess, cx.span(size), message);
    }
}

/// A function for absolute values that does not suit its argument, or that is not needed.
fn check_absolute(cx: &mut Context, name: &str, argument: ExprId) {
    if let ExprKind::Load(place) = cx.kind(argument)
        && let ExprKind::Part { base, .. } = cx.kind(place)
        && cx.span(base) == cx.span(argument)
    {
        cx.warn(
            Warning::AbsoluteValue,
            cx.span(argument),
            format!("'{name}' drops the imaginary part; use 'cabs'"),
        );
    }
    let ExprKind::Cast(_, given) = cx.kind(argument) else { return };
    let (types, from, to) = (&cx.unit.types, cx.ty(given), cx.ty(argument));
    let problem = match (types.is_float(from), types.is_float(to)) {
        _ if cx.is(argument, ExprFlags::CAST) || !types.is_real(from) => return,
        (false, true) => "is for floating-point numbers, and not for",
        (false, false) if !types.is_signed(from) && types.size_of(from) >= types.size_of(to) => {
            "does nothing for"
        }
        (true, false) => "may truncate",
        _ if types.size_of(from) > types.size_of(to) => "may truncate",
        _ => return,
    };
    let message = format!("'{name}' {problem} this {}", cx.quote(from));
    cx.warn(Warning::AbsoluteValue, cx.span(argument), message);
}
