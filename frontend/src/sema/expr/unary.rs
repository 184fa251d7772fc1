//! The unary operators that compute: `+`, `-`, `~`, `!`, `sizeof` and `_Alignof`.

use crate::sema::*;

impl Typer<'_> {
    /// `+operand` for `None`.
    pub(crate) fn unary(&mut self, op: Option<UnaryOp>, operand: ExprId, span: Span) -> ExprId {
        if op == Some(UnaryOp::Not) {
            let condition = self.condition(operand);
            return if self.is_error(condition) {
                condition
            } else {
                self.add(ExprKind::Unary(UnaryOp::Not, condition), Type::INT, span)
            };
        }
        let value = self.value(operand);
        if op == Some(UnaryOp::Complement) {
            self.note(Construct::Complement(value, span));
        }
        let value = self.promote(value);
        let (types, ty) = (self.types(), self.ty(value));
        let element = if types.is_vector(ty) { types.element(ty).unwrap_or(ty) } else { ty };
        if !types.is_arithmetic(element) || (op == Some(UnaryOp::Complement) && types.is_float(element)) {
            return self.invalid_operand(value, "a unary operator cannot take an operand of type");
        }
        match op {
            None => {
                self.traditional(span, "a unary '+'");
                let copy = self.restate(value, ty, span);
                self.mark(copy, ExprFlags::CAST)
            }
            Some(op) if types.is_complex(ty) => self.complex_unary(op, value, span),
            Some(op) => {
                if op == UnaryOp::Negate {
                    self.note(Construct::Negation(value, span));
                }
                self.add(ExprKind::Unary(op, value), ty, span)
            }
        }
    }

    /// The size of a complete type, as a `size_t` that may have to be computed at run time.
    pub(in crate::sema) fn size_in_bytes(&mut self, ty: Type, span: Span) -> ExprId {
        let size_type = self.types().size_type();
        match self.types().kind(ty) {
            TypeKind::Array { element, length } if self.types().is_variable_length(ty) => {
                let count = match length {
                    ArrayLength::Fixed(length) => self.integer(length.into(), size_type, span),
                    ArrayLength::Variable(symbol) => self.symbol_place(symbol, span),
                    ArrayLength::Unknown | ArrayLength::Unspecified => self.integer(1, size_type, span),
                };
                let (count, each) = (self.value(count), self.size_in_bytes(element, span));
                self.add_binary(BinaryOp::Multiply, count, each, span)
            }
            TypeKind::Record(id) if let Some(size) = self.types().records[id].variable_size => {
                let size = self.symbol_place(size, span);
                self.value(size)
            }
            // GNU C gives `void` and functions the size 1.
            _ => self.integer(self.types().constant_size(ty).unwrap_or(1).into(), size_type, span),
        }
    }

    /// Checks that `operator` can ask about a type's size.
    pub(in crate::sema) fn is_measurable(&mut self, ty: Type, operator: &str, span: Span) -> bool {
        match self.types().kind(ty) {
            TypeKind::Error => false,
            TypeKind::Void | TypeKind::Function(_) => {
                if self.quiet.extension == 0 {
                    self.warn(
                        Warning::PointerArith,
                        span,
                        format!("{operator} on {} is a GNU extension", self.quote(ty)),
                    );
                }
                true
            }
            _ if self.types().is_complete(ty) => true,
            _ => {
                self.error(span, format!("{operator} on incomplete type {}", self.quote(ty)));
                false
            }
        }
    }

    pub(crate) fn size_of_type(&mut self, name: TypeName, span: Span) -> ExprId {
        if !self.is_measurable(name.ty, "'sizeof'", span) {
            return self.error_node(span);
        }
        let size = self.size_in_bytes(name.ty, span);
        if self.types().is_pointer(name.ty) {
            self.note(Construct::SizeOfPointer(name.ty, size));
        }
        if self.types().is_variable_length(name.ty) { self.after(name.setup.as_slice(), size) } else { size }
    }

    pub(crate) fn size_of_expr(&mut self, operand: ExprId, span: Span) -> ExprId {
        if self.bit_field_of(operand).is_some() {
            return self.invalid(span, "'sizeof' on a bit-field");
        }
        let name = self.type_of_operand(operand);
        let size = self.size_of_type(name, span);
        self.note(Construct::SizeOf { operand, size });
        size
    }

    /// The type of the operand of `sizeof` or `typeof`, which is evaluated only if it is variably modified.
    pub(crate) fn type_of_operand(&mut self, operand: ExprId) -> TypeName {
        self.flag_variable(operand, SymbolFlags::READ);
        let ty = self.ty(operand);
        let setup = self.types().is_variably_modified(ty).then(|| self.value(operand));
        TypeName { ty, span: self.span(operand), setup }
    }

    pub(crate) fn align_of_type(&mut self, name: TypeName, span: Span) -> ExprId {
        if !self.is_measurable(name.ty, "'_Alignof'", span) {
            return self.error_node(span);
        }
        self.integer(self.types().align_of(name.ty).into(), self.types().size_type(), span)
    }

    pub(crate) fn align_of_expr(&mut self, operand: ExprId, span: Span) -> ExprId {
        let name = self.type_of_operand(operand);
        let align = match self.kind(operand) {
            _ if self.bit_field_of(operand).is_some() => {
                return self.invalid(span, "'_Alignof' on a bit-field");
            }
            ExprKind::Symbol(symbol) => self.unit.symbol_alignment(symbol),
            ExprKind::Member { field, .. } => self.types().fields[field].align,
            _ => return self.align_of_type(name, span),
        };
        self.integer(align.into(), self.types().size_type(), span)
    }

    /// The operand of `_Alignas` or `aligned`. Zero asks for nothing, and also stands for an error.
    pub(crate) fn requested_alignment(&mut self, alignment: ExprId) -> u32 {
        const LARGEST: i128 = 1 << 28;
        match self.constant_value(alignment, "an alignment") {
            None | Some(0) => 0,
            Some(value @ 1..=LARGEST) if (value as u32).is_power_of_two() => value as u32,
            Some(_) => {
                self.error(
                    self.span(alignment),
                    format!("an alignment must be a power of two, at most {LARGEST}"),
                );
                0
            }
        }
    }

    /// The type itself, unless `ptrdiff_t` could not span it.
    pub(in crate::sema) fn within_size_limit(&mut self, ty: Type, span: Span) -> Type {
        if self.types().size_of(ty) >> (self.types().pointer_size() * 8 - 1) == 0 {
            return ty;
        }
        self.error(span, format!("type {} is too large", self.quote(ty)));
        Type::ERROR
    }
}
