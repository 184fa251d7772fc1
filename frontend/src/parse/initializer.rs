//! Initialisers (C17 6.7.9), which are passed on piece by piece.

use super::*;

impl Parser<'_> {
    /// The whole initialiser of an object.
    pub(super) fn object_initializer(&mut self, open: &mut OpenInitializer) -> Parsed<()> {
        self.quietly(open.is_static(), |quiet| &mut quiet.constant, |parser| parser.initializer(open))
    }

    /// initializer = assignment | "{" [ item { "," item } [ "," ] ] "}"
    /// item = [ designation ] initializer
    fn initializer(&mut self, open: &mut OpenInitializer) -> Parsed<()> {
        if !self.at(TokenKind::LBrace) {
            let value = self.assignment()?;
            self.sema.initializer_value(open, value);
            return Ok(());
        }
        let brace = self.advance();
        self.sema.open_brace(open, brace.span());
        if self.at(TokenKind::RBrace) {
            self.sema.since(Standard::C23, brace, "an empty initializer");
        }
        while !self.at(TokenKind::RBrace) {
            if self.at(TokenKind::Number)
                && self.peek(1).kind == TokenKind::Comma
                && self.sema.initializer_number(open, self.token.name).is_some()
            {
                self.move_to(self.position + 2);
                continue;
            }
            if let Some((bytes, span)) = self.embedded() {
                self.sema.initializer_bytes(open, &bytes, span);
                continue;
            }
            self.designation(open)?;
            self.nested(|parser| parser.initializer(open))?;
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        let end = self.close(brace)?;
        self.sema.close_brace(open, end.span());
        Ok(())
    }

    /// designation = { "." identifier | "[" conditional [ "..." conditional ] "]" } "=" | identifier ":"
    fn designation(&mut self, open: &mut OpenInitializer) -> Parsed<()> {
        if self.at(TokenKind::Identifier) && self.peek(1).kind == TokenKind::Colon {
            let (member, _) = (self.advance(), self.advance());
            self.sema.pedantic(member, "ISO C spells this designator '.member ='");
            self.sema.designate(open, Designator::Member(member.name), true, member.span());
            return Ok(());
        }
        let first = self.position;
        while matches!(self.token.kind, TokenKind::Dot | TokenKind::LBracket) {
            let (is_first, start) = (self.position == first, self.advance());
            let designator = if start.kind == TokenKind::Dot {
                Designator::Member(self.identifier()?.name)
            } else {
                self.index_designator(start)?
            };
            self.sema.designate(open, designator, is_first, self.since(start));
        }
        if self.position == first {
            self.sema.positional_item(open, self.token.span());
            return Ok(());
        }
        self.sema.since(Standard::C99, self.tokens[first], "designators");
        if self.previous().kind == TokenKind::RBracket && !self.at(TokenKind::Eq) {
            self.sema.pedantic(self.previous(), "ISO C needs '=' after a designator");
            return Ok(());
        }
        self.expect(TokenKind::Eq).map(drop)
    }

    fn index_designator(&mut self, bracket: Token) -> Parsed<Designator> {
        let (first, last) = self.nested(Self::constant_range)?;
        self.close(bracket)?;
        Ok(last.map_or(Designator::Index(first), |last| Designator::Range(first, last)))
    }

    /// conditional [ "..." conditional ]
    pub(super) fn constant_range(&mut self) -> Parsed<(ExprId, Option<ExprId>)> {
        let first = self.conditional()?;
        if !self.eat(TokenKind::Ellipsis) {
            return Ok((first, None));
        }
        self.sema.pedantic(self.previous(), "ranges are a GNU extension");
        Ok((first, Some(self.conditional()?)))
    }
}
