//! The builtins that take a type, and so have a syntax of their own.

use crate::sema::*;

#[derive(Clone, Copy)]
pub(crate) enum TypedBuiltin {
    VaArg,
    OffsetOf,
    TypesCompatible,
    ConvertVector,
    HasAttribute,
}

impl TypedBuiltin {
    pub(crate) fn named(name: &str) -> Option<TypedBuiltin> {
        Some(match name {
            "__builtin_va_arg" => TypedBuiltin::VaArg,
            "__builtin_offsetof" => TypedBuiltin::OffsetOf,
            "__builtin_types_compatible_p" => TypedBuiltin::TypesCompatible,
            "__builtin_has_attribute" => TypedBuiltin::HasAttribute,
            "__builtin_convertvector" => TypedBuiltin::ConvertVector,
            _ => return None,
        })
    }
}

impl Typer<'_> {
    pub(crate) fn va_arg(&mut self, list: ExprId, name: TypeName, span: Span) -> ExprId {
        if self.types().is_variable_length(name.ty) && self.types().is_record(name.ty) {
            let ty = self.unit.types.pointer_to(name.ty);
            let address = self.va_arg(list, TypeName { ty, ..name }, span);
            let copy = self.dereference(address, span);
            return self.value(copy);
        }
        let is_microsoft = self.is_microsoft_list(list);
        let Some(list) = (if is_microsoft { Some(list) } else { self.va_list_address(list) }) else {
            return self.error_node(span);
        };
        let (types, ty) = (self.types(), name.ty.unqualified());
        if !types.is_complete(ty) || types.is_array(ty) {
            return self
                .invalid(name.span, format!("'va_arg' cannot fetch a value of type {}", self.quote(ty)));
        }
        let passed = types.argument_promoted(ty);
        if !types.compatible(ty, passed) {
            let message = format!(
                "{} is promoted to {} when it is passed through '...'",
                self.quote(ty),
                self.quote(passed)
            );
            self.warn(Warning::Varargs, name.span, message);
        }
        let value = match is_microsoft {
            true => self.next_microsoft_argument(list, passed, span),
            false => self.add_builtin(Builtin::VaArg, &[list], passed, span),
        };
        let value = self.convert(value, ty);
        self.after(name.setup.as_slice(), value)
    }

    /// Whether this is a `__builtin_ms_va_list` variable, which points to the next of a row of words.
    pub(super) fn is_microsoft_list(&self, list: ExprId) -> bool {
        self.platform.has_microsoft_convention()
            && self.is_lvalue(list)
            && self.types().pointee(self.ty(list)) == Some(Type::CHAR)
    }

    /// A value that does not fill a power of two of its word's bytes is passed by its address.
    fn next_microsoft_argument(&mut self, list: ExprId, ty: Type, span: Span) -> ExprId {
        let word = self.integer(self.types().pointer_size().into(), Type::INT, span);
        let next = self.compound_assign(BinaryOp::Add, list, word, span);
        let mut address = self.binary(Operator::Arithmetic(BinaryOp::Subtract), next, word, span);
        let pointer = self.unit.types.pointer_to(ty);
        if !matches!(self.types().size_of(ty), 1 | 2 | 4 | 8) {
            let indirect = self.unit.types.pointer_to(pointer);
            address = self.read_as(address, indirect, span);
        }
        self.read_as(address, pointer, span)
    }

    fn read_as(&mut self, address: ExprId, pointer: Type, span: Span) -> ExprId {
        let address = self.convert(address, pointer);
        let place = self.dereference(address, span);
        self.unit.exprs[place].ty = self.unit.types.aliasing(self.unit.exprs[place].ty);
        self.value(place)
    }

    /// An object of a type at address zero, to which the parser applies the designators of an `offsetof`.
    pub(crate) fn offset_origin(&mut self, name: TypeName) -> ExprId {
        let pointer = self.unit.types.pointer_to(name.ty);
        let null = self.integer(0, pointer, name.span);
        self.dereference(null, name.span)
    }

    pub(crate) fn offset_of(&mut self, place: ExprId, span: Span) -> ExprId {
        if self.bit_field_of(place).is_some() {
            return self.invalid(span, "'offsetof' on a bit-field");
        }
        self.unit.exprs[place].ty = self.ty(place).unqualified();
        let address = self.address_of(place, span);
        let offset = self.convert(address, self.types().size_type());
        self.unit.exprs[offset].flags -= ExprFlags::LOOSE;
        offset
    }

    pub(crate) fn types_compatible(&mut self, a: TypeName, b: TypeName, span: Span) -> ExprId {
        self.integer(self.types().compatible_unqualified(a.ty, b.ty).into(), Type::INT, span)
    }

    pub(crate) fn convert_vector(&mut self, operand: ExprId, name: TypeName, span: Span) -> ExprId {
        let value = self.value(operand);
        match (self.vector_shape(self.ty(value)), self.vector_shape(name.ty)) {
            (Some((_, from)), Some((_, to))) if from == to => {
                self.add_builtin(Builtin::ConvertVector, &[value], name.ty.unqualified(), span)
            }
            _ if self.is_error(value) || self.types().is_error(name.ty) => self.error_node(span),
            _ => self.invalid(
                span,
                "'__builtin_convertvector' needs two vector types with the same number of lanes",
            ),
        }
    }
}
