//! The end of the translation unit, when tentative definitions, aliases and `inline` can be settled.

use super::pragma::SymbolPragma;
use crate::sema::*;

impl Sema<'_> {
    /// Ends an external declaration. The lints have to know by then which names `#pragma weak` may leave null.
    pub(crate) fn finish_declaration(&mut self) {
        self.pragmas.symbols.retain(|&(name, pragma, _)| {
            let weak = self.typer.linked_symbol(name).filter(|_| matches!(pragma, SymbolPragma::Weak));
            weak.map(|id| self.typer.unit.symbols[id].flags |= SymbolFlags::WEAK).is_none()
        });
        self.typer.lint_declaration();
    }

    pub(crate) fn finish(mut self) -> Unit {
        for (name, pragma, span) in std::mem::take(&mut self.pragmas.symbols) {
            self.apply_pragma(name, pragma, span);
        }
        let ids = self.unit.symbols.keys();
        let is_linked = |&id: &SymbolId| self.unit.symbols[id].linkage != Linkage::None;
        let linked: Vec<SymbolId> = ids.filter(is_linked).collect();
        for &id in &linked {
            self.settle_tentative(id);
        }
        for (id, attribute) in std::mem::take(&mut self.late_attributes) {
            self.apply_late_attribute(id, attribute);
        }
        self.resolve_aliases(&linked);
        lint::Context::new(
            &self.typer.unit,
            self.typer.names,
            self.sources,
            self.options,
            self.typer.diagnostics,
        )
        .check_unit();
        for id in self.unit.symbols.keys() {
            if self.unit.symbols[id].storage != Storage::Automatic {
                if self.is_kept_by_options(id) {
                    self.typer.unit.symbols[id].flags |= SymbolFlags::USED;
                }
                self.typer.unit.symbols[id].emission = self.emission_of(id);
            }
        }
        self.check_object_names(&linked);
        self.typer.unit
    }

    fn apply_pragma(&mut self, name: Name, pragma: SymbolPragma, span: Span) {
        let id = match (self.linked_symbol(name), pragma) {
            (Some(id), _) => id,
            (None, SymbolPragma::WeakAlias(target)) => {
                let ty = self.linked_symbol(target).map_or(Type::INT, |target| self.unit.symbols[target].ty);
                self.typer.add_linked_symbol(name, span, ty, Storage::Static, Linkage::External)
            }
            (None, _) => return,
        };
        match pragma {
            SymbolPragma::Weak => self.typer.unit.symbols[id].flags |= SymbolFlags::WEAK,
            SymbolPragma::WeakAlias(target) => {
                self.typer.unit.symbols[id].flags |= SymbolFlags::WEAK;
                self.facts.entry(id).or_default().alias = Some((self.names.text(target).into(), span));
            }
            SymbolPragma::Rename(label) => {
                self.typer.unit.symbols[id].attributes.asm_label = Some(self.text(label).into())
            }
        }
    }

    /// An object with only tentative definitions is zero (C17 6.9.2p2).
    fn settle_tentative(&mut self, id: SymbolId) {
        let Symbol { ty, span, flags, ref definition, .. } = self.unit.symbols[id];
        if !flags.contains(SymbolFlags::TENTATIVE) {
            return;
        }
        if !matches!(definition, Definition::None)
            || self.facts.get(&id).is_some_and(|facts| facts.alias.is_some())
        {
            self.typer.unit.symbols[id].flags -= SymbolFlags::TENTATIVE;
            return;
        }
        if let TypeKind::Array { element, length: ArrayLength::Unknown } = self.types().kind(ty) {
            self.typer.warn(
                Warning::TentativeDefinitionArray,
                span,
                format!("array '{}' is assumed to have one element", self.symbol_name(id)),
            );
            self.typer.unit.symbols[id].ty = self.typer.unit.types.array_of(element, ArrayLength::Fixed(1));
        }
        self.check_definable(id, span, false);
        self.typer.define_data(id, StaticData::default());
    }

    fn resolve_aliases(&mut self, linked: &[SymbolId]) {
        let mut aliases: Vec<_> =
            self.facts.iter_mut().filter_map(|(&id, facts)| Some((id, facts.alias.take()?))).collect();
        if aliases.is_empty() {
            return;
        }
        aliases.sort_by_key(|&(id, _)| id.as_u32());
        let targets: FxHashMap<SymbolId, &str> =
            aliases.iter().map(|(id, (target, _))| (*id, &**target)).collect();
        let is_defined = |&id: &SymbolId| {
            targets.contains_key(&id) || !matches!(self.unit.symbols[id].definition, Definition::None)
        };
        let defined: FxHashMap<String, SymbolId> = linked
            .iter()
            .copied()
            .filter(is_defined)
            .map(|id| (self.object_name(id).to_string(), id))
            .collect();
        for &(id, (ref name, span)) in &aliases {
            // An alias may name an alias; a chain longer than their number is a cycle.
            let chain = std::iter::successors(Some(id), |id| defined.get(*targets.get(id)?).copied());
            let target = chain.take(aliases.len() + 1).find(|id| !targets.contains_key(id));
            if !matches!(self.unit.symbols[id].definition, Definition::None) {
                self.typer.error(
                    span,
                    format!("'{}' has a definition, so it cannot be an alias", self.symbol_name(id)),
                );
            } else if let Some(target) = target {
                self.typer.unit.symbols[id].definition = Definition::Alias(target);
                self.typer.unit.symbols[target].flags |= SymbolFlags::USED | SymbolFlags::ADDRESS_TAKEN;
                if self.has_flag(id, SymbolFlags::WEAK_REFERENCE) {
                    self.typer.unit.symbols[id].flags -= SymbolFlags::WEAK;
                }
            } else if self.has_flag(id, SymbolFlags::WEAK_REFERENCE) {
                let symbol = &mut self.typer.unit.symbols[id];
                symbol.linkage = Linkage::External;
                symbol.attributes.asm_label = Some(name.clone());
            } else {
                self.typer
                    .error(span, format!("the target '{name}' of this alias is not defined in this file"));
            }
        }
    }

    /// `ifunc` and `symver`, which name what may be defined only later.
    fn apply_late_attribute(&mut self, id: SymbolId, Attribute { kind, span, .. }: Attribute) {
        let needed = match kind {
            AttributeKind::Resolver(resolver) => {
                let is_it = |&other: &SymbolId| {
                    matches!(self.unit.symbols[other].definition, Definition::Function(_))
                        && self.object_name(other) == &*resolver
                };
                let by_name =
                    self.names.find(&resolver).and_then(|name| self.linked_symbol(name)).filter(is_it);
                let Some(resolver) = by_name.or_else(|| self.unit.definitions.iter().copied().find(is_it))
                else {
                    self.typer
                        .error(span, "the resolver of an 'ifunc' must be a function that this file defines");
                    return;
                };
                let symbol = &mut self.typer.unit.symbols[id];
                if !matches!(symbol.definition, Definition::None | Definition::Indirect(_)) {
                    self.typer.error(
                        span,
                        format!("'{}' has a definition, so it cannot be an 'ifunc'", self.symbol_name(id)),
                    );
                    return;
                }
                symbol.definition = Definition::Indirect(resolver);
                resolver
            }
            AttributeKind::Version(version) => {
                self.file_asm(format!(".symver {}, {version}", self.object_name(id)));
                self.typer.unit.symbols[id].linkage = Linkage::External;
                id
            }
            _ => return,
        };
        self.typer.unit.symbols[needed].flags |= SymbolFlags::USED | SymbolFlags::ADDRESS_TAKEN;
    }

    /// Reports two definitions that `asm` labels have given one name.
    fn check_object_names(&mut self, linked: &[SymbolId]) {
        let symbols = &self.unit.symbols;
        let is_emitted = |&id: &SymbolId| {
            !matches!(symbols[id].definition, Definition::None)
                && symbols[id].emission != Emission::InlineOnly
        };
        let mut defined: Vec<SymbolId> = linked.iter().copied().filter(is_emitted).collect();
        if self.diagnostics.error_count() > 0
            || defined.iter().all(|&id| symbols[id].attributes.asm_label.is_none())
        {
            return;
        }
        defined.sort_by_key(|&id| self.object_name(id));
        for &[earlier, later] in defined.array_windows() {
            if self.object_name(earlier) == self.object_name(later) {
                self.report_redefinition(earlier, self.unit.symbols[later].span);
            }
        }
    }

    /// Whether a flag asks for a static definition though nothing may refer to it.
    fn is_kept_by_options(&self, id: SymbolId) -> bool {
        let (Symbol { name, linkage, flags, definition, .. }, options) =
            (&self.unit.symbols[id], self.options);
        *linkage != Linkage::External
            && match definition {
                Definition::Data(_) => {
                    name.is_some() && (!options.toplevel_reorder || flags.contains(SymbolFlags::NO_REORDER))
                }
                Definition::Function(_) if flags.contains(SymbolFlags::ALWAYS_INLINE) => false,
                Definition::Function(_) if flags.contains(SymbolFlags::INLINE) => {
                    options.keep_inline_functions
                }
                Definition::Function(_) => options.keep_static_functions,
                _ => false,
            }
    }

    fn emission_of(&self, id: SymbolId) -> Emission {
        let Symbol { linkage, flags, emission, ref definition, ref attributes, .. } = self.unit.symbols[id];
        let is_kept = flags.contains(SymbolFlags::USED)
            || attributes.constructor.is_some()
            || attributes.destructor.is_some();
        let is_stand_in =
            emission == Emission::InlineOnly && !flags.contains(SymbolFlags::DECLARED_PLAIN_INLINE);
        match (definition, linkage) {
            (Definition::None, _) => Emission::IfReferenced,
            (Definition::Function(_), Linkage::External) if is_stand_in || self.is_inline_definition(id) => {
                Emission::InlineOnly
            }
            (_, Linkage::External) => Emission::Always,
            _ if is_kept => Emission::Always,
            // Without optimisation a debugger, or inline assembly, expects to find what the source defines.
            (_, Linkage::Internal)
                if !self.options.optimize
                    && !flags.intersects(SymbolFlags::INLINE | SymbolFlags::CONSTEXPR) =>
            {
                Emission::Always
            }
            _ => Emission::IfReferenced,
        }
    }
}
