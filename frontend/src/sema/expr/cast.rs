//! Casts (C17 6.5.4), with GNU C's casts to a union and among vectors.

use crate::sema::*;

impl Typer<'_> {
    pub(crate) fn cast(&mut self, name: TypeName, operand: ExprId, span: Span) -> ExprId {
        let value = self.value(operand);
        let to = name.ty.unqualified();
        if self.is_error(value) || self.types().is_error(to) {
            return self.error_node(span);
        }
        let Some(converted) = self.convert_explicitly(value, to, span) else {
            return self
                .invalid(span, format!("cannot cast {} to {}", self.quote_type_of(value), self.quote(to)));
        };
        if let ExprKind::Call { .. } = self.kind(value) {
            self.note(Construct::ResultCast(value, to));
        }
        let result = self.restate(converted, to, span);
        // An integer constant expression may cast only arithmetic types to integer types.
        if self.types().is_pointer(self.ty(value)) {
            self.mark(result, ExprFlags::LOOSE);
        }
        self.mark(result, ExprFlags::CAST);
        self.after(name.setup.as_slice(), result)
    }

    fn convert_explicitly(&mut self, value: ExprId, to: Type, span: Span) -> Option<ExprId> {
        use TypeKind::*;
        let (types, from) = (self.types(), self.ty(value));
        let same_size = types.size_of(from) == types.size_of(to);
        // As with gcc, an enumeration may travel in a pointer without a word.
        let is_plain = |ty| !matches!(types.kind(ty), Enum(_)) && !types.is_bool(ty);
        match (types.kind(from), types.kind(to)) {
            (_, Void) => {}
            (_, Enum(_)) if !types.is_complete(to) => return None,
            _ if types.is_arithmetic(from) && types.is_arithmetic(to) => {}
            (Pointer(source), Pointer(target)) if types.is_function(source) != types.is_function(target) => {
                if !self.is_null_pointer_constant(value) {
                    self.pedantic(
                        span,
                        "ISO C forbids casts between pointers to functions and pointers to objects",
                    );
                }
            }
            (Pointer(_), Pointer(target)) => self.note(Construct::PointerCast(value, target, span)),
            (Pointer(_) | NullPtr, _) if types.is_bool(to) => {}
            (_, Pointer(_) | NullPtr) if self.is_null_pointer_constant(value) => {}
            (Pointer(_), _) if types.is_integer(to) => {
                if types.size_of(to) < types.size_of(from) && !self.is_constant(value) && is_plain(to) {
                    let message = format!(
                        "cast from {} to the smaller integer type {}",
                        self.quote(from),
                        self.quote(to)
                    );
                    self.warn(Warning::PointerToIntCast, span, message);
                }
            }
            (_, Pointer(_)) if types.is_integer(from) => {
                if types.size_of(from) < types.size_of(to) && !self.is_constant(value) && is_plain(from) {
                    let message = format!(
                        "cast to {} from the smaller integer type {}",
                        self.quote(to),
                        self.quote(from)
                    );
                    self.warn(Warning::IntToPointerCast, span, message);
                }
            }
            (Vector { .. }, Vector { .. }) if same_size => {}
            (Vector { .. }, Int(_) | Enum(_)) | (Int(_) | Enum(_), Vector { .. })
                if same_size && !types.is_bool(to) => {}
            (_, Record(_)) if types.compatible(from, to) => {
                self.pedantic(span, "ISO C forbids casting a struct or union")
            }
            (_, Record(id)) if types.records[id].is_union => {
                types.fields_of(id).find(|field| {
                    field.bit_field.is_none() && types.compatible_unqualified(field.ty, from)
                })?;
                self.pedantic(span, "ISO C forbids casts to a union type");
                return Some(self.union_holding(value, to, span));
            }
            _ => return None,
        }
        Some(self.convert(value, to))
    }

    /// A value of a union type, whose member of the type of `value` holds it.
    pub(super) fn union_holding(&mut self, value: ExprId, union: Type, span: Span) -> ExprId {
        let clear = self.types().size_of(self.ty(value)) < self.types().size_of(union);
        let stores = vec![InitialStore { offset: 0, bit_field: None, value }];
        let place = self.temporary(Initializer { clear, stores }, union, span);
        self.value(place)
    }
}
