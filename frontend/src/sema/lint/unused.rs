//! Warnings about declarations: those that nothing uses or should use, that hide others, or that lack a prototype.

use crate::sema::*;

impl Sema<'_> {
    /// Called as a block closes.
    pub(in crate::sema) fn lint_unused_in_scope(&mut self) {
        for index in 0..self.scopes.current().len() {
            let binding = self.scopes.current()[index];
            let (flags, ty) = match binding.entity {
                Entity::Symbol(id) if self.unit.symbols[id].linkage == Linkage::None => {
                    (self.unit.symbols[id].flags, self.unit.symbols[id].ty)
                }
                Entity::Type(ty) if binding.namespace == Namespace::Ordinary => (binding.flags, ty),
                _ => continue,
            };
            let is_parameter = flags.intersects(SymbolFlags::PARAMETER | SymbolFlags::NARROWED_PARAMETER);
            let (warning, what, problem) =
                match (binding.entity, flags.contains(SymbolFlags::REFERENCED), is_parameter) {
                    _ if flags
                        .intersects(SymbolFlags::READ | SymbolFlags::MAYBE_UNUSED | SymbolFlags::USED) =>
                    {
                        continue;
                    }
                    (Entity::Type(_), true, _) => continue,
                    (Entity::Type(_), false, _) => (Warning::UnusedLocalTypedefs, "typedef", "is never used"),
                    (_, false, true) => (Warning::UnusedParameter, "parameter", "is never used"),
                    (_, false, false) => (Warning::UnusedVariable, "variable", "is never used"),
                    _ if ty.is_volatile() || !flags.contains(SymbolFlags::ASSIGNED) => continue,
                    (_, true, true) => (Warning::UnusedButSetParameter, "parameter", "is set but never read"),
                    (_, true, false) => (Warning::UnusedButSetVariable, "variable", "is set but never read"),
                };
            // After an error, the uses may be in what was skipped.
            if self.wants(warning) && self.diagnostics.error_count() == 0 {
                self.warn(warning, binding.span, format!("{what} '{}' {problem}", self.text(binding.name)));
            }
        }
    }

    /// Called at the end of the unit.
    pub(in crate::sema) fn lint_linked_symbol(&mut self, id: SymbolId) {
        let Symbol { ty, span, flags, linkage, ref definition, ref attributes, .. } = self.unit.symbols[id];
        let is_promised = flags.contains(SymbolFlags::INLINE) && !flags.contains(SymbolFlags::GNU_INLINE);
        if linkage == Linkage::External && is_promised && matches!(definition, Definition::None) {
            let message = format!("inline function '{}' is declared but never defined", self.symbol_name(id));
            self.warn(Warning::UndefinedInline, span, message);
            return;
        }
        if linkage != Linkage::Internal || self.diagnostics.error_count() > 0 {
            return;
        }
        let is_wanted = flags.intersects(
            SymbolFlags::REFERENCED | SymbolFlags::USED | SymbolFlags::MAYBE_UNUSED | SymbolFlags::INLINE,
        ) || attributes.constructor.or(attributes.destructor).is_some();
        let (warning, what, problem) = match definition {
            Definition::None if flags.contains(SymbolFlags::EVALUATED) => {
                (Warning::UndefinedInternal, "function", "is used but never defined")
            }
            _ if is_wanted => return,
            Definition::None => (Warning::UnusedFunction, "function", "is declared but never defined"),
            Definition::Function(_) => (Warning::UnusedFunction, "function", "is never used"),
            Definition::Data(_) if !ty.is_const() && !ty.is_volatile() => {
                (Warning::UnusedVariable, "variable", "is never used")
            }
            // A header offers its constants to all.
            Definition::Data(_)
                if !ty.is_volatile()
                    && !flags.contains(SymbolFlags::CONSTEXPR)
                    && self.wants(Warning::UnusedConstVariable)
                    && self.sources.is_in_main_file(span.first) =>
            {
                (Warning::UnusedConstVariable, "constant", "is never used")
            }
            _ => return,
        };
        if self.wants(warning) {
            self.warn(warning, span, format!("static {what} '{}' {problem}", self.symbol_name(id)));
        }
    }

    /// Remembers whether the declaration of the name at `declared` is deprecated.
    pub(crate) fn note_deprecation<'b>(
        &mut self,
        declared: Span,
        attributes: impl IntoIterator<Item = &'b Attribute>,
    ) {
        for attribute in attributes {
            if let AttributeKind::Deprecated(deprecation) = &attribute.kind {
                self.deprecations.insert(declared.first, deprecation.clone());
            }
        }
    }

    /// A use of what was declared at `declared`. One deprecated function may use another.
    pub(in crate::sema) fn lint_deprecated(&mut self, name: Name, declared: Span, span: Span) {
        let Some(Deprecation { reason, forbids }) = self.deprecations.get(&declared.first) else { return };
        if self.function.as_ref().is_some_and(|user| self.has_flag(user.symbol, SymbolFlags::DEPRECATED)) {
            return;
        }
        let (name, reason) =
            (self.text(name), reason.as_ref().map_or(String::new(), |text| format!(": {text}")));
        let diagnostic = if *forbids {
            self.error(span, format!("'{name}' is unavailable{reason}"))
        } else {
            self.warn(Warning::DeprecatedDeclarations, span, format!("'{name}' is deprecated{reason}"))
        };
        diagnostic.note(declared, "it is declared here");
    }

    /// Called before a name is declared in a block.
    pub(in crate::sema) fn lint_shadowing(&mut self, name: Name, span: Span) {
        let Some(&hidden) =
            self.scopes.find(Namespace::Ordinary, name).filter(|_| self.wants(Warning::Shadow))
        else {
            return;
        };
        let is_harmless = match hidden.entity {
            Entity::Symbol(id) => self.types().is_function(self.unit.symbols[id].ty),
            entity => matches!(entity, Entity::Undeclared),
        };
        if !is_harmless && !self.sources.is_in_system_header(hidden.span.first) {
            self.warn(
                Warning::Shadow,
                span,
                format!("this declaration of '{}' hides another", self.text(name)),
            )
            .note(hidden.span, "the hidden one is here");
        }
    }

    /// Called before a function definition is declared.
    pub(in crate::sema) fn lint_definition(
        &mut self,
        name: Name,
        ty: Type,
        specifiers: &Specifiers,
        span: Span,
    ) {
        if specifiers.storage == Some(StorageClass::Static) {
            return;
        }
        let Some(signature) = self.types().signature(ty) else { return };
        if self.options.hosted && self.text(name) == "main" {
            let types = self.types();
            let is_int = |ty| types.compatible(ty, Type::INT);
            let is_list = |&ty: &Type| types.pointee(ty).is_some_and(|string| types.is_pointer(string));
            let takes_usual = match signature.parameters[..] {
                [] => true,
                [count, ref lists @ ..] => {
                    is_int(count) && matches!(lists.len(), 1 | 2) && lists.iter().all(is_list)
                }
            };
            if !is_int(signature.result) {
                self.warn(Warning::Main, span, "'main' should return 'int'");
            } else if !takes_usual {
                self.warn(Warning::Main, span, "'main' should take nothing, or 'int' and 'char **'");
            }
            return;
        }
        let earlier =
            self.linked_symbol(name).and_then(|id| self.types().signature(self.unit.symbols[id].ty));
        let warning = match earlier {
            _ if specifiers.is_inline => return,
            Some(signature) if signature.prototyped => return,
            None if !self.wants(Warning::MissingPrototypes) => Warning::MissingDeclarations,
            _ => Warning::MissingPrototypes,
        };
        if self.wants(warning) {
            self.warn(
                warning,
                span,
                format!("external function '{}' has no earlier prototype", self.text(name)),
            );
        }
    }
}
