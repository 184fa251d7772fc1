//! A record of how the parser read a unit, which tests compare with another parser's reading.
//!
//! The typed tree cannot serve, since it has folded constants and rewritten much of what was written.

use std::ops::Range;

use super::*;
use crate::preprocess::{Source, preprocess};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Construct {
    /// An operator with its operands: the bytes from its first token up to the token after its last,
    /// counted from the unit's first token.
    Operation(Range<usize>),
    /// A declarator with a name. `derivations` has `*`, `[` or `(` for each, from the name outwards.
    Declarator { name: String, derivations: String },
}

/// The constructs of a source that has no macros or includes left, or `None` if it has errors.
pub fn outline(source: Source, options: &Options) -> Option<Vec<Construct>> {
    let mut unit = preprocess(source, options, None);
    let mut parser = Parser::new(&mut unit, options);
    parser.outline = Some(Vec::new());
    parser.translation_unit();
    parser.outline.take().filter(|_| unit.diagnostics.error_count() == 0)
}

impl Parser<'_> {
    /// Notes that an operation began at `start`, and has just ended.
    #[inline]
    pub(super) fn note_operation(&mut self, start: Token) {
        if let Some(outline) = &mut self.outline {
            let offset = |token: Token| token.pos.offset_from(self.tokens[0].pos);
            outline.push(Construct::Operation(offset(start)..offset(self.token)));
        }
    }

    #[inline]
    pub(super) fn note_declarator(&mut self, declarator: &Declarator) {
        if let (Some(outline), Some(name)) = (&mut self.outline, declarator.name) {
            let sign = |derivation: &Derivation| match derivation {
                Derivation::Pointer(..) => '*',
                Derivation::Array(_) => '[',
                Derivation::Function(_) => '(',
            };
            let derivations = declarator.derivations.iter().map(sign).collect();
            outline.push(Construct::Declarator { name: self.sema.names.text(name).to_owned(), derivations });
        }
    }
}
