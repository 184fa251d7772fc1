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
            self.sema.flattener(open).initializer_value(value);
            return Ok(());
        }
        let brace = self.advance();
        self.sema.flattener(open).open_brace(brace.span());
        if self.at(TokenKind::RBrace) {
            self.sema.typer.since(Standard::C23, brace, "an empty initializer");
        }
        while !self.at(TokenKind::RBrace) {
            if self.at(TokenKind::Number)
                && self.peek(1).kind == TokenKind::Comma
                && self.sema.flattener(open).initializer_number(self.token.name).is_some()
            {
                self.move_to(self.position + 2);
                continue;
            }
            if let Some((bytes, span)) = self.embedded() {
                self.sema.flattener(open).initializer_bytes(&bytes, span);
                continue;
            }
            self.designation(open)?;
            self.nested(|parser| parser.initializer(open))?;
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        let end = self.close(brace)?;
        self.sema.flattener(open).close_brace(end.span());
        Ok(())
    }

    /// designation = { "." identifier | "[" conditional [ "..." conditional ] "]" } "=" | identifier ":"
    fn designation(&mut self, open: &mut OpenInitializer) -> Parsed<()> {
        if self.at(TokenKind::Identifier) && self.peek(1).kind == TokenKind::Colon {
            let (member, _) = (self.advance(), self.advance());
            self.sema.typer.pedantic(member, "ISO C spells this designator '.member ='");
            self.sema.flattener(open).designate(Designator::Member(member.name), true, member.span());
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
            let span = self.since(start);
            self.sema.flattener(open).designate(designator, is_first, span);
        }
        if self.position == first {
            self.sema.flattener(open).positional_item(self.token.span());
            return Ok(());
        }
        self.sema.typer.since(Standard::C99, self.tokens[first], "designators");
        if self.previous().kind == TokenKind::RBracket && !self.at(TokenKind::Eq) {
            self.sema.typer.pedantic(self.previous(), "ISO C needs '=' after a designator");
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
        self.sema.typer.pedantic(self.previous(), "ranges are a GNU extension");
        Ok((first, Some(self.conditional()?)))
    }
}
