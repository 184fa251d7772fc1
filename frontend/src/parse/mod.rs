//! The parser: recursive descent over the preprocessor's tokens.
//!
//! It knows the grammar and nothing else. Each construct is handed to [`Sema`] as soon as it is complete, and
//! the only thing that flows back is whether a name is a type. Above each function stands its grammar rule.
//!
//! A syntax error is reported once and then unwinds, as [`Abandoned`], to the nearest statement, member or
//! declaration, which skips to where the next one should begin.

mod asm;
mod attribute;
mod builtin;
mod declaration;
mod declarator;
mod expression;
mod initializer;
mod openmp;
pub mod outline;
mod pragma;
mod recovery;
mod specifier;
mod statement;
mod tag;

use rustc_hash::FxHashMap;

use crate::diagnostics::Warning;
use crate::lex::{Keyword, Name, Token, TokenFlags, TokenKind};
use crate::options::{Options, Standard};
use crate::preprocess::Preprocessed;
use crate::sema::*;
use crate::source::Span;
use crate::tree::{ExprId, Unit};

/// How deep brackets, blocks and other constructs may nest.
const MAX_NESTING: u32 = 10_000;
/// How many `else if`s, or operators that group to the right, count as one level of nesting.
const LINKS_PER_LEVEL: u32 = 10;

/// Parses and checks a translation unit.  The result is whole only if nothing was reported.
pub(crate) fn parse(unit: &mut Preprocessed, options: &Options) -> Unit {
    let mut parser = Parser::new(unit, options);
    parser.translation_unit();
    parser.sema.finish()
}

/// A syntax error that has been reported.
struct Abandoned;

type Parsed<T> = Result<T, Abandoned>;

struct Parser<'a> {
    tokens: &'a [Token],
    /// The bytes that each `Embed` token stands for.
    embeds: &'a mut FxHashMap<Name, Vec<u8>>,
    position: usize,
    /// The token at `position`.
    token: Token,
    /// The nesting so far, in links.
    depth: u32,
    /// The position of the last syntax error, where no second one is reported.
    last_error: Option<usize>,
    /// Kept only for tests.
    outline: Option<Vec<outline::Construct>>,
    sema: Sema<'a>,
}

impl<'a> Parser<'a> {
    fn new(unit: &'a mut Preprocessed, options: &'a Options) -> Parser<'a> {
        let Preprocessed { tokens, embeds, names, macro_names, sources, diagnostics, .. } = unit;
        let sema = Sema::new(names, macro_names, sources, options, diagnostics);

        Parser {
            tokens,
            embeds,
            position: 0,
            token: tokens[0],
            depth: 0,
            last_error: None,
            outline: None,
            sema,
        }
    }
}

impl Parser<'_> {
    #[inline]
    fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    #[inline]
    fn at_keyword(&self, keyword: Keyword) -> bool {
        self.at(TokenKind::Keyword(keyword))
    }

    /// The token `distance` ahead, or `Eof`.
    #[inline]
    fn peek(&self, distance: usize) -> Token {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    #[inline]
    fn move_to(&mut self, position: usize) {
        self.position = position.min(self.tokens.len() - 1);
        self.token = self.tokens[self.position];
    }

    #[inline]
    fn advance(&mut self) -> Token {
        let token = self.token;
        self.move_to(self.position + 1);
        token
    }

    #[inline]
    fn eat(&mut self, kind: TokenKind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        self.eat(TokenKind::Keyword(keyword))
    }

    #[inline]
    fn expect(&mut self, kind: TokenKind) -> Parsed<Token> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.missing(kind)) }
    }

    fn identifier(&mut self) -> Parsed<Token> {
        if self.at(TokenKind::Identifier) {
            Ok(self.advance())
        } else {
            Err(self.unexpected("an identifier"))
        }
    }

    /// Takes an `Embed` token and the comma after it, and gives its bytes.
    #[inline]
    fn embedded(&mut self) -> Option<(Vec<u8>, Span)> {
        let token = self.at(TokenKind::Embed).then(|| self.advance())?;
        self.advance();
        Some((self.embeds.remove(&token.name)?, token.span()))
    }

    fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    /// From `start` to the last token taken.
    #[inline]
    fn since(&self, start: impl Into<Span>) -> Span {
        start.into().to(self.previous())
    }

    /// Parses something one level deeper.
    #[inline]
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.deeper(LINKS_PER_LEVEL, parse)
    }

    /// Parses the next link of a chain.
    #[inline]
    fn chained<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.deeper(1, parse)
    }

    #[inline]
    fn deeper<T>(&mut self, links: u32, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > MAX_NESTING * LINKS_PER_LEVEL {
            return Err(self.give_up(&format!("this is nested more than {MAX_NESTING} levels deep")));
        }
        self.depth += links;
        let result = parse(self);
        self.depth -= links;
        result
    }

    /// `( ... )`
    fn in_parentheses<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let open = self.expect(TokenKind::LParen)?;
        let result = self.nested(parse)?;
        self.close(open)?;
        Ok(result)
    }

    /// Parses with one more reason to hold back warnings, if `applies`.
    fn quietly<T>(
        &mut self,
        applies: bool,
        reason: fn(&mut Quiet) -> &mut u32,
        parse: impl FnOnce(&mut Self) -> T,
    ) -> T {
        *reason(&mut self.sema.typer.quiet) += u32::from(applies);
        let result = parse(self);
        *reason(&mut self.sema.typer.quiet) -= u32::from(applies);
        result
    }

    fn unevaluated<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.quietly(true, |quiet| &mut quiet.unevaluated, parse)
    }

    fn skipped_if<T>(&mut self, is_skipped: bool, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.quietly(is_skipped, |quiet| &mut quiet.skipped, parse)
    }

    /// Parses what follows `__extension__`, which is the current token.
    fn extension<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.advance();
        self.quietly(true, |quiet| &mut quiet.extension, |parser| parser.nested(parse))
    }
}
