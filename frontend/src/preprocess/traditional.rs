//! `-traditional-cpp`: macro replacement on text, as it was before ISO C.
//!
//! People use it on what is not C, such as Fortran, Haskell and makefiles. White space is kept, a quote
//! need not be closed, and `//` begins no comment. A comment vanishes, so `a/**/b` pastes. There is no `#`
//! or `##`, but a parameter is replaced inside quotes too. A directive starts in the first column, and is
//! obeyed as in standard mode. The rules are those of the chapter "Traditional Mode" in gcc's manual.

use super::budget::MAX_SPELLING;
use super::builtin::Builtin;
use super::define::{Form, MacroId};
use super::directive::DIRECTIVES;
use super::{Event, Preprocessor};
use crate::lex::{Name, Token, TokenFlags, TokenKind};

/// Arguments are not replaced beforehand, so a macro may occur in its own replacement, up to this depth.
const MAX_RECURSION: usize = 20;

/// The replacements that are read before the file goes on.
#[derive(Default)]
struct Pending {
    /// The top is the next byte.
    bytes: Vec<u8>,
    /// The macros being replaced, each with the height of `bytes` below its text.
    active: Vec<(MacroId, usize)>,
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn word_at(text: &[u8]) -> &[u8] {
    &text[..text.iter().take_while(|&&byte| is_word(byte)).count()]
}

/// Follows the quotes of a text, byte by byte.
#[derive(Default)]
struct Quotes {
    open: Option<u8>,
    is_escaped: bool,
}

impl Quotes {
    fn pass(&mut self, byte: u8) {
        match byte {
            _ if std::mem::take(&mut self.is_escaped) => {}
            b'\\' => self.is_escaped = true,
            b'"' | b'\'' if self.open.is_none() => self.open = Some(byte),
            _ if self.open == Some(byte) || byte == b'\n' => self.open = None,
            _ => {}
        }
    }
}

impl Preprocessor<'_> {
    pub(super) fn run_traditionally(&mut self) {
        loop {
            match self.lexer.rest() {
                [_] => {
                    if !self.close_file() {
                        return self.output.push(self.lexer.next(&mut self.names));
                    }
                }
                _ if self.is_at_directive() => {
                    let hash = self.lexer.next(&mut self.names);
                    self.directive(hash);
                    self.output.extend(std::iter::from_fn(|| self.expander.pop(&mut self.macros)));
                    self.lexer.pass(1);
                }
                _ => {
                    let pos = self.lexer.pos();
                    let line = self.traditional_line();
                    self.record(Event::Line(pos, line));
                    self.lexer.pass(1);
                }
            }
        }
    }

    /// In assembly, `#` also begins a comment.
    fn is_at_directive(&self) -> bool {
        self.lexer.rest().strip_prefix(b"#").is_some_and(|rest| {
            let word = word_at(rest.trim_ascii_start());
            !self.is_assembly() || DIRECTIVES.iter().any(|name| name.as_bytes() == word)
        })
    }

    /// The text up to the end of the line, with its macros replaced.
    fn traditional_line(&mut self) -> Vec<u8> {
        let (mut line, mut pending, mut quotes) = (Vec::new(), Pending::default(), Quotes::default());
        loop {
            while pending.active.pop_if(|&mut (_, height)| pending.bytes.len() <= height).is_some() {}
            let byte = self.byte_ahead(&pending, 0);
            if byte == b'\n' || self.is_abandoned {
                return line;
            } else if quotes.open.is_none() && is_word(byte) {
                self.traditional_word(&mut pending, &mut line);
            } else if quotes.open.is_some() || !self.pass_comment(&pending, &mut line) {
                quotes.pass(byte);
                line.push(self.take_byte(&mut pending));
            }
        }
    }

    fn byte_ahead(&self, pending: &Pending, distance: usize) -> u8 {
        match distance.checked_sub(pending.bytes.len()) {
            Some(distance) => self.lexer.rest().get(distance).copied().unwrap_or(0),
            None => pending.bytes[pending.bytes.len() - 1 - distance],
        }
    }

    fn take_byte(&mut self, pending: &mut Pending) -> u8 {
        pending.bytes.pop().unwrap_or_else(|| {
            let byte = self.lexer.rest()[0];
            self.lexer.pass(1);
            byte
        })
    }

    /// Passes a comment of the file, if one comes next. `-C` copies it to `line`.
    fn pass_comment(&mut self, pending: &Pending, line: &mut Vec<u8>) -> bool {
        let is_comment = pending.bytes.is_empty() && self.lexer.rest().starts_with(b"/*");
        if is_comment {
            let comment = self.lexer.pass_comment();
            line.extend(comment.iter().filter(|_| self.listing.is_some_and(|listing| listing.comments)));
        }
        is_comment
    }

