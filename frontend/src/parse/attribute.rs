//! Attributes: GNU C's `__attribute__((...))` and C23's `[[...]]`, either of which is taken wherever one is.

use smallvec::SmallVec;

use super::*;

impl Parser<'_> {
    #[inline]
    pub(super) fn at_standard_attribute(&self) -> bool {
        self.at(TokenKind::LBracket) && self.peek(1).kind == TokenKind::LBracket
    }

    /// The position of the first token from `position` on that is not part of an attribute.
    pub(super) fn after_attributes(&self, mut position: usize) -> usize {
        loop {
            position = match self.tokens.get(position..position + 2).map(|pair| (pair[0].kind, pair[1].kind))
            {
                Some((TokenKind::Keyword(Keyword::Attribute), _)) => self.end_of_group(position + 1),
                Some((TokenKind::LBracket, TokenKind::LBracket)) => self.end_of_group(position),
                _ => return position.min(self.tokens.len() - 1),
            };
        }
    }

    /// attributes = { "__attribute__" "(" "(" list ")" ")" | "[" "[" list "]" "]" }
    #[inline]
    pub(super) fn attributes(&mut self, attributes: &mut Attributes) -> Parsed<()> {
        while self.at_keyword(Keyword::Attribute) || self.at_standard_attribute() {
            self.attribute_specifier(attributes)?;
        }
        Ok(())
    }

    fn attribute_specifier(&mut self, attributes: &mut Attributes) -> Parsed<()> {
        let bracket =
            if self.eat_keyword(Keyword::Attribute) { TokenKind::LParen } else { TokenKind::LBracket };
        if bracket == TokenKind::LBracket {
            self.sema.typer.since(Standard::C23, self.token, "'[[...]]' attributes");
        }
        let (outer, inner) = (self.expect(bracket)?, self.expect(bracket)?);
        loop {
            if self.at_word() {
                attributes.extend(self.attribute(bracket == TokenKind::LBracket)?);
            }
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.close(inner)?;
        self.close(outer).map(drop)
    }

    fn at_word(&self) -> bool {
        matches!(self.token.kind, TokenKind::Identifier | TokenKind::Keyword(_))
    }

    /// attribute = [ word "::" ] word [ "(" [ argument { "," argument } ] ")" ]
    fn attribute(&mut self, is_bracketed: bool) -> Parsed<Option<Attribute>> {
        let first = self.advance();
        let mut name = if is_bracketed { AttributeName::Standard } else { AttributeName::Gnu }(first.name);
        if self.eat(TokenKind::Colon) {
            self.expect(TokenKind::Colon)?;
            if !self.at_word() {
                return Err(self.unexpected("the name of an attribute"));
            }
            name = AttributeName::Prefixed(first.name, self.advance().name);
        }
        let span = self.since(first);
        let arguments = self.attribute_arguments(name)?;
        Ok(self.sema.attribute(name, &arguments, span))
    }

    /// The operands of `__builtin_has_attribute`: ( type-name | assignment ) "," attribute
    pub(super) fn attribute_query(&mut self, start: Token) -> Parsed<ExprId> {
        let subject = self.type_or_unevaluated()?;
        self.expect(TokenKind::Comma)?;
        if !self.at_word() {
            return Err(self.unexpected("the name of an attribute"));
        }
        let name = self.advance().name;
        let arguments = self.attribute_arguments(AttributeName::Gnu(name))?;
        Ok(self.sema.has_attribute(subject, name, &arguments, start.span().to(self.token)))
    }

    fn attribute_arguments(&mut self, name: AttributeName) -> Parsed<SmallVec<[AttributeArgument; 4]>> {
        let mut arguments = SmallVec::new();
        if self.at(TokenKind::LParen) && self.sema.reads_arguments(name) {
            self.in_parentheses(|parser| {
                while if arguments.is_empty() {
                    !parser.at(TokenKind::RParen)
                } else {
                    parser.eat(TokenKind::Comma)
                } {
                    arguments.push(parser.attribute_argument()?);
                }
                Ok(())
            })?;
        } else if self.at(TokenKind::LParen) {
            self.skip_group();
        }
        Ok(arguments)
    }

    fn attribute_argument(&mut self) -> Parsed<AttributeArgument> {
        let is_alone = matches!(self.peek(1).kind, TokenKind::Comma | TokenKind::RParen);
        if self.at(TokenKind::Identifier) && is_alone && !self.sema.names_constant(self.token.name) {
            let word = self.advance();
            return Ok(AttributeArgument::Word(word.name, word.span()));
        }
        self.assignment().map(AttributeArgument::Expr)
    }
}
