//! Tokens, and the interned names that spell them.

mod keyword;
mod name;
mod token;

pub use keyword::Keyword;
pub use name::{Name, Names};
pub use token::{Token, TokenFlags, TokenKind};
