//! The C front end of psicc: C text to IR.

pub mod diagnostics;
pub mod lex;
pub mod options;
pub mod preprocess;
pub mod source;
