//! Warnings about pointers that are less aligned than their types say, that overlap, or that are tested in vain.

use super::sameness::same_value;
use super::*;

/// An implicit conversion of a pointer.
pub(super) fn check_packed_address(cx: &mut Context, value: ExprId, to: Type) {
    let (ExprKind::AddressOf(mut place), Some(target)) = (cx.kind(value), cx.types.pointee(to)) else {
        return;
    };
    let (wanted, mut offset) = (u64::from(cx.types.align_of(target)), 0);
    while let ExprKind::Member { base, field } = cx.kind(place) {
        let (field, Some(record)) = (&cx.unit.types.fields[field], cx.unit.types.record(cx.ty(base))) else {
            return;
        };
        offset += field.offset;
        if (record.request.packed || field.request.packed)
            && (u64::from(record.align) < wanted || offset % wanted != 0)
        {
            let message =
                format!("this member is packed, so its address may not be aligned for {}", cx.quote(target));
            cx.warn(Warning::AddressOfPackedMember, cx.span(value), message);
            return;
        }
        place = base;
    }
}

/// As in gcc, `-Wcast-align` alone is only for machines that mind.
pub(super) fn check_cast_alignment(cx: &mut Context, source: Type, target: Type, span: Span) {
    let minds = !cx.options.target.machine().tuning.allows_misalignment || cx.wants(Warning::CastAlignStrict);
    let [from, to] = [source, target].map(|ty| cx.types.is_complete(ty).then(|| cx.types.align_of(ty)));
    if let Some((from, to)) = from.zip(to).filter(|(from, to)| minds && from < to) {
        let warning =
            if cx.wants(Warning::CastAlign) { Warning::CastAlign } else { Warning::CastAlignStrict };
        cx.warn(warning, span, format!("this cast raises the alignment that is needed from {from} to {to}"));
    }
}

/// One pointer is given for two parameters, of which one is `restrict` and may be written through.
pub(super) fn check_restricted(cx: &mut Context, function: SymbolId, mask: u64, arguments: &[ExprId]) {
    let bare = |pointer| cx.unit.uncast(pointer);
    let is_pointer = |&(_, &it): &(usize, &ExprId)| {
        cx.unit.types.is_pointer(cx.unit.ty(bare(it))) && !cx.unit.is_constant(bare(it))
    };
    let pointers = || arguments.iter().enumerate().take(64).filter(is_pointer);
    let clash = pointers().filter(|(index, _)| mask >> index & 1 != 0).find_map(|(index, &own)| {
        pointers()
            .find(|&(other, &it)| other != index && same_value(cx.unit, bare(own), bare(it)))
            .map(|it| (own, *it.1))
    });
    if let Some((own, other)) = clash.filter(|_| cx.is_live) {
        let message = format!(
            "'{}' is given this pointer twice, but its parameter is 'restrict'",
            cx.symbol_name(function)
        );
        let other = cx.span(other);
        cx.warn(Warning::Restrict, cx.span(own), message).range(other);
    }
}

/// A test of a parameter that the function's own attribute says is not null.
pub(super) fn check_nonnull_test(cx: &mut Context, pointer: ExprId) {
    let Some(function) =
        cx.function.filter(|it| cx.wants(Warning::NonnullCompare) && cx.call_checks.contains_key(it))
    else {
        return;
    };
    let parameter =
        if let ExprKind::Symbol(id) = cx.kind(pointer) { Some(id) } else { cx.unchanged_parameter(pointer) };
    if let Definition::Function(body) = &cx.unit.symbols[function].definition
        && let Some(index) = body.parameters.iter().position(|&own| Some(own) == parameter)
        && call::must_not_be_null(cx, function, index)
        && cx.types.is_pointer(cx.ty(pointer))
        && !cx.has_flag(body.parameters[index], SymbolFlags::ASSIGNED | SymbolFlags::ADDRESS_TAKEN)
    {
        let message = format!(
            "'{}' is declared 'nonnull', and yet it is tested",
            cx.symbol_name(body.parameters[index])
        );
        cx.warn(Warning::NonnullCompare, cx.span(pointer), message);
    }
}

/// The operands are as they were written.
pub(super) fn check_array_comparison(cx: &mut Context, operator: Operator, operands: [ExprId; 2], at: Span) {
    let is_array = |&it: &ExprId| cx.types.is_array(cx.ty(it)) && !matches!(cx.kind(it), ExprKind::String(_));
    if matches!(operator, Operator::Compare(_)) && operands.iter().all(is_array) && !at.first.is_from_macro()
    {
        cx.warn(
            Warning::ArrayCompare,
            at,
            "this compares the addresses of two arrays, and not their elements",
        );
    }
}
