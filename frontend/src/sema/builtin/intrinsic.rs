//! Declares the machine's intrinsics as they are named.

use crate::sema::*;
use crate::target::{INTRINSIC_PREFIX, INTRINSICS_MARK, Passed};

impl Sema<'_> {
    /// The intrinsic of an undeclared name, if it is a builtin or a header has promised them.
    pub(in crate::sema) fn declare_intrinsic(&mut self, name: Name) -> Option<SymbolId> {
        if !self.text(name).starts_with("__builtin_") {
            self.scopes.find(Namespace::Ordinary, self.names.find(INTRINSICS_MARK)?)?;
        }
        let label = format!("{INTRINSIC_PREFIX}{}", self.text(name));
        let linked = self.typer.names.intern(&label);
        if let Some(known) = self.linked_symbol(linked) {
            return Some(known);
        }
        let intrinsic = (self.platform.intrinsic)(self.text(name))?;
        let types = &mut self.typer.unit.types;
        let mut listed = intrinsic.signature().into_iter().map(|passed| match passed {
            Passed::Scalar(ty) => ty,
            Passed::Immediate => Type::INT,
            Passed::Vector { element, bytes } => {
                types.add(TypeKind::Vector { element, lanes: bytes / types.size_of(element) as u32 })
            }
            Passed::Pointer { is_const: false } => types.pointer_to(Type::VOID),
            Passed::Pointer { is_const: true } => types.pointer_to(Type::VOID.with(Qualifiers::CONST)),
        });
        let (result, parameters) = (listed.next()?, listed.collect());
        let ty = types.function(Signature {
            result,
            parameters,
            variadic: false,
            prototyped: true,
            convention: Default::default(),
            tracking: Default::default(),
        });
        // The program is still free to declare the name itself.
        let id = self.typer.add_implicit_symbol(linked, Span::NONE, ty);
        let symbol = &mut self.typer.unit.symbols[id];
        (symbol.name, symbol.attributes.asm_label) = (Some(name), Some(label.into()));
        Some(id)
    }
}
