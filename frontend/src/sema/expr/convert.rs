//! Conversions (C17 6.3). These check nothing: whoever asks for one knows that it is allowed.

use crate::sema::*;

impl Typer<'_> {
    /// The value of an expression: a place is read, and an array or a function decays to a pointer.
    #[inline]
    pub(crate) fn value(&mut self, expr: ExprId) -> ExprId {
        match self.kind(expr) {
            kind if kind.is_place() => self.read(expr),
            ExprKind::Assign { place, .. } => {
                self.flag_variable(place, SymbolFlags::READ);
                expr
            }
            _ => expr,
        }
    }

    fn read(&mut self, place: ExprId) -> ExprId {
        let (ty, span) = (self.ty(place), self.span(place));
        let root = self.flag_variable(place, SymbolFlags::READ);
        match self.types().kind(ty) {
            TypeKind::Error => self.error_node(span),
            TypeKind::Array { .. } if let Some(variable) = self.register_variable(place) => {
                self.refuse_register_address(variable, span)
            }
            TypeKind::Array { element, .. } => self.address_as(place, element, span),
            TypeKind::Function(_) => self.address_as(place, ty, span),
            TypeKind::Void => {
                let address = self.address_as(place, ty, span);
                self.convert(address, Type::VOID)
            }
            TypeKind::Record(_) | TypeKind::Enum(_) if !self.types().is_complete(ty) => {
                self.invalid_operand(place, "cannot use a value of incomplete type")
            }
            kind => {
                if matches!(kind, TypeKind::Record(_)) {
                    self.mention_size(ty, span);
                }
                let load = self.add(ExprKind::Load(place), ty.unqualified(), span);
                match root {
                    Some(symbol) if self.has_flag(symbol, SymbolFlags::CONSTEXPR) => {
                        self.folded(load).unwrap_or(load)
                    }
                    _ => load,
                }
            }
        }
    }

    /// Sets flags on the variable that a place is, or is a part of.
    #[inline]
    pub(in crate::sema) fn flag_variable(&mut self, place: ExprId, flags: SymbolFlags) -> Option<SymbolId> {
        let (ExprKind::Symbol(symbol) | ExprKind::Temporary { symbol, .. }) =
            self.kind(self.whole_object(place))
        else {
            let array = self.holding_variable(place)?;
            self.unit.symbols[array].flags |= flags;
            return None;
        };
        self.unit.symbols[symbol].flags |= flags;
        Some(symbol)
    }

    /// The address of a place, as a pointer to `pointee`.
    pub(in crate::sema) fn address_as(&mut self, place: ExprId, pointee: Type, span: Span) -> ExprId {
        self.flag_variable(place, SymbolFlags::ADDRESS_TAKEN | SymbolFlags::READ);
        let pointer = self.unit.types.pointer_to(pointee);
        self.add(ExprKind::AddressOf(place), pointer, span)
    }

    /// What the integer promotions make of a type, or of a bit-field of that type.
    pub(in crate::sema) fn promoted_type(&self, ty: Type, bit_field: Option<BitField>) -> Type {
        match bit_field {
            Some(field) if field.width <= 32 && self.types().int_kind(ty).is_some() => {
                if field.width < 32 || self.types().is_signed(ty) { Type::INT } else { Type::UNSIGNED }
            }
            _ => self.types().promoted(ty),
        }
    }

    pub(in crate::sema) fn promote(&mut self, value: ExprId) -> ExprId {
        let promoted = self.promoted_type(self.ty(value), self.source_bit_field(value));
        self.convert(value, promoted)
    }

    /// The default argument promotions.
    pub(in crate::sema) fn promote_argument(&mut self, value: ExprId) -> ExprId {
        let value = self.promote(value);
        self.convert(value, self.types().argument_promoted(self.ty(value)))
    }

    /// The type in which two arithmetic values meet, by the usual arithmetic conversions.
    pub(in crate::sema) fn common_type(&mut self, a: ExprId, b: ExprId) -> Type {
        let real_type = |value: ExprId| match self.types().kind(self.ty(value)) {
            TypeKind::Complex(part) => (part, true),
            _ => (self.promoted_type(self.ty(value), self.source_bit_field(value)), false),
        };
        let ((x, x_is_complex), (y, y_is_complex)) = (real_type(a), real_type(b));
        let common = self.unit.types.common_real(x, y);
        if x_is_complex || y_is_complex { self.unit.types.add(TypeKind::Complex(common)) } else { common }
    }

    /// Converts a value.
    #[inline]
    pub(in crate::sema) fn convert(&mut self, value: ExprId, to: Type) -> ExprId {
        let from = self.ty(value);
        if from == to || self.types().kind(from) == self.types().kind(to) {
            value
        } else {
            self.change_type(value, to.unqualified())
        }
    }

    fn change_type(&mut self, value: ExprId, to: Type) -> ExprId {
        use TypeKind::*;
        let span = self.span(value);
        let (cast, operand) = match (self.types().kind(self.ty(value)), self.types().kind(to)) {
            (Error, _) | (_, Error) => return self.error_node(span),
            (_, Void) => (Cast::ToVoid, value),
            _ if self.types().is_bool(to) => (Cast::ToBool, self.truth_value(value)),
            (Complex(_), _) | (_, Complex(_)) => return self.convert_complex(value, to),
            (Vector { .. } | Record(_), _) | (_, Vector { .. }) => (Cast::Reinterpret, value),
            (Float(_), Float(_)) => (Cast::Float, value),
            (Float(_), _) => (Cast::FloatToInteger, value),
            (_, Float(_)) => (Cast::IntegerToFloat, value),
            _ => (Cast::Integer, value),
        };
        self.add(ExprKind::Cast(cast, operand), to, span)
    }

    /// A scalar value as a condition.
    pub(in crate::sema) fn truth_value(&mut self, value: ExprId) -> ExprId {
        let (ty, span) = (self.ty(value), self.span(value));
        if !matches!(
            self.types().kind(ty),
            TypeKind::Float(_) | TypeKind::Complex(_) | TypeKind::LongBitInt { .. }
        ) {
            return value;
        }
        let zero = self.zero(ty, span);
        self.compare_converted(CompareOp::NotEqual, value, zero, span)
    }

    /// Checks that an expression is a scalar, and makes it a condition.
    pub(crate) fn condition(&mut self, expr: ExprId) -> ExprId {
        self.note(Construct::Condition(expr));
        let value = self.value(expr);
        if !self.types().is_scalar(self.ty(value)) {
            return self.invalid_operand(value, "a condition must be a scalar, but this has type");
        }
        self.truth_value(value)
    }

    /// An expression whose value is not wanted.
    pub(crate) fn discard(&mut self, expr: ExprId) -> ExprId {
        self.note(Construct::Discarded(expr));
        if self.kind(expr).is_place() { self.read(expr) } else { expr }
    }
}
