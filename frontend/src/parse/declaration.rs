//! Declarations and function definitions (C17 6.7, 6.9).

use super::declarator::Naming;
use super::*;

impl Parser<'_> {
    /// translation-unit = { external-declaration }
    pub(super) fn translation_unit(&mut self) {
        if self.at(TokenKind::Eof) {
            self.sema.typer.pedantic(self.token, "ISO C forbids an empty translation unit");
        }
        while !self.at(TokenKind::Eof) {
            self.recovering(Self::external_declaration);
            self.sema.finish_declaration();
        }
    }

    /// external-declaration = declaration | function-definition | "asm" "(" string-literal ")" ";"
    fn external_declaration(&mut self) -> Parsed<()> {
        self.correct_keyword();
        match self.token.kind {
            TokenKind::Keyword(Keyword::Extension) => self.extension(Self::external_declaration),
            TokenKind::Keyword(Keyword::Asm) => self.file_asm(),
            TokenKind::Pragma => self.pragma(),
            TokenKind::Semicolon => self.stray_semicolon(),
            TokenKind::Identifier | TokenKind::Star | TokenKind::LParen => {
                self.declaration(Attributes::new())
            }
            _ if self.at_declaration() || self.at_standard_attribute() => self.declaration(Attributes::new()),
            // The body of a function whose head has been reported.
            TokenKind::LBrace if self.last_error.is_some() => Err(Abandoned),
            _ => Err(self.unexpected("a declaration")),
        }
    }

    pub(super) fn stray_semicolon(&mut self) -> Parsed<()> {
        self.sema.typer.pedantic(self.token, "ISO C forbids an extra ';' here");
        self.semicolon()
    }

    /// Whether a declaration starts here, in a block.
    pub(super) fn at_declaration(&self) -> bool {
        match self.token.kind {
            TokenKind::Keyword(Keyword::StaticAssert) => true,
            TokenKind::Keyword(Keyword::Extension) => {
                self.peek(1).kind == TokenKind::Keyword(Keyword::StaticAssert)
            }
            TokenKind::Identifier if self.peek(1).kind == TokenKind::Colon => false,
            _ => self.starts_specifiers(self.token) || self.at_unknown_type(),
        }
    }

    /// declaration = specifiers [ init-declarator { "," init-declarator } ] ";" | static-assertion
    pub(super) fn declaration(&mut self, attributes: Attributes) -> Parsed<()> {
        if self.at_keyword(Keyword::Extension) {
            return self.extension(|parser| parser.declaration(attributes));
        }
        if self.at_keyword(Keyword::StaticAssert) {
            return self.static_assertion();
        }
        let mark = self.sema.here();
        let specifiers = self.specifiers(attributes, false)?;
        if self.at(TokenKind::Semicolon) || self.lacks_semicolon_after_body() {
            self.sema.empty_declaration(&specifiers);
            return self.semicolon();
        }
        let mut declarator = self.declarator(Naming::Named)?;
        if declarator.parameters().is_some_and(|parameters| self.at_function_body(parameters)) {
            return self.function_definition(&specifiers, &declarator, mark);
        }
        loop {
            self.init_declarator(&specifiers, declarator)?;
            if !self.eat(TokenKind::Comma) {
                return self.semicolon();
            }
            if specifiers.is_deduced {
                self.sema
                    .typer
                    .pedantic(self.previous(), "ISO C lets a declaration deduce the type of only one name");
            }
            declarator = self.declarator(Naming::Named)?;
        }
    }

    /// init-declarator = declarator [ "asm" "(" string-literal ")" ] attributes [ "=" initializer ]
    fn init_declarator(&mut self, specifiers: &Specifiers, mut declarator: Declarator) -> Parsed<()> {
        self.attributes(&mut declarator.attributes)?;
        if self.eat_keyword(Keyword::Asm) {
            declarator.asm_label = Some(self.in_parentheses(Self::asm_text)?);
            self.attributes(&mut declarator.attributes)?;
        }
        let has_initializer = self.eat(TokenKind::Eq);
        if specifiers.is_deduced {
            self.sema.begin_deduction(specifiers, &declarator);
            let is_braced = has_initializer && self.eat(TokenKind::LBrace);
            let value = has_initializer.then(|| self.assignment()).transpose();
            self.sema.declare_deduced(specifiers, &declarator, value.as_ref().ok().copied().flatten());
            value?;
            if is_braced {
                self.eat(TokenKind::Comma);
                self.expect(TokenKind::RBrace)?;
            }
            return Ok(());
        }
        let declared = self.sema.declare(specifiers, &declarator, has_initializer);
        if !has_initializer {
            self.sema.leave_uninitialized(declared);
            return Ok(());
        }
        let mut initializer = self.sema.begin_initializer(declared);
        let parsed = self.object_initializer(&mut initializer);
        self.sema.initialize(declared, initializer);
        parsed
    }

    /// static-assertion = "_Static_assert" "(" conditional [ "," string-literal ] ")" ";"
    pub(super) fn static_assertion(&mut self) -> Parsed<()> {
        self.check_vintage();
        let keyword = self.advance();
        let (condition, message) = self.in_parentheses(|parser| {
            let condition = parser.conditional()?;
            Ok((condition, if parser.eat(TokenKind::Comma) { Some(parser.string_literal()?) } else { None }))
        })?;
        if message.is_none() {
            self.sema.typer.since(Standard::C23, keyword, "a static assertion without a message");
        }
        self.sema.static_assertion(condition, message);
        self.semicolon()
    }

    fn at_function_body(&self, parameters: &Parameters) -> bool {
        let at_old_style_declaration =
            || self.starts_specifiers(self.token) && !self.at_keyword(Keyword::Attribute);
        self.at(TokenKind::LBrace) || (!parameters.identifiers.is_empty() && at_old_style_declaration())
    }

    /// function-definition = specifiers declarator { declaration } "{" { block-item } "}"
    fn function_definition(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        mark: Mark,
    ) -> Parsed<()> {
        let mut old_style = Parameters::default();
        if !self.at(TokenKind::LBrace) {
            self.in_parameter_scope(&mut old_style, Self::old_style_declarations)?;
        }
        if !self.at(TokenKind::LBrace) {
            return Err(self.missing(TokenKind::LBrace));
        }
        if self.sema.is_in_function()
            && self.sema.starts_its_line(specifiers.span)
            && self.is_block_unclosed()
        {
            let message = "this function is inside another; is a '}' missing before this one?";
            self.move_to(
                self.tokens[..self.position]
                    .iter()
                    .rposition(|token| token.pos == specifiers.span.first)
                    .unwrap_or(0),
            );
            return Err(self.give_up(message));
        }
        self.sema.begin_function(specifiers, declarator, &old_style, mark);
        let open = self.token;
        let body = self.nested(|parser| parser.block_items(false));
        self.sema.finish_function(self.since(open));
        body.map(drop)
    }

    /// Whether the file ends before the block that is open here does.
    fn is_block_unclosed(&self) -> bool {
        let depth = self.tokens[self.position..].iter().try_fold(0usize, |depth, token| match token.kind {
            TokenKind::LBrace => Some(depth + 1),
            TokenKind::RBrace => depth.checked_sub(1),
            _ => Some(depth),
        });
        depth.is_some()
    }

    fn old_style_declarations(&mut self, parameters: &mut Parameters) -> Parsed<()> {
        while self.starts_specifiers(self.token) {
            let specifiers = self.specifiers(Attributes::new(), true)?;
            loop {
                let mut declarator = self.declarator(Naming::Named)?;
                self.attributes(&mut declarator.attributes)?;
                parameters.declared.push(self.sema.parameter(&specifiers, &declarator));
                if !self.eat(TokenKind::Comma) {
                    break;
                }
            }
            self.semicolon()?;
        }
        Ok(())
    }
}
