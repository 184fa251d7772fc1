//! Finding an access to an array with a constant index that the array does not have.

use super::*;

pub(super) struct OutOfBounds {
    pub(super) array: Name,
    pub(super) length: u64,
    pub(super) index: i128,
    pub(super) span: Span,
}

impl OutOfBounds {
    /// Of a place that is read or written. An array that ends a struct may stand for a longer one.
    pub(super) fn of(unit: &Unit, place: ExprId) -> Option<OutOfBounds> {
        let Unit { exprs, types, symbols, .. } = unit;
        let ExprKind::Deref(element) = exprs[place].kind else { return None };
        let ExprKind::PointerOffset { pointer, index, scale } = exprs[element].kind else { return None };
        let ExprKind::AddressOf(array) = exprs[pointer].kind else { return None };
        let TypeKind::Array { element, length: ArrayLength::Fixed(length @ 1..) } =
            types.kind(exprs[array].ty)
        else {
            return None;
        };
        let array = match exprs[array].kind {
            ExprKind::Symbol(id) => symbols[id].name?,
            ExprKind::Member { field, .. } if !unit.may_be_flexible(array) => types.fields[field].name?,
            _ => return None,
        };
        let (index, span) = (unit.integer_value(index)?, exprs[index].span);
        let is_by_elements = types.pointee(exprs[pointer].ty) == Some(element) && scale.bytes() > 0;
        (is_by_elements && !(0..length.into()).contains(&index) && !exprs[place].span.last.is_from_macro())
            .then_some(OutOfBounds { array, length, index, span })
    }
}
