//! Statements and blocks (C17 6.8).

use super::*;
use crate::tree::{Construct, StmtId, StmtKind};

/// Where a statement stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    /// The body of an `if`, a loop or a `switch`.
    Body,
    Block,
    /// The block of a statement expression, whose last expression is its value.
    ValueBlock,
}

impl Parser<'_> {
    /// block = "{" { block-item } "}", in a scope that the caller has opened
    ///
    /// With `has_value`, a final expression statement is returned rather than made a statement.
    pub(super) fn block_items(&mut self, has_value: bool) -> Parsed<Option<ExprId>> {
        let open = self.advance();
        let setting = if has_value { Setting::ValueBlock } else { Setting::Block };
        let (mut value, mut has_statements) = (None, false);
        while !self.at(TokenKind::RBrace) && !self.at(TokenKind::Eof) {
            value = self.recovering(|parser| parser.block_item(setting, &mut has_statements));
        }
        self.close(open)?;
        Ok(value)
    }

    /// block-item = { attributes label } attributes ( declaration | statement )
    fn block_item(&mut self, setting: Setting, has_statements: &mut bool) -> Parsed<Option<ExprId>> {
        let mut attributes = Attributes::new();
        let mut is_labelled = false;
        loop {
            self.attributes(&mut attributes)?;
            self.correct_keyword();
            if self.at_openmp() {
                if self.openmp(true)? {
                    *has_statements = true;
                    return Ok(None);
                }
            } else if self.at(TokenKind::Pragma) {
                self.pragma()?;
            } else if self.label(&mut attributes)? {
                is_labelled = true;
            } else {
                break;
            }
        }
        let extensions = self.tokens[self.position..]
            .iter()
            .take_while(|token| token.kind == TokenKind::Keyword(Keyword::Extension))
            .count();
        if extensions > 0 && self.starts_specifiers(self.peek(extensions)) {
            return self.extension(|parser| parser.block_item(setting, has_statements));
        }
        let is_declaration = setting != Setting::Body && self.at_declaration();
        let is_end = setting != Setting::Body && self.at(TokenKind::RBrace);
        if is_labelled && (is_declaration || is_end) {
            self.sema.typer.since(Standard::C23, self.previous(), "a label without a statement");
        }
        if is_declaration {
            if *has_statements {
                self.sema.typer.since(Standard::C99, self.token, "declarations after statements");
                self.sema.typer.warn(
                    Warning::DeclarationAfterStatement,
                    self.token,
                    "this declaration comes after a statement",
                );
            }
            self.declaration(attributes)?;
        } else if self.at_keyword(Keyword::Label) {
            self.local_labels()?;
        } else if !is_end {
            *has_statements = true;
            return self.statement(setting, &attributes);
        }
        Ok(None)
    }

    /// label = identifier ":" attributes | "case" constant-range ":" | "default" ":"
    fn label(&mut self, attributes: &mut Attributes) -> Parsed<bool> {
        let start = self.token;
        match start.kind {
            TokenKind::Identifier if self.peek(1).kind == TokenKind::Colon => {
                self.move_to(self.position + 2);
                self.attributes(attributes)?;
                self.sema.body().define_label(start.name, attributes, start.span());
            }
            TokenKind::Keyword(Keyword::Case) => {
                self.advance();
                let (low, high) = self.constant_range()?;
                let span = self.since(start);
                self.sema.body().case_label(low, high, span);
                self.expect(TokenKind::Colon)?;
            }
            TokenKind::Keyword(Keyword::Default) => {
                self.advance();
                self.sema.body().default_label(start.span());
                self.expect(TokenKind::Colon)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// "__label__" identifier { "," identifier } ";"
    fn local_labels(&mut self) -> Parsed<()> {
        self.sema.typer.pedantic(self.token, "local labels are a GNU extension");
        self.advance();
        loop {
            let label = self.identifier()?;
            self.sema.body().declare_local_label(label.name, label.span());
            if !self.eat(TokenKind::Comma) {
                return self.semicolon();
            }
        }
    }

    fn statement(&mut self, setting: Setting, attributes: &[Attribute]) -> Parsed<Option<ExprId>> {
        let start = self.token;
        let is_tail_demand = |attribute: &&Attribute| {
            matches!(
                (&attribute.kind, start.kind),
                (AttributeKind::MustTail, TokenKind::Keyword(Keyword::Return))
            )
        };
        if start.kind != TokenKind::Semicolon {
            self.sema.check_placement(attributes.iter().filter(|it| !is_tail_demand(it)), Subject::Statement);
        }
        match start.kind {
            TokenKind::LBrace => {
                self.nested(|parser| parser.scoped(true, |parser| parser.block_items(false).map(drop)))?
            }
            TokenKind::Keyword(Keyword::If) => self.scoped(false, Self::if_statement)?,
            TokenKind::Keyword(Keyword::Switch) => self.scoped(false, Self::switch_statement)?,
            TokenKind::Keyword(Keyword::While) => self.scoped(false, Self::while_statement)?,
            TokenKind::Keyword(Keyword::Do) => self.scoped(false, Self::do_statement)?,
            TokenKind::Keyword(Keyword::For) => self.scoped(true, Self::for_statement)?,
            TokenKind::Keyword(Keyword::Asm) => self.asm_statement()?,
            TokenKind::Keyword(
                keyword @ (Keyword::Goto | Keyword::Continue | Keyword::Break | Keyword::Return),
            ) => {
                self.jump_statement(keyword, attributes.iter().any(|it| is_tail_demand(&it)))?;
            }
            TokenKind::Keyword(Keyword::Else) => {
                self.sema.typer.error(start, "this 'else' has no 'if' before it");
                self.advance();
            }
            TokenKind::Semicolon => {
                self.advance();
                // A label may also follow the end of the block or of an `if`, which only the flow could tell.
                let is_before_statement = setting != Setting::Body
                    && self.peek(1).kind != TokenKind::Colon
                    && matches!(
                        self.token.kind,
                        TokenKind::Identifier | TokenKind::Keyword(Keyword::Return | Keyword::Break)
                    );
                self.sema.body().empty_statement(attributes, is_before_statement, start.span());
            }
            _ => {
                let expr = self.expression()?;
                self.semicolon()?;
                // Empty statements after the last expression do not count.
                while setting == Setting::ValueBlock && self.eat(TokenKind::Semicolon) {}
                if setting == Setting::ValueBlock && self.at(TokenKind::RBrace) {
                    return Ok(Some(expr));
                }
                let span = self.since(start);
                self.sema.body().expression_statement(expr, span);
            }
        }
        Ok(None)
    }

    /// Parses in a block of its own, and gives that block.
    pub(super) fn enclosed(
        &mut self,
        is_always_scope: bool,
        parse: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> (StmtId, Parsed<()>) {
        let (start, block) = (self.token, self.sema.body().open_block(is_always_scope));
        let parsed = parse(self);
        let span = self.since(start);
        (self.sema.body().close_block(block, span), parsed)
    }

    /// Parses a statement that is a block of its own, and appends it.
    pub(super) fn scoped(
        &mut self,
        is_always_scope: bool,
        parse: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let (statement, parsed) = self.enclosed(is_always_scope, parse);
        self.sema.body().append(statement);
        parsed
    }

    /// The statement that an `if`, a loop or a `switch` controls.
    fn body(&mut self) -> (StmtId, Parsed<()>) {
        // A block counts its own level, and an `else if` is only the next link of a chain.
        let is_link = self.at(TokenKind::LBrace) || self.previous().kind == TokenKind::Keyword(Keyword::Else);
        let links = if is_link { 1 } else { LINKS_PER_LEVEL };
        self.enclosed(false, |parser| parser.deeper(links, Self::one_statement))
    }

    pub(super) fn one_statement(&mut self) -> Parsed<()> {
        self.block_item(Setting::Body, &mut false).map(drop)
    }

    pub(super) fn one_block_item(&mut self) -> Parsed<()> {
        self.block_item(Setting::Block, &mut false).map(drop)
    }

    /// The statement that the keyword `guard` controls.
    fn branch(&mut self, guard: Token, is_skipped: bool) -> Parsed<StmtId> {
        use TokenKind::{Identifier, Keyword as Word, LBrace};
        let first = self.token;
        let is_guarded = guard.pos.is_from_macro() && matches!(guard.kind, Word(Keyword::If | Keyword::Else));
        let (statement, parsed) = self.quietly(
            is_guarded,
            |quiet| &mut quiet.guarded,
            |parser| parser.skipped_if(is_skipped, Self::body),
        );
        let is_simple = !matches!(first.kind, LBrace | Word(Keyword::If | Keyword::For | Keyword::While));
        let is_followed =
            matches!(self.token.kind, Identifier | Word(Keyword::Return | Keyword::Goto | Keyword::Break));
        if is_simple && is_followed && first.flags.contains(TokenFlags::LINE_START) {
            self.sema.typer.note(Construct::Followed { guard, body: self.since(first), next: self.token });
        }
        if is_simple && self.previous().kind == TokenKind::Semicolon && !self.at_keyword(Keyword::Else) {
            self.sema.typer.note(Construct::Guarded { guard, body: self.since(first) });
        }
        parsed.map(|()| statement)
    }

    fn loop_body(&mut self, keyword: Token) -> Parsed<StmtId> {
        self.sema.body().enter_loop();
        let body = self.branch(keyword, false);
        self.sema.body().leave_loop();
        body
    }

    fn condition(&mut self) -> Parsed<ExprId> {
        let expr = self.in_parentheses(Self::expression)?;
        Ok(self.sema.typer.condition(expr))
    }

    /// "if" "(" expression ")" statement [ "else" statement ]
    fn if_statement(&mut self) -> Parsed<()> {
        let keyword = self.advance();
        let condition = self.condition()?;
        let truth = self.sema.constant_truth(condition);
        self.warn_of_empty_body();
        let nests_if = [Keyword::If, Keyword::For, Keyword::While].into_iter().any(|it| self.at_keyword(it));
        let then = self.branch(keyword, truth == Some(false))?;
        let otherwise = if self.eat_keyword(Keyword::Else) {
            self.warn_of_empty_body();
            Some(self.branch(self.previous(), truth == Some(true))?)
        } else {
            if nests_if {
                self.sema.typer.note(Construct::NestedIf(then, keyword));
            }
            None
        };
        let span = self.since(keyword);
        self.sema.body().emit(StmtKind::If { condition, then, otherwise }, span);
        Ok(())
    }

    fn warn_of_empty_body(&mut self) {
        if self.at(TokenKind::Semicolon) && self.peek(1).kind != TokenKind::Keyword(Keyword::Else) {
            self.sema.typer.warn(
                Warning::EmptyBody,
                self.token,
                "this body is empty; use braces if that is meant",
            );
        }
    }

    /// "switch" "(" expression ")" statement
    fn switch_statement(&mut self) -> Parsed<()> {
        let keyword = self.advance();
        let value = self.in_parentheses(Self::expression)?;
        self.sema.body().open_switch(value);
        let (body, parsed) = self.body();
        let span = self.since(keyword);
        self.sema.body().close_switch(body, span);
        parsed
    }

    /// "while" "(" expression ")" statement
    fn while_statement(&mut self) -> Parsed<()> {
        let (keyword, hints) = (self.advance(), self.sema.pragmas.loop_hints.take());
        let (condition, body) = (Some(self.condition()?), self.loop_body(keyword)?);
        let span = self.since(keyword);
        self.sema.body().emit_loop(StmtKind::Loop { condition, step: None, body }, hints, span);
        Ok(())
    }

    /// "do" statement "while" "(" expression ")" ";"
    fn do_statement(&mut self) -> Parsed<()> {
        let (keyword, hints) = (self.advance(), self.sema.pragmas.loop_hints.take());
        self.warn_of_empty_body();
        let body = self.loop_body(keyword)?;
        self.expect(TokenKind::Keyword(Keyword::While))?;
        let condition = self.condition()?;
        let span = self.since(keyword);
        self.sema.body().emit_loop(StmtKind::DoWhile { body, condition }, hints, span);
        self.semicolon()
    }

    /// "for" "(" ( declaration | [ expression ] ";" ) [ expression ] ";" [ expression ] ")" statement
    fn for_statement(&mut self) -> Parsed<()> {
        let (keyword, hints) = (self.advance(), self.sema.pragmas.loop_hints.take());
        let (condition, step) = self.in_parentheses(|parser| {
            parser.for_clause()?;
            let condition = parser
                .expression_unless(TokenKind::Semicolon)?
                .map(|condition| parser.sema.typer.condition(condition));
            parser.expect(TokenKind::Semicolon)?;
            Ok((
                condition,
                parser.expression_unless(TokenKind::RParen)?.map(|step| parser.sema.typer.discard(step)),
            ))
        })?;
        let body = self.loop_body(keyword)?;
        let span = self.since(keyword);
        self.sema.body().emit_loop(StmtKind::Loop { condition, step, body }, hints, span);
        Ok(())
    }

    pub(super) fn for_clause(&mut self) -> Parsed<()> {
        let start = self.token;
        if self.at_keyword(Keyword::Extension) && self.starts_specifiers(self.peek(1)) {
            return self.extension(Self::for_clause);
        }
        if self.at_declaration() || self.at_standard_attribute() {
            self.declaration(Attributes::new())?;
            self.sema.check_loop_declaration(start.span());
            return Ok(());
        }
        if let Some(expr) = self.expression_unless(TokenKind::Semicolon)? {
            let span = self.since(start);
            self.sema.body().expression_statement(expr, span);
        }
        self.expect(TokenKind::Semicolon).map(drop)
    }

    pub(super) fn expression_unless(&mut self, end: TokenKind) -> Parsed<Option<ExprId>> {
        if self.at(end) { Ok(None) } else { self.expression().map(Some) }
    }

    /// ( "goto" ( identifier | "*" expression ) | "continue" | "break" | "return" [ expression ] ) ";"
    fn jump_statement(&mut self, keyword: Keyword, must_tail: bool) -> Parsed<()> {
        let start = self.advance();
        match keyword {
            Keyword::Continue => self.sema.body().continue_statement(start.span()),
            Keyword::Break => self.sema.body().break_statement(start.span()),
            Keyword::Return => {
                let value = self.expression_unless(TokenKind::Semicolon)?;
                let span = self.since(start);
                self.sema.body().return_statement(value, must_tail, span);
            }
            _ if self.eat(TokenKind::Star) => {
                let target = self.expression()?;
                let span = self.since(start);
                self.sema.body().computed_goto(target, span);
            }
            _ => {
                let name = self.identifier()?;
                let span = self.since(start);
                self.sema.body().goto(name.name, name.span(), span);
            }
        }
        self.semicolon()
    }

    /// The block of `({ ... })`.
    pub(super) fn statement_expression(&mut self) -> Parsed<ExprId> {
        let start = self.token;
        if !self.sema.is_in_function() {
            self.sema.typer.error(start, "a statement expression is allowed only inside a function");
            self.skip_group();
            return Ok(self.sema.typer.error_node(start.span()));
        }
        let open = self.sema.open_statement_expression(start.span());
        let items = self.block_items(true);
        let last = items.as_ref().ok().copied().flatten();
        let expr = self.sema.close_statement_expression(open, last, self.since(start));
        items.map(|_| expr)
    }
}
