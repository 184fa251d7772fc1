//! Expressions that designate something: members, elements, and `*` and `&`.

use crate::sema::*;

impl Typer<'_> {
    pub(crate) fn parenthesized(&mut self, expr: ExprId, span: Span) -> ExprId {
        self.unit.exprs[expr].span = span;
        self.mark(expr, ExprFlags::PARENTHESIZED)
    }

    /// `base.name`, or `base->name`.
    pub(crate) fn member(
        &mut self,
        base: ExprId,
        through_pointer: bool,
        name: Name,
        name_span: Span,
    ) -> ExprId {
        let span = self.span(base).to(name_span);
        let base = if through_pointer {
            let pointer = self.value(base);
            match self.types().pointee(self.ty(pointer)) {
                Some(pointee) => self.add(ExprKind::Deref(pointer), pointee, self.span(base)),
                None if self.types().is_record(self.ty(pointer)) => {
                    return self.invalid(
                        span,
                        format!("{} is not a pointer; did you mean '.'?", self.quote_type_of(base)),
                    );
                }
                None => {
                    return self.invalid_operand(
                        pointer,
                        "'->' needs a pointer to a struct or union, but this has type",
                    );
                }
            }
        } else if self.types().pointee(self.ty(base)).is_some_and(|pointee| self.types().is_record(pointee)) {
            return self
                .invalid(span, format!("{} is a pointer; did you mean '->'?", self.quote_type_of(base)));
        } else {
            base
        };
        let Some(path) = self.member_path(self.ty(base), name, name_span) else {
            return self.error_node(span);
        };
        if self.ty(base).is_atomic() {
            self.warn(Warning::AtomicAccess, span, "access to a member of an atomic object is not atomic");
        }
        let mut place = self.materialize(base);
        for field in path {
            let inherited =
                self.ty(place).qualifiers() & (Qualifiers::CONST | Qualifiers::VOLATILE | Qualifiers::SPACE);
            let Field { mut ty, span: declared, .. } = self.types().fields[field];
            if !self.deprecations.is_empty() {
                self.report_deprecated(name, declared, name_span);
            }
            if !inherited.is_empty() {
                ty = self.unit.types.qualified(ty, inherited);
            }
            place = self.shifted_for(place, field, span);
            place = self.add(ExprKind::Member { base: place, field }, ty, span);
        }
        place
    }

    /// Finds a member of a type, or reports why there is none.
    pub(in crate::sema) fn member_path(&mut self, ty: Type, name: Name, span: Span) -> Option<MemberPath> {
        if let Some(path) = self.members.find(&self.unit.types, ty, name) {
            return Some(path);
        }
        let (member, quoted) = (self.text(name), self.quote(ty));
        match self.types().kind(ty) {
            TypeKind::Error => {}
            TypeKind::Record(id) if self.types().records[id].complete => {
                let mut members = Vec::new();
                self.types().collect_member_names(ty, &mut members);
                let hint = self.did_you_mean(name, members.into_iter().map(|(name, _)| name));
                self.error(span, format!("no member named '{member}' in {quoted}{hint}")).offer(hint);
            }
            TypeKind::Record(id) => {
                let declared = self.types().records[id].span;
                self.error(span, format!("cannot reach member '{member}' of incomplete type {quoted}"))
                    .note(declared, "it is declared here");
            }
            _ => {
                self.error(
                    span,
                    format!("request for member '{member}' in {quoted}, which is not a struct or union"),
                );
            }
        }
        None
    }

    /// `base[index]`
    pub(crate) fn subscript(&mut self, base: ExprId, index: ExprId, span: Span) -> ExprId {
        let mut index = self.value(index);
        let lane_type = self.types().element(self.ty(base)).filter(|_| self.types().is_vector(self.ty(base)));
        let mut base = match self.types().kind(self.ty(base)) {
            TypeKind::Vector { .. } => self.materialize(base),
            TypeKind::Array { element, .. } if self.register_variable(base).is_some() => {
                self.pedantic(span, "ISO C forbids subscripting a 'register' array");
                self.address_as(base, element, self.span(base))
            }
            // Whether the array is read depends on what is done with the element.
            TypeKind::Array { .. }
                if let Some(array) = self.holding_variable(base)
                    && !self.has_flag(array, SymbolFlags::READ) =>
            {
                let pointer = self.value(base);
                self.unit.symbols[array].flags -= SymbolFlags::READ;
                pointer
            }
            _ => self.value(base),
        };
        if self.types().is_pointer(self.ty(index)) && lane_type.is_none() {
            std::mem::swap(&mut base, &mut index);
        }
        if lane_type.is_none() && !self.types().is_pointer(self.ty(base)) && !self.is_error(index) {
            return self.invalid_operand(
                base,
                "only an array, a pointer or a vector can be subscripted, but this has type",
            );
        }
        if !self.types().is_integer(self.ty(index)) {
            return self.invalid_operand(index, "a subscript must be an integer, but this has type");
        }
        if self.types().kind(self.ty(index)) == TypeKind::Int(IntKind::Char) && !self.is_constant(index) {
            self.warn(Warning::CharSubscripts, self.span(index), "array subscript has type 'char'");
        }
        if let Some(element) = lane_type {
            let index = self.convert(index, self.types().ptrdiff_type());
            return self.add(ExprKind::Lane { base, index }, element.with(self.ty(base).qualifiers()), span);
        }
        if self.types().pointee(self.ty(base)).is_some_and(|pointee| self.types().is_function(pointee)) {
            return self.invalid_operand(base, "cannot subscript a pointer to a function, of type");
        }

        let address = self.offset_pointer(base, index, false, span);
        self.mark(address, ExprFlags::SUBSCRIPT);
        self.dereference(address, span)
    }

    /// `*operand`
    pub(crate) fn dereference(&mut self, operand: ExprId, span: Span) -> ExprId {
        let pointer = self.value(operand);
        match self.types().pointee(self.ty(pointer)) {
            Some(pointee) => self.add(ExprKind::Deref(pointer), pointee, span),
            None => self.invalid_operand(pointer, "'*' needs a pointer, but its operand has type"),
        }
    }

    /// `&operand`
    pub(crate) fn address_of(&mut self, operand: ExprId, span: Span) -> ExprId {
        if self.is_error(operand) || !self.is_lvalue(operand) {
            return self.invalid_operand(operand, "cannot take the address of an rvalue of type");
        }
        if self.bit_field_of(operand).is_some() {
            return self.invalid(span, "cannot take the address of a bit-field");
        }
        if self.ty(operand).is_big_endian() && !self.types().is_array(self.ty(operand)) {
            return self.invalid(span, "cannot take the address of a scalar that is stored big-endian");
        }
        if let Some(variable) = self.register_variable(operand) {
            return self.refuse_register_address(variable, span);
        }
        if self.ty(operand) == Type::VOID && !matches!(self.kind(operand), ExprKind::Deref(_)) {
            self.pedantic(span, "ISO C forbids taking the address of a 'void' expression");
        }
        self.address_as(operand, self.ty(operand), span)
    }

    /// The `register` variable that a place is, or is a part of.
    pub(super) fn register_variable(&self, place: ExprId) -> Option<SymbolId> {
        let (ExprKind::Symbol(id) | ExprKind::Temporary { symbol: id, .. }) =
            self.kind(self.whole_object(place))
        else {
            return None;
        };
        self.has_flag(id, SymbolFlags::REGISTER).then_some(id)
    }

    pub(super) fn refuse_register_address(&mut self, variable: SymbolId, span: Span) -> ExprId {
        self.unit.symbols[variable].flags |= SymbolFlags::READ;
        self.invalid(
            span,
            format!("cannot take the address of register variable '{}'", self.symbol_name(variable)),
        )
    }
}
