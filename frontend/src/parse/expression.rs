//! Expressions (C17 6.5). The binary operators are parsed by precedence climbing.

use smallvec::SmallVec;

use super::*;
use crate::tree::{BinaryOp, CompareOp, LogicalOp, Operator, UnaryOp};

#[derive(Clone, Copy)]
enum Infix {
    Plain(Operator),
    Logical(LogicalOp),
}

/// A binary operator and its precedence; higher binds tighter.
#[inline]
fn infix(kind: TokenKind) -> Option<(Infix, u8)> {
    let arithmetic = |op| Infix::Plain(Operator::Arithmetic(op));
    let compare = |op| Infix::Plain(Operator::Compare(op));
    Some(match kind {
        TokenKind::Star => (arithmetic(BinaryOp::Multiply), 10),
        TokenKind::Slash => (arithmetic(BinaryOp::Divide), 10),
        TokenKind::Percent => (arithmetic(BinaryOp::Remainder), 10),
        TokenKind::Plus => (arithmetic(BinaryOp::Add), 9),
        TokenKind::Minus => (arithmetic(BinaryOp::Subtract), 9),
        TokenKind::Shl => (arithmetic(BinaryOp::ShiftLeft), 8),
        TokenKind::Shr => (arithmetic(BinaryOp::ShiftRight), 8),
        TokenKind::Less => (compare(CompareOp::Less), 7),
        TokenKind::LessEq => (compare(CompareOp::LessEqual), 7),
        TokenKind::Greater => (compare(CompareOp::Greater), 7),
        TokenKind::GreaterEq => (compare(CompareOp::GreaterEqual), 7),
        TokenKind::EqEq => (compare(CompareOp::Equal), 6),
        TokenKind::BangEq => (compare(CompareOp::NotEqual), 6),
        TokenKind::Amp => (arithmetic(BinaryOp::And), 5),
        TokenKind::Caret => (arithmetic(BinaryOp::Xor), 4),
        TokenKind::Pipe => (arithmetic(BinaryOp::Or), 3),
        TokenKind::AmpAmp => (Infix::Logical(LogicalOp::And), 2),
        TokenKind::PipePipe => (Infix::Logical(LogicalOp::Or), 1),
        _ => return None,
    })
}

#[inline]
fn compound_assignment(kind: TokenKind) -> Option<BinaryOp> {
    Some(match kind {
        TokenKind::StarEq => BinaryOp::Multiply,
        TokenKind::SlashEq => BinaryOp::Divide,
        TokenKind::PercentEq => BinaryOp::Remainder,
        TokenKind::PlusEq => BinaryOp::Add,
        TokenKind::MinusEq => BinaryOp::Subtract,
        TokenKind::ShlEq => BinaryOp::ShiftLeft,
        TokenKind::ShrEq => BinaryOp::ShiftRight,
        TokenKind::AmpEq => BinaryOp::And,
        TokenKind::CaretEq => BinaryOp::Xor,
        TokenKind::PipeEq => BinaryOp::Or,
        _ => return None,
    })
}

/// A type in parentheses, unless it turned out to start a compound literal.
enum TypeOrExpr {
    Type(TypeName),
    Expr(ExprId),
}

