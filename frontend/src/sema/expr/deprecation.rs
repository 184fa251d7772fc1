//! The `deprecated` and `unavailable` attributes.

use crate::sema::*;

impl Typer<'_> {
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
    pub(in crate::sema) fn report_deprecated(&mut self, name: Name, declared: Span, span: Span) {
        let Some(Deprecation { reason, forbids }) = self.deprecations.get(&declared.first) else { return };
        if self.enclosing.as_ref().is_some_and(|user| self.has_flag(user.symbol, SymbolFlags::DEPRECATED)) {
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
}
