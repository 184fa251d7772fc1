//! The pragmas that the preprocessor passes on, each as its tokens between `Pragma` and `LineEnd`.

use std::num::NonZeroU16;

use super::*;
use crate::accepted::Status;
use crate::options::Contraction;
use crate::tree::Round;

impl Parser<'_> {
    /// A pragma that makes no sense is ignored with a warning, as in gcc.
    pub(super) fn pragma(&mut self) -> Parsed<()> {
        if self.at_openmp() {
            return self.openmp(false).map(drop);
        }
        let start = self.advance();
        let rest = &self.tokens[self.position..];
        let line = &rest[..rest
            .iter()
            .take_while(|token| !matches!(token.kind, TokenKind::LineEnd | TokenKind::Eof))
            .count()];
        let end = self.position + line.len();
        let words: Vec<String> =
            line.iter().map(|token| self.sema.names.text(token.name).to_string()).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let obeyed = match words[..] {
            ["GCC", name @ ("optimize" | "target" | "unroll" | "ivdep" | "novector"), ..] => {
                self.move_to(self.position + 2);
                self.pragma_with_operands(name).filter(|()| self.position == end)
            }
            ["STDC", "FENV_ROUND", direction] => self.rounding_pragma(direction, start),
            ["STDC", name, switch] => self.standard_pragma(name, switch),
            _ => self.obey_pragma(&words, line),
        };
        self.move_to(end + 1);
        if obeyed.is_none() {
            self.sema.typer.warn(Warning::Pragmas, start, "this malformed pragma is ignored");
        }
        let may_be_loop = matches!(
            self.token.kind,
            TokenKind::Pragma | TokenKind::Keyword(Keyword::For | Keyword::While | Keyword::Do)
        );
        if !may_be_loop && self.sema.pragmas.loop_hints.take().is_some() {
            self.sema.typer.warn(Warning::Pragmas, start, "this pragma is ignored, since no loop follows it");
        }
        Ok(())
    }

    fn rounding_pragma(&mut self, direction: &str, at: Token) -> Option<()> {
        let mode = match direction {
            "FE_DYNAMIC" => None,
            "FE_TONEAREST" => Some(Round::NearestTiesToEven),
            "FE_DOWNWARD" => Some(Round::TowardNegative),
            "FE_UPWARD" => Some(Round::TowardPositive),
            "FE_TOWARDZERO" => Some(Round::TowardZero),
            _ => return None,
        };
        if self.sema.options.target.machine().has_float_environment {
            self.sema.rounding_pragma(mode);
        } else if mode.is_some_and(|mode| mode != Round::NearestTiesToEven) {
            let status = Status::Idle { because: "the target always rounds to nearest" };
            self.sema.typer.diagnostics.complain(status, at.span(), "'#pragma STDC FENV_ROUND'");
        }
        Some(())
    }

    fn standard_pragma(&mut self, name: &str, switch: &str) -> Option<()> {
        let float = self.sema.options.float.in_dialect(self.sema.options.gnu);
        let (adjustment, default): (fn(bool) -> Adjustment, bool) = match name {
            "FENV_ACCESS" => (Adjustment::AccessEnvironment, false),
            "FP_CONTRACT" => (Adjustment::Contract, float.contraction != Contraction::Off),
            "CX_LIMITED_RANGE" => (Adjustment::LimitComplexRange, float.cx_limited_range),
            _ => return None,
        };
        let is_on =
            [("ON", true), ("OFF", false), ("DEFAULT", default)].into_iter().find(|row| row.0 == switch)?.1;
        self.sema.standard_pragma(adjustment(is_on));
        Some(())
    }

    fn pragma_with_operands(&mut self, name: &str) -> Option<()> {
        match name {
            "ivdep" => self.sema.pragmas.loop_hints.get_or_insert_default().is_independent = true,
            "novector" => self.sema.pragmas.loop_hints.get_or_insert_default().stays_scalar = true,
            "unroll" => {
                let count = self.conditional().ok()?;
                let count =
                    u16::try_from(self.sema.typer.constant_value(count, "the number of copies")?).ok()?;
                self.sema.pragmas.loop_hints.get_or_insert_default().unroll = NonZeroU16::new(count.max(1));
            }
            _ => {
                let operands = self.option_operands()?;
                let adjustments = self.sema.option_list(name == "target", &operands)?;
                self.sema.pragmas.options.extend(adjustments);
            }
        }
        Some(())
    }

    /// operands = "(" operands ")" | { string-literal | number | "," }
    fn option_operands(&mut self) -> Option<Vec<ExprId>> {
        let (has_parentheses, mut operands) = (self.eat(TokenKind::LParen), Vec::new());
        while matches!(self.token.kind, TokenKind::String | TokenKind::Number) {
            operands.push(self.conditional().ok()?);
            self.eat(TokenKind::Comma);
        }
        (has_parentheses == self.eat(TokenKind::RParen)).then_some(operands)
    }

    fn obey_pragma(&mut self, words: &[&str], line: &[Token]) -> Option<()> {
        let pragmas = &mut self.sema.pragmas;
        let name = |index: usize| -> Option<Name> {
            line.get(index).filter(|token| token.kind == TokenKind::Identifier).map(|token| token.name)
        };
        let number = |text: &str| match text.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => text.parse().ok(),
        };
        let span = line.last()?.span();
        let is_valid = match *words {
            ["weak", _] => return name(1).map(|name| pragmas.weak(name, None, span)),
            ["weak", _, "=", _] => {
                return name(1).zip(name(3)).map(|(name, target)| pragmas.weak(name, Some(target), span));
            }
            ["redefine_extname", _, _] => {
                return name(1).zip(name(2)).map(|(name, label)| pragmas.rename(name, label, span));
            }
            ["GCC", "visibility", "push", "(", visibility, ")"] => pragmas.push_visibility(visibility),
            ["GCC", "push_options"] => {
                pragmas.saved_options.push(pragmas.options.clone());
                true
            }
            ["GCC", "pop_options"] => {
                pragmas.saved_options.pop().map(|saved| pragmas.options = saved).is_some()
            }
            ["GCC", "reset_options"] => {
                pragmas.options.clear();
                true
            }
            ["GCC", "visibility", "pop"] => pragmas.pop_visibility(),
            ["scalar_storage_order", "default"]
            | ["scalar_storage_order", "big" | "little", "-", "endian"] => {
                pragmas.big_endian = (words[1] != "default").then_some(words[1] == "big");
                true
            }
            ["pack", "(", ")"] => pragmas.pack(PackAction::Set, None),
            ["pack", "(", verb @ ("push" | "pop"), ref rest @ .., ")"] => {
                let (label, limit) = match *rest {
                    [] => (None, None),
                    [",", _] if name(4).is_some() => (name(4), None),
                    [",", limit] => (None, Some(number(limit)?)),
                    [",", _, ",", limit] => (name(4), Some(number(limit)?)),
                    _ => return None,
                };
                pragmas.pack(
                    if verb == "push" { PackAction::Push(label) } else { PackAction::Pop(label) },
                    limit,
                )
            }
            ["pack", "(", limit, ")"] => pragmas.pack(PackAction::Set, Some(number(limit)?)),
            _ => false,
        };
        is_valid.then_some(())
    }
}
