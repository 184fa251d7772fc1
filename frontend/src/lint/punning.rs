//! `-Wstrict-aliasing`: an object's address is cast and at once accessed as a type that cannot alias it (C17 6.5p7).

use super::*;

/// Records that nest deeper are taken to hold anything.
const DEEPEST: u32 = 4;

/// Whether an object of type `whole` may have a part that an access of type `part` can reach.
fn may_hold(types: &Types, whole: Type, part: Type, depth: u32) -> bool {
    let whole = types.innermost_element(whole);
    if let TypeKind::Record(id) = types.kind(whole) {
        return depth == DEEPEST
            || !types.records[id].complete
            || types.may_alias(whole)
            || types.kind(whole) == types.kind(part)
            || types.fields_of(id).take(64).any(|field| may_hold(types, field.ty, part, depth + 1))
            || types.records[id].fields.len() > 64;
    }
    let is_plain = types.is_real(whole) || types.is_pointer(whole);
    let class = |ty| (types.is_float(ty), types.is_pointer(ty), types.is_record(ty), types.size_of(ty));
    !is_plain || types.size_of(whole) == 1 || types.may_alias(whole) || class(whole) == class(part)
}

fn lies_in_union(unit: &Unit, place: ExprId) -> bool {
    match unit.kind(place) {
        ExprKind::Member { base, .. } => {
            unit.types.record(unit.ty(base)).is_some_and(|it| it.is_union) || lies_in_union(unit, base)
        }
        _ => unit.subscripted_array(place).is_some_and(|array| lies_in_union(unit, array)),
    }
}

/// `pointer` is dereferenced.
pub(super) fn check(cx: &mut Context, pointer: ExprId) {
    let types = &cx.unit.types;
    if let ExprKind::Cast(_, inner) = cx.kind(pointer)
        && cx.options.strict_aliasing
        && let ExprKind::AddressOf(place) = cx.kind(inner)
        && let ExprKind::Symbol(_) | ExprKind::Member { .. } = cx.kind(place)
        && let (own, Some(ty)) = (cx.ty(place), types.pointee(cx.ty(pointer)))
        && !types.is_array(own)
        && !types.is_array(ty)
        && !lies_in_union(cx, place)
        && !may_hold(types, own, ty, 0)
        && !may_hold(types, ty, own, 0)
    {
        let message = format!("an object of type {} is accessed as {}", cx.quote(own), cx.quote(ty));
        cx.warn(Warning::StrictAliasing, cx.span(pointer), message);
    }
}
