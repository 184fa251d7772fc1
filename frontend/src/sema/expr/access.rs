//! Expressions that designate something: names, members, elements, and `*` and `&`.

use crate::accepted::builtins;
use crate::sema::*;

impl Sema<'_> {
    /// An identifier in an expression. `is_called` tells whether a `(` follows it.
    pub(crate) fn identifier(&mut self, name: Name, span: Span, is_called: bool) -> ExprId {
        if self.being_deduced.contains(&name) {
            return self
                .invalid(span, format!("'{}' is used before its type has been deduced", self.text(name)));
        }
        match self.use_name(name, span) {
            Some(Entity::Symbol(symbol)) => {
                let place = self.refer_to(symbol, span);
                if let Some(ty) = self.scopes.find(Namespace::Ordinary, name).and_then(|it| it.visible_type) {
                    self.unit.exprs[place].ty = ty;
                }
                place
            }
            Some(Entity::Enumerator(constant)) => self.restate(constant, self.ty(constant), span),
            Some(Entity::Type(_)) => {
                self.invalid(span, format!("expected an expression, but '{}' is a type", self.text(name)))
            }
            Some(_) => self.error_node(span),
            None if matches!(self.text(name), "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                match self.text(name) {
                    "__func__" if !self.is_in_function() => {
                        self.pedantic(span, "'__func__' is outside a function")
                    }
                    "__func__" => self.since(Standard::C99, span, "'__func__'"),
                    _ => self.pedantic(span, "ISO C spells this '__func__'"),
                }
                self.function_name(span)
            }
            None => {
                if let Some(function) = self.library_builtin(name, span) {
                    return function;
                }
                if is_called && !self.text(name).starts_with("__builtin_") {
                    let symbol = self.declare_implicitly(name, span);
                    return self.refer_to(symbol, span);
                }
                let status = builtins::status(self.text(name)).filter(|status| !status.is_kept());
                match status.and_then(|status| status.complaint(&format!("'{}'", self.text(name)))) {
                    Some(refusal) => _ = self.error(span, refusal),
                    None => self.report_undeclared(name, span, false),
                }
                self.error_node(span)
            }
        }
    }

    pub(in crate::sema) fn refer_to(&mut self, id: SymbolId, span: Span) -> ExprId {
        if self.unit.symbols[id].storage != Storage::Automatic {
            self.note_global_reference(id, span);
        }
        // A function that only calls itself is still unused.
        let is_recursion = self.function.as_ref().is_some_and(|function| function.symbol == id);
        let flags = &mut self.unit.symbols[id].flags;
        if !is_recursion {
            *flags |= SymbolFlags::REFERENCED;
        }
        if self.quiet.unevaluated == 0 {
            *flags |= SymbolFlags::EVALUATED;
        }
        self.symbol_place(id, span)
    }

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
            let inherited = self.ty(place).qualifiers() & (Qualifiers::CONST | Qualifiers::VOLATILE);
            let Field { mut ty, span: declared, .. } = self.types().fields[field];
            if !self.deprecations.is_empty() {
                self.report_deprecated(name, declared, name_span);
            }
            if !inherited.is_empty() {
                ty = self.unit.types.qualified(ty, inherited);
            }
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
                self.error(span, format!("no member named '{member}' in {quoted}{hint}"));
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
