//! Questions about the form of expressions, which checking, the lints and lowering all ask.

use super::*;
use crate::types::{ArrayLength, TypeKind};

impl Unit {
    /// The parameter whose value a pointer is, if nothing ever changes that parameter.
    pub(crate) fn unchanged_parameter(&self, pointer: ExprId) -> Option<SymbolId> {
        match self.exprs[pointer].kind {
            ExprKind::Cast(Cast::Integer, inner) => self.unchanged_parameter(inner),
            ExprKind::Load(place) if let ExprKind::Symbol(id) = self.exprs[place].kind => {
                let of_interest = SymbolFlags::PARAMETER | SymbolFlags::ASSIGNED | SymbolFlags::ADDRESS_TAKEN;
                (self.symbols[id].flags & of_interest == SymbolFlags::PARAMETER).then_some(id)
            }
            _ => None,
        }
    }

    /// Whether a member is an array that ends its record and may stand for a longer one.
    pub(crate) fn may_be_flexible(&self, member: ExprId) -> bool {
        let is_short_enough = match self.types.kind(self.type_of(member)) {
            TypeKind::Array { length: ArrayLength::Fixed(length), .. } => {
                [true, length <= 1, length == 0, false][usize::from(self.strict_flex_arrays)]
            }
            kind => matches!(kind, TypeKind::Array { .. }),
        };
        is_short_enough && self.ends_its_object(member)
    }

    fn ends_its_object(&self, place: ExprId) -> bool {
        let ExprKind::Member { base, field } = self.exprs[place].kind else { return true };
        let record = self.types.record(self.type_of(base));
        record.is_some_and(|record| record.is_union || record.field_ids().next_back() == Some(field))
            && self.ends_its_object(base)
    }

    /// How many bytes follow a pointer in its variable, or in its innermost member, if the expression shows it.
    pub(crate) fn bytes_after(&self, pointer: ExprId, within_member: bool) -> Option<i128> {
        let Expr { kind, flags, .. } = self.exprs[pointer];
        match kind {
            _ if flags.contains(ExprFlags::EFFECTS) => None,
            ExprKind::Cast(Cast::Integer, inner) => self.bytes_after(inner, within_member),
            ExprKind::PointerOffset { pointer, index, scale } => Some(
                self.bytes_after(pointer, within_member)?
                    - self.integer_value(index)? * i128::from(scale.bytes()),
            ),
            ExprKind::AddressOf(place) => self.bytes_from(place, within_member),
            _ => None,
        }
    }

    fn bytes_from(&self, place: ExprId, within_member: bool) -> Option<i128> {
        let ty = self.type_of(place);
        let own_size = self.types.constant_size(ty).map(i128::from);
        match self.exprs[place].kind {
            ExprKind::Symbol(_) | ExprKind::String(_)
                if !self.types.record(ty).is_some_and(|it| it.is_flexible) =>
            {
                own_size
            }
            ExprKind::Deref(pointer) => self.bytes_after(pointer, within_member),
            ExprKind::Member { .. } if within_member && !self.may_be_flexible(place) => own_size,
            ExprKind::Member { base, field } => {
                let rest =
                    self.bytes_from(base, within_member)? - i128::from(self.types.fields[field].offset);
                if within_member { own_size } else { Some(rest) }
            }
            _ => None,
        }
    }
}
