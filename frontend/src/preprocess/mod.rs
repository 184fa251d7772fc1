//! The preprocessor.

use crate::diagnostics::Diagnostics;
use crate::lex::{Names, Token};
use crate::source::SourceMap;

/// A whole translation unit, preprocessed and ready to parse.
pub struct Preprocessed {
    /// The last one is `Eof`.
    pub tokens: Vec<Token>,
    pub names: Names,
    pub sources: SourceMap,
    pub diagnostics: Diagnostics,
}
