//! The symbols that expressions refer to, and the function that they are in.

use crate::sema::*;

impl Typer<'_> {
    pub(in crate::sema) fn linked_symbol(&self, name: Name) -> Option<SymbolId> {
        self.linked[name].expand()
    }

    /// Makes the symbol for a name with linkage that has none yet.
    pub(in crate::sema) fn add_linked_symbol(
        &mut self,
        name: Name,
        span: Span,
        ty: Type,
        storage: Storage,
        linkage: Linkage,
    ) -> SymbolId {
        let id = self.add_symbol(Some(name), span, ty, storage);
        let symbol = &mut self.unit.symbols[id];
        symbol.linkage = linkage;
        self.linked[name] = id.into();
        id
    }

    pub(in crate::sema) fn add_implicit_symbol(&mut self, name: Name, span: Span, ty: Type) -> SymbolId {
        let id = self.add_linked_symbol(name, span, ty, Storage::Static, Linkage::External);
        self.unit.symbols[id].flags |= SymbolFlags::IMPLICIT;
        id
    }

    /// Called for each use of a function or of an object that is not automatic.
    pub(in crate::sema) fn note_global_reference(&mut self, id: SymbolId, span: Span) {
        let Symbol { name, flags, linkage, .. } = self.unit.symbols[id];
        let current = self.enclosing.as_ref().map(|function| function.symbol);
        if flags.contains(SymbolFlags::DEPRECATED)
            && let Some((name, declared)) = name.zip(self.deprecated_symbols.get(&id).copied())
        {
            self.report_deprecated(name, declared, span);
        }
        if !flags.contains(SymbolFlags::REFERENCED) && linkage == Linkage::External {
            let implied = builtin::implied_flags(self.symbol_name(id), self.options);
            self.unit.symbols[id].flags |= implied;
        }
        let Some(current) = current.filter(|&current| self.has_flag(current, SymbolFlags::INLINE)) else {
            return;
        };
        if linkage == Linkage::Internal && self.is_inline_definition(current) {
            let message = format!(
                "static '{}' is used in inline function '{}', which is not static",
                self.symbol_name(id),
                self.symbol_name(current)
            );
            self.warn(Warning::StaticInInline, span, message);
        }
    }

    /// Whether a function's definition is, so far, C99's inline definition of an external function.
    pub(in crate::sema) fn is_inline_definition(&self, id: SymbolId) -> bool {
        let external = SymbolFlags::DECLARED_WITHOUT_INLINE
            | SymbolFlags::DECLARED_EXTERN_INLINE
            | SymbolFlags::GNU_INLINE;
        self.unit.symbols[id].linkage == Linkage::External
            && self.has_flag(id, SymbolFlags::INLINE)
            && !self.has_flag(id, external)
    }

    pub(in crate::sema) fn current_signature(&self) -> Option<&Signature> {
        self.types().signature(self.unit.symbols[self.enclosing.as_ref()?.symbol].ty)
    }

    /// `__func__`
    pub(in crate::sema) fn function_name(&mut self, span: Span) -> ExprId {
        let first_use =
            self.enclosing.as_ref().and_then(|function| function.name_string).unwrap_or_else(|| {
                let name = self.enclosing.as_ref().map_or("", |function| self.symbol_name(function.symbol));
                self.string_of(name.as_bytes().to_vec(), Type::CHAR.with(Qualifiers::CONST), span)
            });
        if let Some(function) = &mut self.enclosing {
            function.name_string = Some(first_use);
        }
        self.leaf(self.kind(first_use), self.ty(first_use), span)
    }

    pub(in crate::sema) fn refer_to(&mut self, id: SymbolId, span: Span) -> ExprId {
        if self.unit.symbols[id].storage != Storage::Automatic {
            self.note_global_reference(id, span);
        }
        // A function that only calls itself is still unused.
        let is_recursion = self.enclosing.as_ref().is_some_and(|function| function.symbol == id);
        let flags = &mut self.unit.symbols[id].flags;
        if !is_recursion {
            *flags |= SymbolFlags::REFERENCED;
        }
        if self.quiet.unevaluated == 0 {
            *flags |= SymbolFlags::EVALUATED;
        }
        self.symbol_place(id, span)
    }

    pub(in crate::sema) fn define_data(&mut self, id: SymbolId, mut data: StaticData) {
        data.size = data.size.max(self.types().size_of(self.unit.symbols[id].ty));
        self.unit.symbols[id].definition = Definition::Data(Box::new(data));
        if !self.has_flag(id, SymbolFlags::TENTATIVE) {
            self.unit.definitions.push(id);
        }
    }
}
