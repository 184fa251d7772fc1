//! Tokens, the interned names that spell them, and the lexer that finds them.

mod keyword;
mod lexer;
mod name;
mod scan;
mod token;

pub(crate) use keyword::Keyword;
pub(crate) use lexer::Lexer;
pub(crate) use name::{Name, Names};
pub(crate) use scan::Dialect;
pub(crate) use token::{Token, TokenFlags, TokenKind};
