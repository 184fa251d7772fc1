//! GNU C's `asm`, at file scope and as a statement.

use super::*;
use crate::tree::Asm;

impl Parser<'_> {
    pub(super) fn asm_text(&mut self) -> Parsed<String> {
        let literal = self.string_literal()?;
        Ok(self.sema.typer.literal_text(literal).unwrap_or_default())
    }

    /// "asm" "(" string-literal ")" ";"
    pub(super) fn file_asm(&mut self) -> Parsed<()> {
        self.advance();
        let text = self.in_parentheses(Self::asm_text)?;
        self.sema.file_asm(text);
        self.semicolon()
    }

    /// "asm" { "volatile" | "inline" | "goto" }
    /// "(" string-literal [ ":" operands [ ":" operands [ ":" clobbers [ ":" labels ] ] ] ] ")" ";"
    pub(super) fn asm_statement(&mut self) -> Parsed<()> {
        let keyword = self.advance();
        let (mut asm, mut is_goto) = (Asm::default(), false);
        while let TokenKind::Keyword(qualifier @ (Keyword::Volatile | Keyword::Inline | Keyword::Goto)) =
            self.token.kind
        {
            asm.volatile |= qualifier == Keyword::Volatile;
            asm.is_inline |= qualifier == Keyword::Inline;
            is_goto |= qualifier == Keyword::Goto;
            self.advance();
        }
        let (outputs, inputs) = self.in_parentheses(|parser| {
            asm.template = parser.asm_text()?;
            asm.extended = parser.at(TokenKind::Colon);
            let operands = (parser.asm_section(Self::asm_operand)?, parser.asm_section(Self::asm_operand)?);
            asm.clobbers = parser.asm_section(Self::asm_text)?;
            if is_goto {
                asm.labels = parser.asm_section(|parser| {
                    parser.identifier().map(|label| parser.sema.body().jump_target(label.name, label.span()))
                })?;
            }
            Ok(operands)
        })?;
        let span = self.since(keyword);
        self.sema.body().asm_statement(asm, outputs, inputs, span);
        self.semicolon()
    }

    /// [ ":" [ item { "," item } ] ]
    fn asm_section<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        if self.eat(TokenKind::Colon) && !matches!(self.token.kind, TokenKind::Colon | TokenKind::RParen) {
            while items.is_empty() || self.eat(TokenKind::Comma) {
                items.push(item(self)?);
            }
        }
        Ok(items)
    }

    /// [ "[" identifier "]" ] string-literal "(" expression ")"
    fn asm_operand(&mut self) -> Parsed<AsmOperandSyntax> {
        let mut name = None;
        if self.at(TokenKind::LBracket) {
            let open = self.advance();
            name = Some(self.identifier()?.name);
            self.close(open)?;
        }
        Ok(AsmOperandSyntax {
            name,
            constraint: self.asm_text()?,
            expr: self.in_parentheses(Self::expression)?,
        })
    }
}