impl Parser<'_> {
    /// expression = assignment { "," assignment }
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        let start = self.token;
        let mut expr = self.assignment()?;
        while self.eat(TokenKind::Comma) {
            self.embedded();
            let next = self.assignment()?;
            self.note_operation(start);
            expr = self.sema.typer.comma(expr, next);
        }
        Ok(expr)
    }

    /// assignment = conditional [ assignment-operator assignment ]
    pub(super) fn assignment(&mut self) -> Parsed<ExprId> {
        let start = self.token;
        let target = self.conditional()?;
        let op = compound_assignment(self.token.kind);
        if op.is_none() && !self.at(TokenKind::Eq) {
            return Ok(target);
        }
        let operator = self.advance();
        let value = self.chained(Self::assignment)?;
        self.note_operation(start);
        Ok(match op {
            Some(op) => self.sema.typer.compound_assign(op, target, value, operator.span()),
            None => self.sema.typer.assign(target, value),
        })
    }

    /// conditional = binary [ "?" [ expression ] ":" conditional ]
    pub(super) fn conditional(&mut self) -> Parsed<ExprId> {
        let start = self.token;
        let first = self.binary(0)?;
        if !self.eat(TokenKind::Question) {
            return Ok(first);
        }
        if self.eat(TokenKind::Colon) {
            self.sema.typer.pedantic(self.previous(), "ISO C forbids leaving out the middle of '?:'");
            let otherwise = self.chained(Self::conditional)?;
            self.note_operation(start);
            return Ok(self.sema.typer.conditional_without_middle(first, otherwise));
        }
        let condition = self.sema.typer.condition(first);
        let truth = self.sema.constant_truth(condition);
        let then = self.skipped_if(truth == Some(false), |parser| parser.nested(Self::expression))?;
        let colon = self.expect(TokenKind::Colon)?;
        let otherwise = self.skipped_if(truth == Some(true), |parser| parser.chained(Self::conditional))?;
        self.note_operation(start);
        let result = self.sema.typer.conditional(condition, then, otherwise);
        Ok(self.sema.typer.with_operator(result, colon.span()))
    }

    /// binary = unary { operator unary }, taking only operators that bind tighter than `floor`
    fn binary(&mut self, floor: u8) -> Parsed<ExprId> {
        let start = self.token;
        let mut left = self.unary()?;
        while let Some((infix, precedence)) =
            infix(self.token.kind).filter(|&(_, precedence)| precedence > floor)
        {
            let operator = self.advance();
            left = match infix {
                Infix::Plain(op) => {
                    let right = self.binary(precedence)?;
                    self.sema.typer.binary(op, left, right, operator.span())
                }
                Infix::Logical(op) => {
                    let left = self.sema.typer.condition(left);
                    let is_decided = self.sema.constant_truth(left) == Some(op == LogicalOp::Or);
                    let right = self.skipped_if(is_decided, |parser| parser.binary(precedence))?;
                    let right = self.sema.typer.condition(right);
                    let result = self.sema.typer.logical(op, left, right);
                    self.sema.typer.with_operator(result, operator.span())
                }
            };
            self.note_operation(start);
        }
        Ok(left)
    }

    /// unary = prefix-operator unary | "(" type-name ")" unary | "&&" identifier | size-query | postfix
    fn unary(&mut self) -> Parsed<ExprId> {
        use TokenKind::*;
        let start = self.token;
        let action: fn(&mut Sema, ExprId, Span) -> ExprId = match start.kind {
            Amp => |sema, operand, span| sema.typer.address_of(operand, span),
            Star => |sema, operand, span| sema.typer.dereference(operand, span),
            Plus => |sema, operand, span| sema.typer.unary(None, operand, span),
            Minus => |sema, operand, span| sema.typer.unary(Some(UnaryOp::Negate), operand, span),
            Tilde => |sema, operand, span| sema.typer.unary(Some(UnaryOp::Complement), operand, span),
            Bang => |sema, operand, span| sema.typer.unary(Some(UnaryOp::Not), operand, span),
            PlusPlus => |sema, operand, span| sema.typer.increment(BinaryOp::Add, operand, false, span),
            MinusMinus => {
                |sema, operand, span| sema.typer.increment(BinaryOp::Subtract, operand, false, span)
            }
            Keyword(self::Keyword::Real) => {
                |sema, operand, span| sema.typer.complex_part(operand, false, span)
            }
            Keyword(self::Keyword::Imag) => {
                |sema, operand, span| sema.typer.complex_part(operand, true, span)
            }
            Keyword(self::Keyword::Extension) => return self.extension(Self::unary),
            Keyword(self::Keyword::Sizeof | self::Keyword::Alignof | self::Keyword::GnuAlignof) => {
                return self.nested(Self::size_query);
            }
            AmpAmp => {
                self.advance();
                let label = self.identifier()?;
                if !self.sema.is_in_function() {
                    let message = "the address of a label can be taken only inside a function";
                    return Ok(self.sema.typer.invalid(self.since(start), message));
                }
                let span = self.since(start);
                return Ok(self.sema.body().label_address(label.name, span));
            }
            LParen if self.starts_specifiers(self.peek(1)) => return self.nested(Self::cast),
            _ => {
                let primary = self.primary()?;
                return self.postfix(primary, start);
            }
        };
        self.advance();
        let operand = self.nested(Self::unary)?;
        self.note_operation(start);
        let span = self.since(start);
        Ok(action(&mut self.sema, operand, span))
    }

    fn cast(&mut self) -> Parsed<ExprId> {
        let start = self.token;
        match self.type_or_literal()? {
            TypeOrExpr::Expr(literal) => Ok(literal),
            TypeOrExpr::Type(name) => {
                let operand = self.unary()?;
                self.note_operation(start);
                Ok(self.sema.typer.cast(name, operand, self.since(start)))
            }
        }
    }

    /// "(" type-name ")" [ braced-initializer { postfix-operator } ]
    fn type_or_literal(&mut self) -> Parsed<TypeOrExpr> {
        let open = self.advance();
        let (name, specifiers) = self.type_name_with_specifiers()?;
        self.close(open)?;
        if !self.at(TokenKind::LBrace) {
            self.sema.check_type_name(&specifiers);
            return Ok(TypeOrExpr::Type(name));
        }
        let mut initializer = self.sema.begin_compound_literal(name, &specifiers);
        self.object_initializer(&mut initializer)?;
        let literal = self.sema.compound_literal(name, &specifiers, initializer, self.since(open));
        self.postfix(literal, open).map(TypeOrExpr::Expr)
    }

    /// size-query = ( "sizeof" | "_Alignof" ) ( "(" type-name ")" | unary )
    fn size_query(&mut self) -> Parsed<ExprId> {
        self.check_vintage();
        let keyword = self.advance();
        let operand = self.unevaluated(|parser| match parser.token.kind {
            TokenKind::LParen if parser.starts_specifiers(parser.peek(1)) => parser.type_or_literal(),
            _ => parser.unary().map(TypeOrExpr::Expr),
        })?;
        self.note_operation(keyword);
        let span = self.since(keyword);
        Ok(match (keyword.kind, operand) {
            (TokenKind::Keyword(Keyword::Sizeof), TypeOrExpr::Type(name)) => {
                self.sema.typer.size_of_type(name, span)
            }
            (TokenKind::Keyword(Keyword::Sizeof), TypeOrExpr::Expr(expr)) => {
                self.sema.typer.size_of_expr(expr, span)
            }
            (_, TypeOrExpr::Type(name)) => self.sema.typer.align_of_type(name, span),
            (kind, TypeOrExpr::Expr(expr)) => {
                if kind == TokenKind::Keyword(Keyword::Alignof) {
                    self.sema.typer.pedantic(span, "ISO C allows '_Alignof' only on a type");
                }
                self.sema.typer.align_of_expr(expr, span)
            }
        })
    }

    /// postfix = primary { "[" expression "]" | arguments | ( "." | "->" ) identifier | "++" | "--" }
    #[inline]
    fn postfix(&mut self, mut expr: ExprId, start: Token) -> Parsed<ExprId> {
        loop {
            expr = match self.token.kind {
                TokenKind::LBracket => self.subscript(expr, start)?,
                TokenKind::LParen => {
                    let mut arguments = self.arguments()?;
                    self.sema.typer.call(expr, &mut arguments, self.since(start))
                }
                TokenKind::Dot | TokenKind::Arrow => {
                    let through_pointer = self.advance().kind == TokenKind::Arrow;
                    let member = self.identifier()?;
                    self.sema.typer.member(expr, through_pointer, member.name, member.span())
                }
                TokenKind::PlusPlus | TokenKind::MinusMinus => {
                    let op = if self.advance().kind == TokenKind::PlusPlus {
                        BinaryOp::Add
                    } else {
                        BinaryOp::Subtract
                    };
                    self.sema.typer.increment(op, expr, true, self.since(start))
                }
                _ => return Ok(expr),
            };
            self.note_operation(start);
        }
    }

    pub(super) fn subscript(&mut self, base: ExprId, start: Token) -> Parsed<ExprId> {
        let open = self.advance();
        let index = self.nested(Self::expression)?;
        self.close(open)?;
        Ok(self.sema.typer.subscript(base, index, self.since(start)))
    }

    /// arguments = "(" [ assignment { "," assignment } ] ")"
    pub(super) fn arguments(&mut self) -> Parsed<SmallVec<[ExprId; 8]>> {
        self.in_parentheses(|parser| {
            let mut arguments = SmallVec::new();
            while if arguments.is_empty() {
                !parser.at(TokenKind::RParen)
            } else {
                parser.eat(TokenKind::Comma)
            } {
                if let Some((bytes, span)) = parser.embedded() {
                    arguments
                        .extend(bytes.into_iter().map(|byte| parser.sema.typer.embedded_byte(byte, span)));
                }
                arguments.push(parser.assignment()?);
            }
            Ok(arguments)
        })
    }

    /// primary = identifier | constant | string-literal | "(" expression ")" | "(" block ")" | generic-selection
    #[inline]
    fn primary(&mut self) -> Parsed<ExprId> {
        let (token, span) = (self.token, self.token.span());
        let expr = match token.kind {
            TokenKind::Identifier if self.peek(1).kind != TokenKind::LParen => {
                self.sema.identifier(token.name, span, false)
            }
            TokenKind::Identifier => match self.builtin_call()? {
                Some(call) => {
                    self.note_operation(token);
                    return Ok(call);
                }
                None => self.sema.identifier(token.name, span, true),
            },
            TokenKind::Number => self.sema.typer.number(token.name, span),
            TokenKind::Character => self.sema.typer.character(token.name, span),
            TokenKind::Keyword(Keyword::True) => self.sema.typer.boolean(true, span),
            TokenKind::Keyword(Keyword::False) => self.sema.typer.boolean(false, span),
            TokenKind::Keyword(Keyword::Nullptr) => self.sema.typer.null_pointer(span),
            TokenKind::Keyword(Keyword::Generic) => return self.generic_selection(),
            TokenKind::String => return self.string_literal(),
            TokenKind::LParen => {
                let is_block = self.peek(1).kind == TokenKind::LBrace;
                let inner = self.in_parentheses(if is_block {
                    Self::statement_expression
                } else {
                    Self::expression
                })?;
                return Ok(self.sema.typer.parenthesized(inner, self.since(token)));
            }
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(expr)
    }

    /// string-literal = string { string }
    pub(super) fn string_literal(&mut self) -> Parsed<ExprId> {
        let (start, first) = (self.position, self.token);
        while self.eat(TokenKind::String) {}
        if self.position == start {
            return Err(self.unexpected("a string literal"));
        }
        Ok(self.sema.typer.string(&self.tokens[start..self.position], self.since(first)))
    }

    /// generic-selection = "_Generic" "(" ( type-name | assignment ) { "," ( type-name | "default" ) ":"
    ///     assignment } ")"
    fn generic_selection(&mut self) -> Parsed<ExprId> {
        self.check_vintage();
        let keyword = self.advance();
        let (controlling, associations) = self.in_parentheses(|parser| {
            let (ty, expr) = parser.type_or_unevaluated()?;
            if expr.is_none() {
                parser.sema.typer.pedantic(keyword, "ISO C does not allow '_Generic' on a type");
            }
            let controlling = expr.map_or(ty, |expr| parser.sema.typer.value_type(expr));
            let mut associations = Vec::new();
            parser.expect(TokenKind::Comma)?;
            while associations.is_empty() || parser.eat(TokenKind::Comma) {
                let start = parser.token;
                let ty =
                    if parser.eat_keyword(Keyword::Default) { None } else { Some(parser.type_name()?.ty) };
                let span = parser.since(start);
                parser.expect(TokenKind::Colon)?;
                associations.push(Association {
                    ty,
                    span,
                    value: parser.skipped_if(true, Self::assignment)?,
                });
            }
            Ok((controlling, associations))
        })?;
        Ok(self.sema.typer.generic_selection(controlling, &associations, self.since(keyword)))
    }
}
