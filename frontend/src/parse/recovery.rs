//! Reporting syntax errors, and finding a place to go on from.

use super::*;
use crate::diagnostics::Diagnostic;

impl Parser<'_> {
    /// Reports a syntax error, unless there has been one at this token already.
    #[cold]
    fn syntax_error(&mut self, span: Span, message: String) -> Option<&mut Diagnostic> {
        let is_new = self.last_error.replace(self.position) != Some(self.position);
        (is_new && !self.token.flags.contains(TokenFlags::AFTER_ERROR))
            .then(|| self.sema.typer.error(span, message))
    }

    fn found(&self) -> String {
        match self.token.kind {
            TokenKind::Eof | TokenKind::String | TokenKind::Pragma | TokenKind::LineEnd => {
                self.token.kind.describe().to_string()
            }
            _ => format!("'{}'", self.sema.names.text(self.token.name)),
        }
    }

    #[cold]
    pub(super) fn unexpected(&mut self, wanted: &str) -> Abandoned {
        let span = if self.at(TokenKind::Eof) { self.previous().span() } else { self.token.span() };
        self.syntax_error(span, format!("expected {wanted} before {}", self.found()));
        Abandoned
    }

    /// Reports a missing punctuator, where it should have been.
    #[cold]
    pub(super) fn report_missing(&mut self, kind: TokenKind) -> Option<&mut Diagnostic> {
        let message = format!("expected '{}' before {}", kind.describe(), self.found());
        let last = self.previous();
        let diagnostic = self.syntax_error(last.span(), message)?.after();
        let is_closer = matches!(kind, TokenKind::Semicolon | TokenKind::RParen | TokenKind::RBracket);
        Some(if is_closer {
            diagnostic.fix(crate::diagnostics::Edit::After(last.pos), kind.describe())
        } else {
            diagnostic
        })
    }

    #[cold]
    pub(super) fn missing(&mut self, kind: TokenKind) -> Abandoned {
        self.report_missing(kind);
        Abandoned
    }

    /// Takes the bracket that matches `open`.
    #[inline]
    pub(super) fn close(&mut self, open: Token) -> Parsed<Token> {
        let closing = match open.kind {
            TokenKind::LParen => TokenKind::RParen,
            TokenKind::LBracket => TokenKind::RBracket,
            _ => TokenKind::RBrace,
        };
        if self.at(closing) {
            return Ok(self.advance());
        }
        if let Some(diagnostic) = self.report_missing(closing) {
            diagnostic.note(open, format!("to match this '{}'", open.kind.describe()));
        }
        Err(Abandoned)
    }

    /// Takes the `;` that ends a statement or a declaration. One forgotten at the end of a line loses nothing.
    #[inline]
    pub(super) fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(TokenKind::Semicolon) {
            return Ok(());
        }
        self.report_missing(TokenKind::Semicolon);
        let starts_something = matches!(self.token.kind, TokenKind::Identifier | TokenKind::Keyword(_));
        let can_go_on = self.at(TokenKind::RBrace)
            || (starts_something && self.token.flags.contains(TokenFlags::LINE_START));
        if can_go_on { Ok(()) } else { Err(Abandoned) }
    }

    /// Reports `retrun 0` and its like, where only a keyword makes sense, and goes on as if it were that keyword.
    #[inline]
    pub(super) fn correct_keyword(&mut self) {
        use TokenKind::{Character, Identifier, Number, String};
        let next = self.peek(1).kind;
        let needs_keyword = matches!(next, Identifier | Number | Character | String)
            || matches!(next, TokenKind::Keyword(word) if !matches!(word, Keyword::Asm | Keyword::Attribute));
        if self.at(Identifier) && needs_keyword && !self.sema.is_declared(self.token.name) {
            self.correct_undeclared_keyword();
        }
    }

    #[cold]
    fn correct_undeclared_keyword(&mut self) -> Option<()> {
        let sema = &self.sema;
        let word = sema.names.text(self.token.name);
        // `uint` and `int8` are more likely types that a header should have given.
        let is_unknown_type =
            word.contains("int") || !sema.suggest_declared(self.token.name, true).text.is_empty();
        let meant = sema.diagnostics.closest(word, Keyword::spellings()).filter(|_| !is_unknown_type)?;
        let keyword = Keyword::of(sema.names.find(meant)?, sema.options)?;
        self.sema.typer.error(self.token, format!("unknown word '{word}'; did you mean '{meant}'?"));
        self.token.kind = TokenKind::Keyword(keyword);
        Some(())
    }

    /// Reports an error after which the rest of the file is not worth reading.
    #[cold]
    pub(super) fn give_up(&mut self, message: &str) -> Abandoned {
        self.sema.typer.error(self.token, message);
        self.move_to(self.tokens.len());
        self.last_error = Some(self.position);
        Abandoned
    }

    /// Skips a bracketed group, which starts at the current token.
    pub(super) fn skip_group(&mut self) {
        self.move_to(self.end_of_group(self.position));
    }

    /// The position just after the group that opens at `start`.
    pub(super) fn end_of_group(&self, start: usize) -> usize {
        let mut depth = 0usize;
        for (position, token) in self.tokens.iter().enumerate().skip(start) {
            match token.kind {
                TokenKind::LParen | TokenKind::LBracket | TokenKind::LBrace => depth += 1,
                TokenKind::RParen | TokenKind::RBracket | TokenKind::RBrace => {
                    depth = depth.saturating_sub(1)
                }
                _ => {}
            }
            if depth == 0 {
                return position + 1;
            }
        }
        self.tokens.len() - 1
    }

    /// Parses a statement, a member or a declaration; if that fails, skips the rest of it.
    #[inline]
    pub(super) fn recovering<T: Default>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> T {
        let start = self.position;
        parse(self).unwrap_or_else(|Abandoned| {
            self.skip_construct(start);
            T::default()
        })
    }

    /// Moves past the `;` or the block that ends the construct begun at `start`, or up to an enclosing `}`.
    #[cold]
    fn skip_construct(&mut self, start: usize) {
        if self.at(TokenKind::Eof) {
            return;
        }
        let count =
            |kind| self.tokens[start..self.position].iter().filter(|token| token.kind == kind).count();
        let mut braces = count(TokenKind::LBrace).saturating_sub(count(TokenKind::RBrace));
        // The semicolons inside `for (...)` do not end it.
        let is_loop = self.tokens[start].kind == TokenKind::Keyword(Keyword::For);
        let header_end = if is_loop { self.end_of_group(start + 1) } else { start };
        loop {
            let kind = self.token.kind;
            if kind == TokenKind::Eof || (kind == TokenKind::RBrace && braces == 0 && self.position > start) {
                break;
            }
            self.advance();
            match kind {
                TokenKind::LBrace => braces += 1,
                TokenKind::RBrace => braces = braces.saturating_sub(1),
                _ => {}
            }
            let goes_on = match kind {
                TokenKind::Semicolon => self.position < header_end && header_end < self.tokens.len() - 1,
                TokenKind::RBrace => {
                    !self.token.flags.contains(TokenFlags::LINE_START) && !self.at(TokenKind::RBrace)
                }
                _ => true,
            };
            if braces == 0 && !goes_on && !self.at_keyword(Keyword::Else) {
                break;
            }
        }
        if self.at(TokenKind::Eof) {
            self.last_error = Some(self.position);
        }
    }
}
