//! Declaring names: redeclaration in one scope (C17 6.7p3), and the merging of all the declarations of a name
//! with linkage into one symbol (6.2.2, 6.2.7).

use crate::sema::scope::Binding;
use crate::sema::*;

impl Sema<'_> {
    /// Declares a name without linkage, which can be declared only once in a scope.
    pub(super) fn bind_once(&mut self, name: Name, entity: Entity, span: Span) -> &mut Binding {
        if let Some(earlier) = self.scopes.find_here(Namespace::Ordinary, name) {
            self.report_redeclaration(earlier, entity, span);
        } else if let Some(&hidden) = self.scopes.find(Namespace::Ordinary, name)
            && !self.scopes.is_prototype_scope()
        {
            let is_function = match hidden.entity {
                Entity::Symbol(id) => self.types().is_function(self.unit.symbols[id].ty),
                _ => false,
            };
            if !is_function && !matches!(hidden.entity, Entity::Undeclared) {
                let symbols = [entity, hidden.entity]
                    .map(|it| if let Entity::Symbol(id) = it { id.into() } else { None.into() });
                self.typer.note(Construct::Shadow { name, span, hidden: hidden.span, symbols });
            }
        }
        self.scopes.bind(Namespace::Ordinary, name, entity, span)
    }

    fn report_redeclaration(&mut self, earlier: Binding, entity: Entity, span: Span) {
        let is_same_kind = std::mem::discriminant(&earlier.entity) == std::mem::discriminant(&entity);
        let how = if is_same_kind { "" } else { " as a different kind of name" };
        self.typer
            .error(span, format!("redeclaration of '{}'{how}", self.text(earlier.name)))
            .note(earlier.span, "the earlier declaration is here");
    }

    pub(super) fn report_conflict(
        &mut self,
        name: Name,
        (ty, span): (Type, Span),
        (earlier, declared): (Type, Span),
    ) {
        let note = format!("the earlier declaration has type {}", self.quote(earlier));
        self.typer
            .error(span, format!("conflicting types for '{}': {}", self.text(name), self.quote(ty)))
            .note(declared, note);
    }

    pub(super) fn report_redefinition(&mut self, id: SymbolId, span: Span) {
        let defined = self.unit.symbols[id].span;
        self.typer
            .error(span, format!("redefinition of '{}'", self.symbol_name(id)))
            .note(defined, "the earlier definition is here");
    }

    /// Declares a name with linkage. `linkage` is `None` for a declaration that takes an earlier one's.
    pub(super) fn declare_linked(
        &mut self,
        name: Name,
        span: Span,
        ty: Type,
        storage: Storage,
        linkage: Option<Linkage>,
    ) -> SymbolId {
        if !self.is_file_scope() && self.wants(Warning::NestedExterns) {
            self.typer.warn(
                Warning::NestedExterns,
                span,
                format!("'{}' is declared with linkage inside a function", self.text(name)),
            );
        }
        let earlier = self.linked_symbol(name).filter(|&id| !self.has_flag(id, SymbolFlags::IMPLICIT));
        let earlier = earlier.map(|id| (id, self.unit.symbols[id].ty));
        let id = match self.linked_symbol(name) {
            Some(id) => self.redeclare(id, name, span, ty, storage, linkage),
            None => {
                self.typer.add_linked_symbol(name, span, ty, storage, linkage.unwrap_or(Linkage::External))
            }
        };
        // The pragma also reaches what an earlier declaration left to `-fvisibility`.
        let visibility = &mut self.typer.unit.symbols[id].attributes.visibility;
        *visibility = visibility.or(self.pragmas.visibility.last().copied());
        let visible_type = earlier.filter(|it| it.0 == id).and_then(|it| self.visible_type(name, it, ty));
        match self.scopes.find_here(Namespace::Ordinary, name) {
            Some(Binding { entity: Entity::Symbol(earlier), .. }) if earlier == id => {
                self.scopes.find_mut(Namespace::Ordinary, name).expect("it was just found").visible_type =
                    visible_type;
                return id;
            }
            Some(Binding { entity: Entity::Symbol(earlier), .. })
                if self.unit.symbols[earlier].linkage != Linkage::None => {}
            Some(earlier) => self.report_redeclaration(earlier, Entity::Symbol(id), span),
            None => {}
        }
        self.scopes.bind(Namespace::Ordinary, name, Entity::Symbol(id), span).visible_type = visible_type;
        id
    }

    /// The type that a declaration gives a name whose symbol had type `before`, unless it is the symbol's own.
    /// That is the composite of all declarations, but a name sees only those that are in scope.
    fn visible_type(&mut self, name: Name, (id, before): (SymbolId, Type), declared: Type) -> Option<Type> {
        let in_scope = self.scopes.find(Namespace::Ordinary, name).copied();
        let in_scope = in_scope.filter(|binding| matches!(binding.entity, Entity::Symbol(own) if own == id));
        if !self.is_file_scope() {
            self.scopes.pin_type(name, id, before);
        }
        match in_scope {
            Some(binding) => Some(self.typer.unit.types.composite(binding.visible_type?, declared)),
            None => Some(declared),
        }
    }

    fn redeclare(
        &mut self,
        id: SymbolId,
        name: Name,
        span: Span,
        ty: Type,
        storage: Storage,
        linkage: Option<Linkage>,
    ) -> SymbolId {
        let Symbol {
            ty: earlier,
            span: declared,
            flags,
            linkage: earlier_linkage,
            storage: earlier_storage,
            ..
        } = self.unit.symbols[id];
        let is_compatible = self.types().compatible(earlier, ty);
        if flags.contains(SymbolFlags::IMPLICIT) {
            // The calls so far keep the type that they assumed.
            if !is_compatible && declared != Span::NONE && !builtin::is_library_function(self.text(name)) {
                let result = self.types().signature(ty).map(|signature| signature.result);
                if !result.is_some_and(|result| {
                    self.types().is_void(result) || self.types().compatible(result, Type::INT)
                }) {
                    self.report_conflict(name, (ty, span), (earlier, declared));
                }
            }
            let symbol = &mut self.typer.unit.symbols[id];
            (symbol.ty, symbol.span, symbol.storage) = (ty, span, storage);
            symbol.linkage = linkage.unwrap_or(Linkage::External);
            symbol.flags -= SymbolFlags::IMPLICIT;
            return id;
        }
        if !is_compatible || self.contradicts_old_style_definition(id, ty) {
            self.report_conflict(name, (ty, span), (earlier, declared));
            return self.typer.add_linked_symbol(name, span, ty, storage, linkage.unwrap_or(earlier_linkage));
        }
        let is_replaceable = self.unit.symbols[id].emission == Emission::InlineOnly;
        let clash = match linkage {
            _ if flags.contains(SymbolFlags::THREADPRIVATE) => None,
            _ if storage == Storage::Thread && earlier_storage != storage => {
                Some(("thread-local", "non-thread-local"))
            }
            _ if earlier_storage != storage => Some(("non-thread-local", "thread-local")),
            Some(Linkage::Internal) if earlier_linkage == Linkage::External && !is_replaceable => {
                Some(("static", "non-static"))
            }
            Some(Linkage::External) if earlier_linkage == Linkage::Internal => Some(("non-static", "static")),
            _ => None,
        };
        if let Some((this, that)) = clash {
            self.typer
                .error(span, format!("{this} declaration of '{}' follows a {that} one", self.text(name)))
                .note(declared, "the earlier declaration is here");
        }
        self.typer.unit.symbols[id].linkage = linkage.unwrap_or(earlier_linkage);
        self.typer.unit.symbols[id].ty =
            if self.types().is_error(earlier) { ty } else { self.typer.unit.types.composite(earlier, ty) };
        id
    }

    /// Whether `ty` is a prototype that disagrees with the function's earlier definition without one.
    fn contradicts_old_style_definition(&self, id: SymbolId, ty: Type) -> bool {
        let (types, symbol) = (self.types(), &self.unit.symbols[id]);
        let (Definition::Function(function), Some(old), Some(new)) =
            (&symbol.definition, types.signature(symbol.ty), types.signature(ty))
        else {
            return false;
        };
        let agrees = |(&defined, &declared): (&SymbolId, &Type)| {
            types.compatible_unqualified(self.unit.symbols[defined].ty, declared)
        };
        let is_same = function.parameters.len() == new.parameters.len()
            && function.parameters.iter().zip(&new.parameters).all(agrees);
        !old.prototyped && new.prototyped && !is_same
    }

    /// A call of an undeclared name declares `int name()`, or the library function of that name.
    pub(in crate::sema) fn declare_implicitly(&mut self, name: Name, span: Span) -> SymbolId {
        let is_new = self.linked_symbol(name).is_none_or(|id| !self.has_flag(id, SymbolFlags::REFERENCED));
        let is_reported =
            self.options.standard >= Standard::C99 && self.wants(Warning::ImplicitFunctionDeclaration);
        if self.platform.intrinsic_prefixes.iter().any(|prefix| self.text(name).starts_with(prefix)) {
            let message = format!("intrinsic '{}' is not declared; psicc may not have it", self.text(name));
            self.typer.error(span, message);
        } else if is_new && (is_reported || self.is_c23()) {
            let hint = self.suggest_declared(name, false);
            let message = format!("implicit declaration of function '{}'{hint}", self.text(name));
            if self.is_c23() {
                self.typer.error(span, message).offer(hint);
            } else {
                self.typer.warn(Warning::ImplicitFunctionDeclaration, span, message).offer(hint);
            }
        }
        self.linked_symbol(name).unwrap_or_else(|| {
            let known = if self.options.is_builtin_allowed(self.text(name)) {
                self.typer.library_type(name)
            } else {
                None
            };
            let ty = known.unwrap_or_else(|| {
                self.typer.unit.types.function(Signature {
                    result: Type::INT,
                    parameters: Box::default(),
                    variadic: false,
                    prototyped: false,
                    convention: Default::default(),
                    tracking: Default::default(),
                })
            });
            self.typer.add_implicit_symbol(name, span, ty)
        })
    }

    /// The name that a symbol with linkage has in the object file.
    pub(super) fn object_name(&self, id: SymbolId) -> &str {
        self.unit.symbols[id].attributes.asm_label.as_deref().unwrap_or_else(|| self.symbol_name(id))
    }
}
