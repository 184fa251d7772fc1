//! Warnings about attributes that do not fit the type of their function or object, or each other.

use crate::sema::*;

/// Pairs of attributes of which a function can have only one.
const OPPOSITES: [(SymbolFlags, SymbolFlags, &str); 3] = [
    (SymbolFlags::PURE, SymbolFlags::CONST, "'pure' and 'const'"),
    (SymbolFlags::HOT, SymbolFlags::COLD, "'hot' and 'cold'"),
    (SymbolFlags::NOINLINE, SymbolFlags::ALWAYS_INLINE, "'noinline' and 'always_inline'"),
];

impl Sema<'_> {
    /// To be called before the attributes are applied.
    pub(super) fn check_fit<'b>(&mut self, id: SymbolId, attributes: impl Iterator<Item = &'b Attribute>) {
        let mut earlier = SymbolFlags::empty();
        for &Attribute { ref kind, span, .. } in attributes {
            if let Some(problem) = self.misfit(self.unit.symbols[id].ty, kind) {
                self.typer.warn(Warning::Attributes, span, format!("this attribute {problem}"));
            }
            match *kind {
                AttributeKind::Flag(flags) => {
                    let clashes = |it: &&(_, _, _)| {
                        (earlier | flags).contains(it.0 | it.1) && flags.intersects(it.0 | it.1)
                    };
                    if let Some((.., both)) = OPPOSITES.iter().find(clashes) {
                        self.typer.warn(Warning::Attributes, span, format!("the attributes {both} conflict"));
                    }
                    earlier |= flags;
                }
                AttributeKind::Constructor(..=100) | AttributeKind::Destructor(..=100) => {
                    self.typer.warn(
                        Warning::PrioCtorDtor,
                        span,
                        "priorities up to 100 are reserved for the implementation",
                    );
                }
                _ => {}
            }
        }
    }

    fn misfit(&self, ty: Type, attribute: &AttributeKind) -> Option<&'static str> {
        use AttributeKind::*;
        use SymbolFlags as F;
        let types = self.types();
        let Some(Signature { result, parameters, prototyped, .. }) = types.signature(ty) else {
            let leads_to_function =
                types.pointee(types.innermost_element(ty)).is_some_and(|it| types.is_function(it));
            return match attribute {
                Flag(F::NORETURN | F::PURE | F::CONST | F::MALLOC) if !leads_to_function => {
                    Some("is for functions")
                }
                Packed => Some("is for records and their members"),
                _ => None,
            };
        };
        let is_number = |(index, &ty): (usize, &Type), mask: u64| {
            mask.unbounded_shr(index as u32) & 1 != 0 && types.is_arithmetic(ty)
        };
        match *attribute {
            Flag(F::PURE | F::CONST | F::NODISCARD) if types.is_void(*result) => {
                Some("is for functions that return a value")
            }
            Flag(F::MALLOC) | Allocation(_) if !types.is_pointer(*result) => {
                Some("is for functions that return a pointer")
            }
            Check(CallCheck::Nonnull(mask))
                if mask != u64::MAX
                    && *prototyped
                    && parameters.iter().enumerate().any(|it| is_number(it, mask)) =>
            {
                Some("names a parameter that is not a pointer")
            }
            _ => None,
        }
    }
}
