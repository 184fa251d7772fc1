//! Warnings about valid C that another language reads differently: C++, and C as it was before the standard.

use super::*;

const CPP_KEYWORDS: &str = "and and_eq bitand bitor bool catch class compl const_cast decltype delete dynamic_cast explicit \
    export false friend mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public \
    reinterpret_cast static_cast template this throw true try typeid typename using virtual xor xor_eq";

pub(super) fn check_conversion(cx: &mut Context, value: ExprId, to: Type) {
    if !cx.wants(Warning::CppCompat) {
        return;
    }
    if let ExprKind::Comma(_, last) = cx.kind(value) {
        return check_conversion(cx, last, to);
    }
    let (types, from) = (&cx.unit.types, cx.ty(value));
    let is_untyped = |ty| types.pointee(ty).map(|it| types.is_void(it));
    let needs_cast = match types.kind(to) {
        TypeKind::Enum(id) if cx.is_constant(value) && cx.is_from_macro(value) => cx
            .integer_value(value)
            .is_some_and(|number| types.enums[id].enumerators.iter().all(|it| it.1 != number)),
        TypeKind::Enum(id) => {
            !matches!(cx.kind(value), ExprKind::Conditional { .. })
                && cx.enumeration_of(value, Some(id)) != Some(id)
        }
        _ => {
            (is_untyped(from), is_untyped(to)) == (Some(true), Some(false))
                && !cx.is_null_pointer_constant(value)
        }
    };
    if needs_cast {
        let message = format!("C++ needs a cast to convert {} to {}", cx.quote(from), cx.quote(to));
        cx.warn(Warning::CppCompat, cx.sources.outside_macros(cx.span(value).first), message);
    }
}

fn check_name(cx: &mut Context, name: Option<Name>, span: Span) {
    if let Some(word) =
        name.map(|name| cx.text(name)).filter(|&word| CPP_KEYWORDS.split(' ').any(|it| it == word))
    {
        cx.warn(Warning::CppCompat, span, format!("'{word}' is a keyword in C++"));
    }
}

pub(super) fn check_symbol(cx: &mut Context, id: SymbolId) {
    let Symbol { name, span, ty, flags, storage, ref definition, .. } = cx.unit.symbols[id];
    let is_local = storage == Storage::Automatic && !flags.contains(SymbolFlags::PARAMETER);
    let is_initialized = flags.contains(SymbolFlags::INITIALIZED);
    if cx.wants(Warning::CppCompat) {
        check_name(cx, name, span);
        if ty.is_const() && !is_initialized && (is_local || matches!(definition, Definition::Data(_))) {
            cx.warn(Warning::CppCompat, span, "C++ needs an initializer for a 'const' object");
        }
    }
    if is_local && is_initialized && cx.wants(Warning::Traditional) && !cx.types.is_scalar(ty) {
        cx.warn(Warning::Traditional, span, "traditional C cannot initialize an automatic aggregate");
    }
}

pub(super) fn check_record(cx: &mut Context, id: RecordId) {
    if !cx.wants(Warning::CppCompat) {
        return;
    }
    let types = &cx.unit.types;
    let Record { tag, span, member_count, .. } = types.records[id];
    check_name(cx, tag, span);
    types.fields_of(id).for_each(|field| check_name(cx, field.name, field.span));
    if member_count == 0 {
        cx.warn(Warning::CppCompat, span, "an empty record has size 0 in C, and size 1 in C++");
    }
}

/// The arguments have been converted.
pub(super) fn check_call(cx: &mut Context, function: SymbolId, arguments: &[ExprId]) {
    let types = &cx.unit.types;
    let Some(signature) = types.signature(cx.symbols[function].ty) else { return };
    for (&argument, &parameter) in arguments.iter().zip(&signature.parameters) {
        let written = match cx.kind(argument) {
            ExprKind::Cast(_, inner) if !cx.is(argument, ExprFlags::CAST) => cx.ty(inner),
            _ => cx.ty(argument),
        };
        let shape = |ty| (types.is_float(ty), types.is_signed(ty), types.size_of(ty));
        if types.is_real(parameter) && shape(types.argument_promoted(written)) != shape(parameter) {
            let message = format!("only the prototype makes this argument {}", cx.quote(parameter));
            cx.warn(Warning::TraditionalConversion, cx.span(argument), message);
        }
    }
}
