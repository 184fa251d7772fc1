//! The token: twelve bytes that say what it is, how it is spelled and where it stands.
//!
//! Numbers, characters and strings are kept as spellings. What they mean depends on the target
//! and on their neighbours, which is the parser's knowledge.

use bitflags::bitflags;

use super::{Keyword, Name};
use crate::source::{Pos, Span};

macro_rules! token_kinds {
    ($($spelling:literal $punctuator:ident,)*) => {
        /// A digraph has the kind of the punctuator that it stands for. `::` is two colons.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum TokenKind {
            /// Its spelling is UTF-8, with universal character names replaced.
            Identifier,
            /// The preprocessor sees none: it tells keywords from identifiers on its way out.
            Keyword(Keyword),
            /// A preprocessing number, which need not be a valid constant.
            Number,
            /// Spelled with its prefix, quotes and escapes.
            Character,
            /// Spelled with its prefix, quotes and escapes. Neighbours are not yet joined.
            String,
            /// Opens a pragma that the parser must act on. Its tokens follow, up to `LineEnd`.
            Pragma,
            /// Stands for the bytes of `Preprocessed::embeds`, as `int` constants with commas between them.
            /// It always has `Number Comma` before it and `Comma Number` after it.
            Embed,
            /// Ends a directive, and for the parser a pragma.
            LineEnd,
            /// A stray byte or an unclosed quote. The preprocessor reports it; the parser sees none.
            Stray,
            Eof,
            $($punctuator,)*
        }

        pub(super) const PUNCTUATORS: &[(&str, TokenKind)] = &[$(($spelling, TokenKind::$punctuator),)*];

        /// The rows of [`PUNCTUATORS`].
        enum Row {
            $($punctuator,)*
        }

        impl TokenKind {
            /// The usual spelling of a punctuator or keyword, or else what to call the kind.
            pub(crate) fn describe(self) -> &'static str {
                match self {
                    TokenKind::Identifier => "identifier",
                    TokenKind::Keyword(keyword) => keyword.spelling(),
                    TokenKind::Number => "number",
                    TokenKind::Character => "character constant",
                    TokenKind::String => "string literal",
                    TokenKind::Pragma => "#pragma",
                    TokenKind::Embed => "list of numbers",
                    TokenKind::LineEnd => "end of line",
                    TokenKind::Stray => "stray character",
                    TokenKind::Eof => "end of file",
                    $(TokenKind::$punctuator => $spelling,)*
                }
            }

            /// The name of a punctuator's usual spelling, and the empty name for other kinds.
            #[inline]
            pub(crate) const fn name(self) -> Name {
                match self {
                    $(TokenKind::$punctuator => Name::of_punctuator(Row::$punctuator as usize),)*
                    _ => Name::EMPTY,
                }
            }
        }
    };
}

token_kinds! {
    "(" LParen,
    ")" RParen,
    "[" LBracket,
    "]" RBracket,
    "{" LBrace,
    "}" RBrace,
    "." Dot,
    "->" Arrow,
    "++" PlusPlus,
    "--" MinusMinus,
    "&" Amp,
    "*" Star,
    "+" Plus,
    "-" Minus,
    "~" Tilde,
    "!" Bang,
    "/" Slash,
    "%" Percent,
    "<<" Shl,
    ">>" Shr,
    "<" Less,
    ">" Greater,
    "<=" LessEq,
    ">=" GreaterEq,
    "==" EqEq,
    "!=" BangEq,
    "^" Caret,
    "|" Pipe,
    "&&" AmpAmp,
    "||" PipePipe,
    "?" Question,
    ":" Colon,
    ";" Semicolon,
    "..." Ellipsis,
    "=" Eq,
    "*=" StarEq,
    "/=" SlashEq,
    "%=" PercentEq,
    "+=" PlusEq,
    "-=" MinusEq,
    "<<=" ShlEq,
    ">>=" ShrEq,
    "&=" AmpEq,
    "^=" CaretEq,
    "|=" PipeEq,
    "," Comma,
    "#" Hash,
    "##" HashHash,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct TokenFlags: u8 {
        /// White space or a comment comes before the token.
        const SPACED = 1;
        /// The token is the first of its line.
        const LINE_START = 2;
        /// The identifier met its own macro's expansion, and is never replaced again.
        const PAINTED = 4;
        /// What stood before the token was reported and dropped, so a syntax error here is no news.
        const AFTER_ERROR = 8;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) flags: TokenFlags,
    /// The spelling, for every kind of token.
    pub(crate) name: Name,
    pub(crate) pos: Pos,
}

const _: () = assert!(size_of::<Token>() == 12);

impl Token {
    pub(crate) fn span(self) -> Span {
        self.pos.into()
    }
}

impl From<Token> for Span {
    fn from(token: Token) -> Span {
        token.span()
    }
}
