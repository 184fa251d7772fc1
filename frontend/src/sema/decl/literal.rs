//! Compound literals (C17 6.5.2.5): objects without a name, defined inside an expression.

use super::stores::Stores;
use crate::sema::*;

impl Sema<'_> {
    /// `(T){`. Of the specifiers, C23 allows a storage class and an alignment.
    pub(crate) fn begin_compound_literal(
        &mut self,
        name: TypeName,
        specifiers: &Specifiers,
    ) -> OpenInitializer {
        let mut ty = name.ty;
        if specifiers.storage.is_some() || specifiers.is_constexpr {
            self.typer.since(Standard::C23, name.span, "a storage class in a compound literal");
        }
        if specifiers.is_inline
            || specifiers.is_noreturn
            || !matches!(specifiers.storage, None | Some(StorageClass::Static | StorageClass::Register))
        {
            self.check_type_name(specifiers);
        }
        if self.types().is_variable_length(ty) || !(self.types().is_complete(ty) || self.types().is_array(ty))
        {
            self.typer.error(
                name.span,
                format!("a compound literal needs a complete type of constant size, not {}", self.quote(ty)),
            );
            ty = Type::ERROR;
        }
        if specifiers.is_thread_local && specifiers.storage.is_none() && !self.is_file_scope() {
            self.typer.error(name.span, "a thread-local compound literal in a block must be 'static'");
        }
        if specifiers.is_constexpr {
            ty = self.typer.unit.types.qualified(ty, Qualifiers::CONST);
        }
        let is_static = self.is_file_scope()
            || specifiers.storage == Some(StorageClass::Static)
            || specifiers.is_constexpr;
        let mut open = OpenInitializer::new(ty, Stores::new(is_static));
        open.must_be_exact = specifiers.is_constexpr;
        open
    }

    pub(crate) fn compound_literal(
        &mut self,
        name: TypeName,
        specifiers: &Specifiers,
        open: OpenInitializer,
        span: Span,
    ) -> ExprId {
        self.typer.since(Standard::C99, span, "compound literals");
        let (ty, stores) = open.finish(&mut self.typer, span);
        let place = match stores {
            Stores::Static(data) => {
                let id = self.typer.add_symbol(
                    None,
                    span,
                    ty,
                    if specifiers.is_thread_local { Storage::Thread } else { Storage::Static },
                );
                self.typer.unit.symbols[id].flags.set(SymbolFlags::CONSTEXPR, specifiers.is_constexpr);
                self.typer.define_data(id, data);
                self.typer.symbol_place(id, span)
            }
            Stores::Automatic(stores) => {
                let initializer = self.typer.automatic_initializer(stores.finish(), ty, span);
                self.typer.temporary(initializer, ty, span)
            }
        };
        if let Some(id) = self.typer.flag_variable(place, SymbolFlags::ASSIGNED) {
            self.typer.unit.symbols[id].attributes.align = self.checked_alignas(ty, specifiers);
            self.typer.unit.symbols[id]
                .flags
                .set(SymbolFlags::REGISTER, specifiers.storage == Some(StorageClass::Register));
        }
        let Some(setup) = name.setup else { return place };
        let address = self.typer.address_as(place, ty, span);
        let address = self.typer.after(&[setup], address);
        self.typer.dereference(address, span)
    }
}
