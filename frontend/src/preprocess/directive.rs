//! Telling directives apart, and the small ones: `#line`, line markers, `#error` and `#warning`.

use std::sync::Arc;

use super::{Event, Move, Preprocessor};
use crate::diagnostics::Warning;
use crate::lex::{Token, TokenFlags, TokenKind};
use crate::options::InputKind;
use crate::source::Pos;

pub(super) const DIRECTIVES: [&str; 15] = [
    "define",
    "undef",
    "ifdef",
    "ifndef",
    "elif",
    "else",
    "endif",
    "include",
    "embed",
    "line",
    "pragma",
    "error",
    "warning",
    "if",
    "include_next",
];

impl Preprocessor<'_> {
    /// Obeys the directive that `hash` begins.
    pub(super) fn directive(&mut self, hash: Token) {
        self.lexer.in_directive = true;
        let name = self.lexer.next(&mut self.names);
        match self.names.bytes(name.name) {
            b"define" => self.define(),
            b"undef" => self.undefine(),
            b"if" | b"ifdef" | b"ifndef" => self.open_conditional(hash, name),
            b"elif" | b"elifdef" | b"elifndef" | b"else" => self.leave_group(name),
            b"endif" => self.close_conditional(name),
            // These change the lexer, so they finish their own line.
            b"include" | b"include_next" | b"import" => return self.include(name),
            b"embed" => {
                self.since_c23(name);
                self.embed(name);
            }
            b"line" => self.line(name),
            b"pragma" => {
                let tokens = self.lexer.collect_line(&mut self.names);
                self.pragma(hash, &tokens);
            }
            b"error" | b"warning" => self.user_message(name),
            b"ident" | b"sccs" => self.ident(name),
            b"" => {}
            _ if self.is_assembly() => {
                // In assembly, `#` also begins a comment.
                self.expander.push([Token { kind: TokenKind::Stray, ..hash }, name]);
                self.lexer.in_directive = false;
                return;
            }
            _ if name.kind == TokenKind::Number => {
                if self.options.input == InputKind::C && !self.options.gnu {
                    self.pedantic(name, "ISO C spells this directive '#line'");
                }
                let tokens = self.lexer.collect_line(&mut self.names);
                self.renumber(name, &tokens);
            }
            _ => {
                let hint = self.diagnostics.did_you_mean(self.text(name), DIRECTIVES.into_iter());
                let message = format!("invalid preprocessing directive #{}{hint}", self.text(name));
                self.diagnostics.error(name, message);
            }
        }
        self.finish_directive();
    }

    pub(super) fn finish_directive(&mut self) {
        self.lexer.skip_line();
        self.lexer.in_directive = false;
    }

    pub(super) fn expect_line_end(&mut self, directive: &str) {
        if self.lexer.peek() != b'\n' {
            self.report_extra_tokens(directive, self.lexer.pos());
            self.lexer.skip_line();
        }
    }

    pub(super) fn report_extra_tokens(&mut self, directive: &str, pos: Pos) {
        let warning =
            if matches!(directive, "else" | "endif") { Warning::EndifLabels } else { Warning::ExtraTokens };
        self.diagnostics.warn(warning, pos, format!("extra tokens at end of #{directive} directive"));
    }

    /// The rest of the directive, after macro replacement.
    pub(super) fn expanded_line(&mut self) -> Vec<Token> {
        let mut tokens = Vec::new();
        loop {
            match self.next_expanded() {
                Token { kind: TokenKind::LineEnd, .. } => return tokens,
                token => {
                    tokens.push(token);
                    self.check_held(token, tokens.len());
                }
            }
        }
    }

    /// `#ident "text"` and `#sccs "text"`.
    fn ident(&mut self, name: Token) {
        self.pedantic(name, "this directive is a GNU extension");
        match self.expanded_line()[..] {
            [text] if text.kind == TokenKind::String => {
                self.record(Event::Line(name.pos, [b"#ident ", self.names.bytes(text.name)].concat()));
                self.idents.push(self.text(text).to_owned());
            }
            _ => {
                _ = self.diagnostics.warn(
                    Warning::MacroSyntax,
                    name,
                    "this directive needs one string literal",
                )
            }
        }
    }

    fn user_message(&mut self, name: Token) {
        let mut tokens = self.lexer.collect_line(&mut self.names);
        tokens.insert(0, Token { flags: TokenFlags::empty(), ..name });
        let message = format!("#{}", String::from_utf8_lossy(&self.spell(&tokens)));
        match self.text(name) {
            "error" => self.diagnostics.error(name, message),
            _ => {
                self.since_c23(name);
                self.diagnostics.warn(Warning::Cpp, name, message)
            }
        };
    }

    /// `#line digits "file"?`
    fn line(&mut self, name: Token) {
        let tokens = self.expanded_line();
        if let Some(extra) = tokens.get(2) {
            self.report_extra_tokens("line", extra.pos);
        }
        if let Some(&number) = tokens.first()
            && self.text(number).parse::<u32>().is_ok_and(|line| line == 0 || line > i32::MAX as u32)
        {
            self.pedantic(number, "ISO C needs a line number from 1 to 2147483647");
        }
        match tokens.split_first() {
            Some((&number, rest)) => self.renumber(number, &rest[..rest.len().min(1)]),
            None => _ = self.diagnostics.error(name, "#line needs a line number"),
        }
    }

    /// Gives the next line a number. `rest` may hold a file name and the flags of a line marker.
    fn renumber(&mut self, number: Token, rest: &[Token]) {
        let digits = self.text(number).replace('\'', "");
        let Some(line) = digits.parse::<u32>().ok().filter(|_| number.kind == TokenKind::Number) else {
            self.diagnostics.error(number, "a line number must be a sequence of decimal digits");
            return;
        };
        let here = self.lexer.pos();
        let Some(current) = self.sources.locate(here) else { return };
        let has_flag = |flag: &str| rest.iter().skip(1).any(|&token| self.text(token) == flag);
        let (path, is_system): (Arc<str>, bool) = match rest.first() {
            None => (current.path.into(), current.is_system),
            Some(name)
                if self.names.bytes(name.name).starts_with(b"\"") && name.kind == TokenKind::String =>
            {
                let is_marker = self.options.input == InputKind::Preprocessed;
                let is_system = has_flag("3") || current.is_system && rest.len() == 1 && !is_marker;
                (String::from_utf8_lossy(&self.destringize(name.name)).into(), is_system)
            }
            Some(&other) => {
                self.diagnostics.error(other, "a file name must be a string literal without a prefix");
                return;
            }
        };
        self.sources.mark_lines(here, line, path, is_system);
        self.record(Event::Moved(here, Move::Jump));
    }
}
