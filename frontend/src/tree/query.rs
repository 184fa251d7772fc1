//! Questions about the form of expressions, which checking, the lints and lowering all ask.

use super::*;
use crate::source::{Pos, Span};
use crate::types::{ArrayLength, BitField, TypeKind};

impl Unit {
    #[inline]
    pub(crate) fn ty(&self, expr: ExprId) -> Type {
        self.exprs[expr].ty
    }

    #[inline]
    pub(crate) fn kind(&self, expr: ExprId) -> ExprKind {
        self.exprs[expr].kind
    }

    #[inline]
    pub(crate) fn span(&self, expr: ExprId) -> Span {
        self.exprs[expr].span
    }

    #[inline]
    pub(crate) fn is(&self, expr: ExprId, flags: ExprFlags) -> bool {
        self.exprs[expr].flags.intersects(flags)
    }

    #[inline]
    pub(crate) fn is_error(&self, expr: ExprId) -> bool {
        self.types.is_error(self.ty(expr))
    }

    pub(crate) fn is_constant(&self, expr: ExprId) -> bool {
        matches!(self.kind(expr), ExprKind::Integer(_) | ExprKind::Float(_))
    }

    /// The place that a place is a member or a part of.
    #[inline]
    pub(crate) fn whole_object(&self, mut place: ExprId) -> ExprId {
        while let ExprKind::Member { base, .. } | ExprKind::Part { base, .. } | ExprKind::Lane { base, .. } =
            self.kind(place)
        {
            place = base;
        }
        place
    }

    pub(crate) fn types(&self) -> &Types {
        &self.types
    }

    pub(crate) fn has_flag(&self, symbol: SymbolId, flags: SymbolFlags) -> bool {
        self.symbols[symbol].flags.intersects(flags)
    }

    pub(crate) fn has_fixed_address(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol].storage == Storage::Static
            && !(self.has_flag(symbol, SymbolFlags::NESTED)
                && self.closures[&symbol].entrance != Entrance::Plain)
    }

    pub(crate) fn is_global_register(&self, symbol: SymbolId) -> bool {
        self.has_flag(symbol, SymbolFlags::REGISTER) && self.symbols[symbol].linkage != Linkage::None
    }

    pub(crate) fn is_lvalue(&self, expr: ExprId) -> bool {
        self.kind(expr).is_place() && !self.is(self.whole_object(expr), ExprFlags::NOT_LVALUE)
    }

    /// The bit-field that a place is.
    pub(crate) fn bit_field_of(&self, place: ExprId) -> Option<BitField> {
        match self.kind(place) {
            ExprKind::Member { field, .. } => self.types.fields[field].bit_field,
            _ => None,
        }
    }

    /// The bit-field that a value was taken from, whose width decides how it is promoted.
    pub(crate) fn source_bit_field(&self, value: ExprId) -> Option<BitField> {
        if self.is(value, ExprFlags::CAST) {
            return None;
        }
        match self.kind(value) {
            ExprKind::Load(place) | ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } => {
                self.bit_field_of(place)
            }
            ExprKind::Comma(_, last) | ExprKind::Statements { result: Some(last), .. } => {
                self.source_bit_field(last)
            }
            _ => None,
        }
    }

    pub(crate) fn is_null_pointer_constant(&self, value: ExprId) -> bool {
        let types = &self.types;
        let is_zero = self.integer_value(value) == Some(0) && !self.is(value, ExprFlags::LOOSE);
        match types.kind(self.ty(value)) {
            TypeKind::NullPtr => true,
            TypeKind::Pointer(pointee) => {
                is_zero && types.is_void(pointee) && pointee.qualifiers().is_empty()
            }
            _ => is_zero,
        }
    }

    /// Whether a pointer is the address in `array[index]`, where `array` is no pointer.
    pub(crate) fn is_subscript_of_array(&self, pointer: ExprId) -> bool {
        let ExprKind::PointerOffset { pointer: start, .. } = self.kind(pointer) else { return false };
        let ExprKind::AddressOf(array) = self.kind(start) else { return false };
        let element = self.types.element(self.ty(array)).map(Type::unqualified);
        self.is(pointer, ExprFlags::SUBSCRIPT)
            && element == self.types.pointee(self.ty(start)).map(Type::unqualified)
    }

    /// The array that a place is an element of, if it was written with brackets.
    pub(crate) fn subscripted_array(&self, place: ExprId) -> Option<ExprId> {
        let ExprKind::Deref(pointer) = self.kind(place) else { return None };
        let ExprKind::PointerOffset { pointer: start, .. } = self.kind(pointer) else { return None };
        let ExprKind::AddressOf(array) = self.kind(start) else { return None };
        self.is_subscript_of_array(pointer).then_some(array)
    }

    /// The variable that a place is, or is a member or an element of.
    pub(crate) fn holding_variable(&self, mut place: ExprId) -> Option<SymbolId> {
        while let Some(array) = self.subscripted_array(self.whole_object(place)) {
            place = array;
        }
        if let ExprKind::Symbol(id) = self.kind(self.whole_object(place)) { Some(id) } else { None }
    }

    /// A pointer as it was before it was converted to other pointer types.
    pub(crate) fn uncast(&self, mut pointer: ExprId) -> ExprId {
        while let ExprKind::Cast(Cast::Integer | Cast::Reinterpret, inner) = self.kind(pointer)
            && self.types.is_pointer(self.ty(inner))
        {
            pointer = inner;
        }
        pointer
    }

    /// A place on the line of a binary operator.
    pub(crate) fn operator_position(&self, expr: ExprId) -> Pos {
        self.operators.get(&expr).copied().unwrap_or(self.span(expr).first)
    }

    /// The function that a direct call calls.
    pub(crate) fn called_function(&self, callee: ExprId) -> Option<SymbolId> {
        let ExprKind::AddressOf(place) = self.kind(callee) else { return None };
        let ExprKind::Symbol(symbol) = self.kind(place) else { return None };
        Some(symbol)
    }

    /// The narrow string literal that an expression is or points to, without its terminator.
    pub(crate) fn literal_bytes(&self, expr: ExprId) -> Option<&[u8]> {
        match self.kind(expr) {
            ExprKind::String(string) if self.types.size_of(self.types.element(self.ty(expr))?) == 1 => {
                self.strings[string].split_last().map(|(_, text)| text)
            }
            ExprKind::AddressOf(inner) | ExprKind::Cast(Cast::Integer, inner) => self.literal_bytes(inner),
            _ => None,
        }
    }

    /// The literal that an argument points to, up to its first null character.
    pub(crate) fn c_string(&self, argument: ExprId) -> Option<&[u8]> {
        self.literal_bytes(argument)?.split(|&byte| byte == 0).next()
    }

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
