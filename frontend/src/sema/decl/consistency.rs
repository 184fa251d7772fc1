//! Warnings about a function's declaration that disagrees in spirit with an earlier one or with the C library's,
//! and what its parameters ask of calls.

use crate::sema::*;

impl Sema<'_> {
    /// `earlier` is the symbol's type and place before this declaration.
    pub(super) fn check_function_declaration(
        &mut self,
        id: SymbolId,
        ty: Type,
        earlier: Option<(Type, Span)>,
        declarator: &Declarator,
    ) {
        let parameters =
            declarator.parameters().filter(|list| list.prototyped).map_or(&[][..], |list| &list.declared);
        let earlier_prototype =
            earlier.filter(|it| self.types().signature(it.0).is_some_and(|it| it.prototyped));
        if let Some((_, span)) = earlier_prototype {
            return self.compare_array_parameters(id, parameters, span);
        }
        let is_writable = |ty: Type| self.types().pointee(ty).is_some_and(|pointee| !pointee.is_const());
        let restricted =
            parameters.iter().zip(0..64).filter(|(it, _)| it.ty.is_restrict() && is_writable(it.ty));
        let mask = restricted.fold(0, |mask, (_, index)| mask | 1 << index);
        let mut checks =
            Vec::from_iter((mask != 0 && self.wants(Warning::Restrict)).then_some(CallCheck::Restrict(mask)));
        checks.extend(declarator.parameters().is_none().then_some(CallCheck::HiddenBounds));
        for (pointer, parameter) in parameters.iter().enumerate() {
            if let TypeKind::Array { length, .. } = self.types().kind(parameter.written) {
                checks.push(CallCheck::Array { pointer, length });
                checks.extend(
                    parameter
                        .has_static_bound
                        .then(|| CallCheck::Nonnull(1u64.unbounded_shl(pointer as u32))),
                );
                // `T a[1]` is how a pointer to one object is often written.
                let size = self
                    .types()
                    .constant_size(parameter.written)
                    .filter(|_| matches!(length, ArrayLength::Fixed(2..)));
                checks.extend(size.map(|size| CallCheck::Extent {
                    pointer,
                    size,
                    writes: is_writable(parameter.ty),
                }));
            }
        }
        if !checks.is_empty() {
            self.typer.unit.call_checks.entry(id).or_default().extend(checks);
        }
        if earlier.is_none() && self.unit.symbols[id].linkage == Linkage::External {
            self.compare_with_library(id, ty, declarator.span);
        }
    }

    fn compare_array_parameters(&mut self, id: SymbolId, parameters: &[Parameter], earlier: Span) {
        if self
            .unit
            .call_checks
            .get(&id)
            .into_iter()
            .flatten()
            .any(|it| matches!(it, CallCheck::HiddenBounds))
        {
            return;
        }
        for (index, parameter) in parameters.iter().enumerate() {
            let recorded =
                self.unit.call_checks.get(&id).into_iter().flatten().find_map(|check| match *check {
                    CallCheck::Array { pointer, length } if pointer == index => Some(length),
                    _ => None,
                });
            let now = if let TypeKind::Array { length, .. } = self.types().kind(parameter.written) {
                Some(length)
            } else {
                None
            };
            let [before, now] = [recorded, now].map(|length| match length.unwrap_or(ArrayLength::Unknown) {
                ArrayLength::Variable(_) => ArrayLength::Unspecified,
                length => length,
            });
            if before != now {
                let is_variable = [before, now].contains(&ArrayLength::Unspecified);
                let warning = if is_variable { Warning::VlaParameter } else { Warning::ArrayParameter };
                let message = format!(
                    "parameter {} of '{}' was declared with another bound",
                    index + 1,
                    self.symbol_name(id)
                );
                self.typer
                    .warn(warning, parameter.span, message)
                    .note(earlier, "the earlier declaration is here");
            }
        }
    }

    fn compare_with_library(&mut self, id: SymbolId, ty: Type, span: Span) {
        let Some(name) = self.unit.symbols[id].name.filter(|_| !self.sources.is_in_system_header(span.first))
        else {
            return;
        };
        // The table has GNU's names too, which are the program's own in an ISO dialect.
        if !self.options.gnu
            || !self.options.is_builtin_allowed(self.text(name))
            || !self.wants(Warning::BuiltinDeclarationMismatch)
        {
            return;
        }
        let Some(known) = self.typer.library_type(name) else { return };
        let types = self.types();
        let (Some(own), Some(theirs)) = (types.signature(ty), types.signature(known)) else { return };
        let class = |&ty: &Type| {
            (types.is_pointer(ty), types.is_float(ty), if types.is_void(ty) { 0 } else { types.size_of(ty) })
        };
        let agrees = class(&own.result) == class(&theirs.result)
            && (!own.prototyped || own.parameters.iter().map(class).eq(theirs.parameters.iter().map(class)));
        if !agrees {
            let message = format!(
                "'{}' is a function of the C library, where it has type {}",
                self.text(name),
                self.quote(known)
            );
            self.typer.warn(Warning::BuiltinDeclarationMismatch, span, message);
        }
    }

    /// To be called before a declaration that is no definition.
    pub(super) fn check_redundancy(&mut self, name: Name, span: Span) {
        if self.wants(Warning::RedundantDecls)
            && let Some(earlier) = self.scopes.find_here(Namespace::Ordinary, name)
            && let Entity::Symbol(id) = earlier.entity
            && self.unit.symbols[id].linkage != Linkage::None
            && !self.has_flag(id, SymbolFlags::IMPLICIT | SymbolFlags::INLINE)
        {
            let message = format!("'{}' has been declared in this scope already", self.text(name));
            self.typer
                .warn(Warning::RedundantDecls, span, message)
                .note(earlier.span, "the earlier declaration is here");
        }
    }
}
