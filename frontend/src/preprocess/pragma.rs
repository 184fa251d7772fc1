//! `#pragma` and `_Pragma`.
//!
//! A pragma is the preprocessor's own, the parser's, a hint that changes no meaning, or unknown.
//! The parser's travel among the tokens. A listing keeps all that the next compilation will need.

use std::path::Path;
use std::sync::Arc;

use super::budget::PRAGMA_WORK;
use super::builtin::Builtin;
use super::define::Form;
use super::search::HeaderName;
use super::{Event, Move, Preprocessor};
use crate::accepted::{Status, language_pragmas, pragmas, status_in};
use crate::diagnostics::{DiagnosticPragma, Level, Warning};
use crate::lex::{Lexer, Name, Token, TokenFlags, TokenKind};
use crate::source::{Pos, SourceText};

impl Preprocessor<'_> {
    /// `_Pragma ( string-literal )`. In an argument it waits, so that it acts where it ends up.
    pub(super) fn pragma_operator(&mut self, name: Token) -> bool {
        if self.expander.depth > 0 || self.lexer.in_directive {
            return false;
        }
        match self.open_operand(name).and_then(|()| self.rest_of_operand(name)).as_deref() {
            Some([literal]) if literal.kind == TokenKind::String => {
                self.spend(name, self.names.bytes(literal.name).len());
                let text = Arc::new(SourceText::new(self.destringize(literal.name), false));
                let mut tokens =
                    Lexer::new(text, Pos::NONE, self.dialect).rest_of_line(0).collect_line(&mut self.names);
                tokens.iter_mut().for_each(|token| token.pos = name.pos);
                self.pragma(name, &tokens);
            }
            Some(_) => _ = self.diagnostics.error(name, "_Pragma takes a parenthesized string literal"),
            None => {}
        }
        true
    }

    /// Obeys the pragma that `tokens` spell, which stands at `start`.
    pub(super) fn pragma(&mut self, start: Token, tokens: &[Token]) {
        self.spend(start, PRAGMA_WORK);
        let words: Vec<&str> = tokens.iter().map(|&token| self.text(token)).collect();
        match words[..] {
            ["once"] => self.pragma_once(start),
            ["push_macro", "(", _, ")"] if tokens[2].kind == TokenKind::String => self.push_macro(tokens[2]),
            ["pop_macro", "(", _, ")"] if tokens[2].kind == TokenKind::String => self.pop_macro(tokens[2]),
            ["GCC", "system_header"] => self.enter_system_header(start),
            ["GCC", "poison", ..] => {
                for &name in tokens[2..].iter().filter(|token| token.kind == TokenKind::Identifier) {
                    self.macros.bind(name, Form::Builtin(Builtin::Poisoned));
                }
            }
            ["GCC", "error" | "warning", ..]
                if !tokens.iter().any(|token| token.kind == TokenKind::String) =>
            {
                self.diagnostics.error(start, "this pragma needs a string literal");
            }
            ["GCC", "error", ..] => {
                let message = self.pragma_message(&tokens[2..]);
                self.diagnostics.error(start, message);
            }
            ["GCC", "warning", ..] => {
                let message = self.pragma_message(&tokens[2..]);
                self.diagnostics.warn(Warning::Cpp, start, message);
            }
            ["GCC", "diagnostic", ..] => {
                self.diagnostic_pragma(start, &tokens[2..]);
                if self.listing.is_some() {
                    self.forward_pragma(start, tokens, tokens.len());
                }
            }
            ["GCC", "dependency", ..] => self.check_dependency(start, &tokens[2..]),
            ["message", ..] if self.listing.is_none() => {
                let message = format!("#pragma message: {}", self.pragma_message(&tokens[1..]));
                self.diagnostics.remark(start, message);
            }
            ["omp", ..] if self.options.openmp || self.options.openmp_simd => {
                self.forward_pragma(start, tokens, 1)
            }
            [] if self.listing.is_none() => {}
            _ => self.other_pragma(start, tokens, &pragmas::name_of(&words)),
        }
    }

    /// Does with a pragma that is not the preprocessor's own what its row says.
    fn other_pragma(&mut self, start: Token, tokens: &[Token], name: &str) {
        let subject = format!("'#pragma {}'", name.replace('.', " "));
        let fixed = if language_pragmas::WITH_MACROS.contains(&name) { 2 } else { tokens.len() };
        self.follow_features(start, name, tokens);
        match status_in(language_pragmas::ROWS, name) {
            _ if self.listing.is_some() => self.forward_pragma(start, tokens, fixed),
            Some(Status::Honoured { .. }) => self.forward_pragma(start, tokens, fixed),
            Some(Status::Harmless { .. }) => {}
            Some(status) => self.diagnostics.complain(status, start, &subject),
            None => {
                let message = format!("ignoring '#pragma {}'", String::from_utf8_lossy(&self.spell(tokens)));
                self.diagnostics.warn(Warning::UnknownPragmas, start, message);
            }
        }
    }

    /// Macros are replaced after the first `fixed` tokens.
    fn forward_pragma(&mut self, start: Token, tokens: &[Token], fixed: usize) {
        let opening = Token { kind: TokenKind::Pragma, name: Name::EMPTY, ..start };
        let closing = Token { kind: TokenKind::LineEnd, flags: TokenFlags::empty(), ..opening };
        let (fixed, operands) = tokens.split_at(fixed);
        let painted = fixed.iter().map(|token| Token { flags: token.flags | TokenFlags::PAINTED, ..*token });
        self.expander.push([opening].into_iter().chain(painted).chain(operands.to_vec()).chain([closing]));
    }

    fn pragma_once(&mut self, start: Token) {
        match self.open_files.last().and_then(|file| file.header) {
            Some(header) => self.headers.mark_once_only(header),
            None => {
                _ = self.diagnostics.warn(
                    Warning::PragmaOnceOutsideHeader,
                    start,
                    "#pragma once in main file",
                )
            }
        }
    }

    fn push_macro(&mut self, literal: Token) {
        let name = self.names.intern(self.destringize(literal.name));
        let current = self.macros.lookup(name);
        self.macros.saved.entry(name).or_default().push(current);
    }

    fn pop_macro(&mut self, literal: Token) {
        let name = self.names.intern(self.destringize(literal.name));
        if let Some(saved) = self.macros.saved.get_mut(&name).and_then(Vec::pop) {
            self.macros.bindings[name] = saved.into();
        }
    }

    /// `#pragma GCC dependency "file" text`: warns if that file is newer than the current one.
    fn check_dependency(&mut self, start: Token, operands: &[Token]) {
        let spelled = String::from_utf8_lossy(&self.spell(operands)).into_owned();
        let is_angled = spelled.starts_with('<');
        let inside = spelled.strip_prefix(['"', '<']);
        let Some((path, advice)) = inside.and_then(|it| it.split_once(if is_angled { '>' } else { '"' }))
        else {
            self.diagnostics.error(start, "this pragma expects \"FILENAME\" or <FILENAME>");
            return;
        };
        let Some(other) =
            self.find_header(&HeaderName { path: path.into(), is_angled, pos: start.pos }, false)
        else {
            self.diagnostics.warn(Warning::Cpp, start, format!("cannot find '{path}'"));
            return;
        };
        let changed = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
        let own = self.open_files.last().and_then(|file| changed(&file.path));
        if own.is_some() && own < changed(&self.headers[other].path) {
            self.diagnostics.warn(Warning::Cpp, start, format!("this file is older than '{path}'{advice}"));
        }
    }

    fn enter_system_header(&mut self, start: Token) {
        if self.open_files.len() == 1 {
            self.diagnostics.warn(
                Warning::Pragmas,
                start,
                "#pragma GCC system_header is ignored in the main file",
            );
        } else if let Some(location) = self.sources.locate(self.lexer.pos()) {
            self.sources.mark_lines(
                self.lexer.pos(),
                location.line.wrapping_add(1),
                location.path.into(),
                true,
            );
            self.record(Event::Moved(self.lexer.pos(), Move::Jump));
        }
    }

    /// The string literals among `tokens`, joined.
    fn pragma_message(&self, tokens: &[Token]) -> String {
        let literals = tokens.iter().filter(|token| token.kind == TokenKind::String);
        let text: Vec<u8> = literals.flat_map(|literal| self.destringize(literal.name)).collect();
        String::from_utf8_lossy(&text).into_owned()
    }

    fn diagnostic_pragma(&mut self, start: Token, tokens: &[Token]) {
        let flag = self.pragma_message(tokens);
        let action = tokens.first().map_or("", |&token| self.text(token));
        let pragma = match (action, flag.strip_prefix("-W").map(str::to_owned)) {
            ("push", _) => DiagnosticPragma::Push,
            ("pop", _) => DiagnosticPragma::Pop,
            ("ignored", Some(name)) => DiagnosticPragma::Set(name, Level::Ignored),
            ("warning", Some(name)) => DiagnosticPragma::Set(name, Level::Warning),
            ("error", Some(name)) => DiagnosticPragma::Set(name, Level::Error),
            _ => {
                self.diagnostics.warn(Warning::Pragmas, start, "malformed #pragma GCC diagnostic");
                return;
            }
        };

        // A macro's arguments lie after its whole replacement list by position. A pragma that
        // came out after one of them must not act before it.
        let argument = self.output.iter().rev().take(64).find(|token| !token.pos.is_from_macro());
        let not_before = argument.filter(|_| start.pos.is_from_macro()).map_or(Pos::NONE, |token| token.pos);
        self.diagnostics.add_pragma([start.pos, not_before], pragma);
    }
}
