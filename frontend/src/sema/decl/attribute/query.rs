//! `__builtin_has_attribute`, which is answered from what the attributes have done.

use super::plain_name;
use super::read::flags_named;
use crate::sema::*;

impl Sema<'_> {
    /// Whether a type, or what an expression of that type designates, has an attribute. With arguments, the
    /// attribute must have those.
    pub(crate) fn has_attribute(
        &mut self,
        (ty, expr): (Type, Option<ExprId>),
        name: Name,
        arguments: &[AttributeArgument],
        span: Span,
    ) -> ExprId {
        let wanted = match arguments {
            [] => None,
            _ => self.attribute(AttributeName::Gnu(name), arguments, span).map(|attribute| attribute.kind),
        };
        let (word, place) = (plain_name(self.text(name)), expr.map(|expr| self.kind(expr)));
        let symbol = if let Some(ExprKind::Symbol(id)) = place { Some(id) } else { None };
        let field = if let Some(ExprKind::Member { field, .. }) = place {
            Some(&self.types().fields[field])
        } else {
            None
        };
        let answer = self
            .symbol_has(symbol, word, wanted.as_ref())
            .or_else(|| self.type_has(ty, field, symbol, word, wanted.as_ref()));
        match answer {
            Some(answer) => self.typer.integer(answer.into(), Type::BOOL, span),
            None => self.typer.invalid(span, format!("asking for attribute '{word}' is not supported")),
        }
    }

    /// `None` if the attribute is not one of those of functions and objects.
    fn symbol_has(&self, id: Option<SymbolId>, word: &str, wanted: Option<&AttributeKind>) -> Option<bool> {
        use AttributeKind as Kind;
        let none = SymbolAttributes::default();
        let own = id.map_or(&none, |id| &self.unit.symbols[id].attributes);
        let has_flags = |flags| id.is_some_and(|id| self.unit.symbols[id].flags.contains(flags));
        let mut checks = id.and_then(|id| self.unit.call_checks.get(&id)).into_iter().flatten();
        Some(match (word, wanted) {
            _ if let Some(flags) = flags_named(word) => has_flags(flags),
            ("deprecated", _) => has_flags(SymbolFlags::DEPRECATED),
            (_, Some(Kind::Section(name))) => own.section.as_ref() == Some(name),
            (_, Some(&Kind::Visibility(visibility))) => own.visibility == Some(visibility),
            (_, Some(&Kind::Allocation(size))) => own.allocation == Some(size),
            (_, Some(&Kind::Check(CallCheck::Nonnull(asked)))) => {
                checks.any(|check| matches!(check, CallCheck::Nonnull(mask) if mask & asked == asked))
            }
            ("section", None) => own.section.is_some(),
            ("visibility", None) => own.visibility.is_some(),
            ("alloc_size", None) => own.allocation.is_some(),
            ("constructor", None) => own.constructor.is_some(),
            ("destructor", None) => own.destructor.is_some(),
            ("error" | "warning", None) => {
                own.diagnostic.as_ref().is_some_and(|it| it.is_error == (word == "error"))
            }
            ("nonnull", None) => checks.any(|check| matches!(check, CallCheck::Nonnull(_))),
            ("format", None) => checks.any(|check| matches!(check, CallCheck::Format(_))),
            ("sentinel", None) => checks.any(|check| matches!(check, CallCheck::Sentinel(_))),
            _ => return None,
        })
    }

    fn type_has(
        &self,
        ty: Type,
        field: Option<&Field>,
        symbol: Option<SymbolId>,
        word: &str,
        wanted: Option<&AttributeKind>,
    ) -> Option<bool> {
        let types = self.types();
        let requests = [field.map(|field| field.request), types.record(ty).map(|record| record.request)];
        let asked_alignment = (symbol.and_then(|id| self.unit.symbols[id].attributes.align))
            .or(requests[0].and_then(|request| request.align))
            .or(types.variation(ty).align)
            .or(requests[1].and_then(|request| request.align));
        Some(match (word, wanted) {
            (_, Some(&AttributeKind::Aligned(align))) => asked_alignment == Some(align),
            (_, Some(&AttributeKind::VectorSize(size))) => types.is_vector(ty) && types.size_of(ty) == size,
            ("aligned", None) => asked_alignment.is_some(),
            ("packed", None) => requests.into_iter().flatten().any(|request| request.packed),
            ("vector_size", None) => types.is_vector(ty),
            ("may_alias", None) => types.may_alias(ty),
            ("transparent_union", None) => types.transparent_union(ty).is_some(),
            _ => return None,
        })
    }
}
