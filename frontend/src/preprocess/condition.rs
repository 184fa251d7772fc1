//! Conditional inclusion (C17 6.10.1), and the discovery of include guards.
//!
//! A file whose whole text is one `#ifndef NAME` group adds nothing while `NAME` is defined, so
//! it need not even be opened again.

use super::Preprocessor;
use crate::diagnostics::Warning;
use crate::lex::{Name, Token, TokenKind};

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    pub(super) opened_by: Token,
    has_else: bool,
    /// The macro that guards the file, if this turns out to be the file's only group.
    guard: Option<Name>,
}

/// What a condition came to.
struct Verdict {
    holds: bool,
    /// The macro, if the condition only asks that one be undefined.
    asks_undefined: Option<Name>,
}

impl Preprocessor<'_> {
    pub(super) fn open_conditional(&mut self, hash: Token, directive: Token) {
        let verdict = self.condition(directive);
        let begins_file = self.open_files.last().is_some_and(|file| file.first_token == hash.pos);
        let guard = verdict.asks_undefined.filter(|_| begins_file);
        self.conditionals.push(Conditional { opened_by: directive, has_else: false, guard });
        if !verdict.holds {
            self.skip_groups(true);
        }
    }

    /// `#elif` or `#else` at the end of the group that was taken.
    pub(super) fn leave_group(&mut self, directive: Token) {
        if self.is_inside_conditional(directive) {
            self.note_alternative(directive);
            self.skip_groups(false);
        }
    }

    pub(super) fn close_conditional(&mut self, directive: Token) {
        if !self.is_inside_conditional(directive) {
            return;
        }
        self.expect_line_end("endif");
        if let Some(Conditional { guard: Some(guard), .. }) = self.conditionals.pop()
            && let Some(header) = self.open_files.last().and_then(|file| file.header)
            && self.lexer.is_last_line()
        {
            self.headers[header].guard = Some(guard);
        }
    }

    fn is_inside_conditional(&mut self, directive: Token) -> bool {
        let is_inside =
            self.conditionals.len() > self.open_files.last().map_or(0, |file| file.outer_conditionals);
        if !is_inside {
            let message = format!("#{} without #if", self.text(directive));
            self.diagnostics.error(directive, message);
        }
        is_inside
    }

    fn note_alternative(&mut self, directive: Token) {
        let is_else = self.text(directive) == "else";
        let Some(conditional) = self.conditionals.last_mut() else { return };
        if conditional.has_else {
            let message = format!("#{} after #else", self.names.text(directive.name));
            self.diagnostics
                .error(directive, message)
                .note(conditional.opened_by, "the conditional began here");
        }
        conditional.has_else |= is_else;
        conditional.guard = None;
        if is_else {
            self.expect_line_end("else");
        }
    }

    /// Passes groups up to the `#endif`, or, if `may_take` one, up to the first whose condition holds.
    fn skip_groups(&mut self, may_take: bool) {
        let (kept_comments, to_line_end) = (self.lexer.kept_comments.take(), self.lexer.comments.to_line_end);
        self.pass_groups(may_take);
        (self.lexer.kept_comments, self.lexer.comments.to_line_end) = (kept_comments, to_line_end);
    }

    fn pass_groups(&mut self, may_take: bool) {
        // For each conditional inside the skipped text, whether it has had its `#else`.
        let mut inner = smallvec::SmallVec::<[bool; 16]>::new();
        loop {
            self.lexer.skip_line();
            if !self.lexer.skip_to_directive() {
                return;
            }
            let directive = self.lexer.next(&mut self.names);
            match self.names.bytes(directive.name) {
                b"if" | b"ifdef" | b"ifndef" => inner.push(false),
                b"endif" if inner.pop().is_some() => {}
                b"endif" => return self.close_conditional(directive),
                b"elif" | b"else" if inner.last() == Some(&true) => {
                    let message = format!("#{} after #else", self.text(directive));
                    self.diagnostics.error(directive, message);
                }
                b"else" if let Some(has_else) = inner.last_mut() => *has_else = true,
                b"elif" | b"elifdef" | b"elifndef" | b"else" if inner.is_empty() => {
                    self.note_alternative(directive);
                    if may_take && self.condition(directive).holds {
                        return;
                    }
                }
                _ => {}
            }
        }
    }

    fn condition(&mut self, directive: Token) -> Verdict {
        let (spelling, wants_defined) = match self.names.bytes(directive.name) {
            b"else" => return Verdict { holds: true, asks_undefined: None },
            b"ifdef" | b"elifdef" => ("ifdef", true),
            b"ifndef" | b"elifndef" => ("ifndef", false),
            _ => return self.expression_condition(),
        };
        let Some(name) = self.macro_name() else { return Verdict { holds: false, asks_undefined: None } };
        self.expect_line_end(spelling);
        let holds = self.macros.test(name.name) == wants_defined;
        Verdict { holds, asks_undefined: (!wants_defined).then_some(name.name) }
    }

    /// Reads the rest of the line, replacing macros and `defined`, and evaluates it.
    fn expression_condition(&mut self) -> Verdict {
        let mut tokens = smallvec::SmallVec::<[Token; 32]>::new();
        let mut asks_undefined = None;
        let mut is_faulty = false;
        let begins_with_not = self.lexer.peek() == b'!';
        while tokens.last().is_none_or(|last| last.kind != TokenKind::LineEnd) {
            let follows_not = begins_with_not && tokens.len() == 1 && self.lexer.peek() == b'd';
            let mut token = self.next_expanded();
            if token.name == self.macros.defined {
                if token.pos.is_from_macro() {
                    let message = "'defined' comes from a macro here, which is not portable";
                    self.diagnostics.warn(Warning::ExpansionToDefined, token, message);
                }
                let operand = self.operand_of_defined();
                is_faulty |= operand.is_none();
                if follows_not && !token.pos.is_from_macro() && self.lexer.peek() == b'\n' {
                    asks_undefined = operand;
                }
                let is_defined = operand.is_some_and(|name| self.macros.test(name));
                token = self.synthesize(TokenKind::Number, if is_defined { "1" } else { "0" }, token);
            }
            tokens.push(token);
            self.check_held(token, tokens.len());
        }
        Verdict {
            holds: !is_faulty && self.evaluate(&tokens).is_some_and(|value| value != 0),
            asks_undefined,
        }
    }

    /// `identifier` or `( identifier )`.
    fn operand_of_defined(&mut self) -> Option<Name> {
        let first = self.next_raw();
        let name = if first.kind == TokenKind::LParen { self.next_raw() } else { first };
        if name.kind != TokenKind::Identifier {
            self.diagnostics.error(name, "'defined' needs an identifier");
            return None;
        }
        if first.kind == TokenKind::LParen && self.next_raw().kind != TokenKind::RParen {
            self.diagnostics.error(name, "missing ')' after 'defined'").after();
            return None;
        }
        Some(name.name)
    }

    pub(super) fn report_undefined(&mut self, identifier: Token) {
        if self.diagnostics.is_enabled(Warning::Undef) {
            let message = format!("'{}' is not defined, evaluates to 0", self.text(identifier));
            self.diagnostics.warn(Warning::Undef, identifier, message);
        }
    }
}