    /// Copies a word to `line`, or replaces it.
    fn traditional_word(&mut self, pending: &mut Pending, line: &mut Vec<u8>) {
        let (start, pos) = (line.len(), self.lexer.pos());
        // A word ends with the replacement that it is in.
        let floor = pending.active.last().map(|&(_, height)| height);
        while is_word(self.byte_ahead(pending, 0)) && floor.is_none_or(|floor| pending.bytes.len() > floor) {
            line.push(self.take_byte(pending));
        }
        let name = self.names.intern(&line[start..]);
        let token = Token { kind: TokenKind::Identifier, flags: TokenFlags::empty(), name, pos };
        let Some(id) = self.macros.lookup(name) else { return };
        let form = self.macros.definitions[id].form;
        let depth = pending.active.iter().filter(|active| active.0 == id).count();
        if depth > if form == Form::Object { 0 } else { MAX_RECURSION } {
            let message = format!("macro '{}' is replaced by itself without end", self.text(token));
            return self.abandon(token, message);
        }
        let text = match form {
            Form::Builtin(builtin) => self.builtin_text(token, builtin),
            Form::Object => Some(self.substitute_text(id, &[])),
            Form::Function | Form::Variadic => {
                self.text_arguments(token, id, pending).map(|arguments| self.substitute_text(id, &arguments))
            }
        };
        let Some(text) = text else { return };
        line.truncate(start);
        self.count_replacement(token, text.len() + pending.active.len());
        if line.len() + pending.bytes.len() + text.len() > MAX_SPELLING {
            return self.abandon(token, format!("macros make a line of more than {MAX_SPELLING} bytes"));
        }
        pending.active.push((id, pending.bytes.len()));
        pending.bytes.extend(text.iter().rev());
    }

    fn builtin_text(&mut self, name: Token, builtin: Builtin) -> Option<Vec<u8>> {
        let (_, spelling) = self.constant_builtin(name, builtin)?;
        Some(spelling)
    }

    /// Reads `( arguments )`, if that comes next. The arguments may go on over several lines.
    fn text_arguments(&mut self, name: Token, id: MacroId, pending: &mut Pending) -> Option<Vec<Vec<u8>>> {
        let gap =
            (0..).take_while(|&distance| self.byte_ahead(pending, distance).is_ascii_whitespace()).count();
        if self.byte_ahead(pending, gap) != b'(' {
            return None;
        }
        (0..=gap).for_each(|_| _ = self.take_byte(pending));
        let (mut arguments, mut argument) = (Vec::new(), Vec::new());
        let (mut depth, mut quotes) = (0u32, Quotes::default());
        loop {
            if pending.bytes.is_empty() && self.lexer.rest().len() == 1 {
                let message = format!("unterminated argument list invoking macro '{}'", self.text(name));
                self.diagnostics.error(name, message);
                return None;
            }
            if quotes.open.is_none() && self.pass_comment(pending, &mut Vec::new()) {
                continue;
            }
            let byte = self.take_byte(pending);
            quotes.pass(byte);
            match (byte, quotes.open, depth) {
                (b')', None, 0) => break,
                (b',', None, 0) => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                (b'(', None, _) => depth += 1,
                (b')', None, _) => depth -= 1,
                _ => {}
            }
            argument.push(if byte == b'\n' { b' ' } else { byte });
        }
        let expected = self.macros.definitions[id].parameters.len();
        arguments.extend((expected > 0 || !argument.trim_ascii().is_empty()).then_some(argument));
        if arguments.len() != expected {
            self.report_argument_count(name, id, arguments.len());
            return None;
        }
        Some(arguments)
    }

    /// The macro's replacement list without its comments, and with `arguments` for its parameters.
    fn substitute_text(&self, id: MacroId, arguments: &[Vec<u8>]) -> Vec<u8> {
        let definition = &self.macros.definitions[id];
        let Some((file, offset)) = self.sources.decode(definition.list_start) else { return Vec::new() };
        let list = &self.sources.text_of(file).bytes()[offset..][..definition.list_length as usize];
        let (mut rest, mut text, mut quotes) = (list.trim_ascii_start(), Vec::new(), Quotes::default());
        // The blanks at the end of the list are dropped, but not those of a last argument.
        let mut kept = 0;
        while let Some(&byte) = rest.first().filter(|_| text.len() <= MAX_SPELLING) {
            let word = word_at(rest);
            if quotes.open.is_none() && rest.starts_with(b"/*") {
                rest = memchr::memmem::find(&rest[2..], b"*/").map_or(&[], |length| &rest[length + 4..]);
                continue;
            }
            let is_named = |&parameter: &Name| self.names.bytes(parameter) == word;
            let piece = &rest[..word.len().max(1)];
            text.extend(definition.parameters.iter().position(is_named).map_or(piece, |it| &arguments[it]));
            kept = if byte.is_ascii_whitespace() { kept } else { text.len() };
            quotes.pass(byte);
            rest = &rest[piece.len()..];
        }
        text.truncate(kept);
        text
    }
}
