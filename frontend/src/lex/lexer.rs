//! The lexer: one file's text to tokens, translation phase 3.
//!
//! Most of a header is never needed as tokens: comments, groups that `#if` turned off, and the
//! bodies of macros that nobody uses. So besides `next` the lexer has ways to pass over a line
//! that look only for comments and quotes.

use std::collections::VecDeque;
use std::sync::Arc;

use memchr::{memchr, memchr_iter};

use super::scan::{Dialect, end_of_quoted, end_of_word, extended_character, first_where};
use super::token::PUNCTUATORS;
use super::{Name, Names, Token, TokenFlags, TokenKind};
use crate::source::{Pos, SourceText};

pub(crate) struct Lexer {
    text: Arc<SourceText>,
    start: Pos,
    at: usize,
    dialect: Dialect,
    /// What is known so far about the next token.
    flags: TokenFlags,
    /// While set, the lexer stops at the end of the line and gives `LineEnd` again and again.
    pub(crate) in_directive: bool,
    pub(crate) comments: NotableComments,
    /// For `-C`: the place and length of each comment outside directives that has been passed.
    pub(crate) kept_comments: Option<VecDeque<(Pos, usize)>>,
}

const MOST_NESTED: usize = 64;

/// The first comment of each kind that may deserve a message.
#[derive(Clone, Default)]
pub(crate) struct NotableComments {
    /// It ran to the end of the file.
    pub(crate) unclosed: Option<Pos>,
    /// It begins with `//`.
    pub(crate) to_line_end: Option<Pos>,
    /// It begins with `//`, and a backslash joins the next line to it.
    pub(crate) spliced: Option<Pos>,
    /// Each `/*` inside a comment, up to a limit.
    pub(crate) nested: Vec<Pos>,
}

/// The punctuators of one byte, which are that token unless [`CONTINUES_PUNCTUATOR`] follows.
static SHORT_PUNCTUATORS: [Option<TokenKind>; 256] = {
    let mut table = [None; 256];
    let mut row = 0;
    while row < PUNCTUATORS.len() {
        if let &[byte] = PUNCTUATORS[row].0.as_bytes() {
            table[byte as usize] = Some(PUNCTUATORS[row].1);
        }
        row += 1;
    }
    table
};

/// The bytes that can be the second of a longer token that begins like a punctuator.
static CONTINUES_PUNCTUATOR: [bool; 256] = {
    let (mut table, mut bytes) = ([false; 256], b"=+-&|<>#.:%0123456789".as_slice());
    while let [byte, rest @ ..] = bytes {
        table[*byte as usize] = true;
        bytes = rest;
    }
    table
};

impl Lexer {
    /// A lexer at the beginning of `text`, whose first byte has the position `start`.
    pub(crate) fn new(text: Arc<SourceText>, start: Pos, dialect: Dialect) -> Lexer {
        let flags = TokenFlags::LINE_START;
        Lexer {
            text,
            start,
            at: 0,
            dialect,
            flags,
            in_directive: false,
            comments: NotableComments::default(),
            kept_comments: None,
        }
    }

    /// Makes this a lexer for the rest of the line from `offset`.
    pub(crate) fn rest_of_line(self, offset: usize) -> Lexer {
        Lexer { at: offset, flags: TokenFlags::empty(), in_directive: true, ..self }
    }

    pub(crate) fn pos(&self) -> Pos {
        self.start.advance(self.at)
    }

    /// The text from the cursor on. At the end of the file it is one newline.
    pub(crate) fn rest(&self) -> &[u8] {
        &self.text.bytes()[self.at..]
    }

    /// Moves on by `length` bytes, whatever they are.
    pub(crate) fn pass(&mut self, length: usize) {
        self.at = (self.at + length).min(self.text.bytes().len() - 1);
    }

    /// Passes the comment at the cursor, and gives its text.
    pub(crate) fn pass_comment(&mut self) -> &[u8] {
        let from = self.at;
        self.skip_comment();
        &self.text.bytes()[from..self.at]
    }

    /// The byte at the cursor, be it a space.
    pub(crate) fn adjacent_byte(&self) -> u8 {
        self.text.bytes()[self.at]
    }

    #[inline(never)]
    pub(crate) fn next(&mut self, names: &mut Names) -> Token {
        self.next_inlined(names)
    }

    /// As [`Lexer::next`], for the one loop that most tokens pass through.
    #[inline(always)]
    pub(crate) fn next_inlined(&mut self, names: &mut Names) -> Token {
        let first = self.peek();
        let (pos, flags) = (self.pos(), self.flags);
        let (text, at) = (self.text.bytes(), self.at);
        let (kind, name, end) = match first {
            b'\n' => {
                let kind = if self.in_directive { TokenKind::LineEnd } else { TokenKind::Eof };
                return Token { kind, flags, name: Name::EMPTY, pos };
            }
            // Half of all tokens are identifiers with nothing unusual after their last letter.
            b'a'..=b'z' | b'A'..=b'Z' | b'_'
                if let end = end_of_word(text, at)
                    && !matches!(text[end], b'"' | b'\'' | b'$' | b'\\' | 128..) =>
            {
                (TokenKind::Identifier, names.intern_part(text, at..end), end)
            }
            // Most of the others are one byte long.
            _ if let Some(kind) = SHORT_PUNCTUATORS[usize::from(first)]
                && !CONTINUES_PUNCTUATOR[usize::from(text[at + 1])] =>
            {
                (kind, kind.name(), at + 1)
            }
            _ => {
                let (kind, end) = self.dialect.scan(text, at);
                (kind, Self::spelling_of(kind, &text[at..end], names), end)
            }
        };
        self.at = end;
        self.flags = TokenFlags::empty();
        Token { kind, flags, name, pos }
    }

    /// The name of a token that was written thus.
    #[inline]
    pub(crate) fn spelling_of(kind: TokenKind, written: &[u8], names: &mut Names) -> Name {
        let is_digraph = || matches!(written, [b'<' | b'%', b':' | b'%', ..] | [b':' | b'%', b'>']);
        match kind.name() {
            Name::EMPTY if kind == TokenKind::Identifier && written.contains(&b'\\') => {
                names.intern(as_utf8(written))
            }
            name if name != Name::EMPTY && !is_digraph() => name,
            _ => names.intern(written),
        }
    }

    /// The tokens up to the end of the directive.
    pub(crate) fn collect_line(&mut self, names: &mut Names) -> Vec<Token> {
        std::iter::repeat_with(|| self.next(names))
            .take_while(|token| token.kind != TokenKind::LineEnd)
            .collect()
    }

    /// Moves to the next token and gives its first byte: a newline at the end of the file or directive.
    #[inline(always)]
    pub(crate) fn peek(&mut self) -> u8 {
        // Most tokens come after one space or none, which takes no branch to pass.
        let text = self.text.bytes();
        let is_spaced = text[self.at] == b' ';
        self.at += usize::from(is_spaced);
        self.flags |= if is_spaced { TokenFlags::SPACED } else { TokenFlags::empty() };
        match text[self.at] {
            ..=b' ' | b'/' => self.pass_white_space(),
            first => first,
        }
    }

    #[inline(never)]
    fn pass_white_space(&mut self) -> u8 {
        loop {
            let text = self.text.bytes();
            match text[self.at] {
                b'\n' if self.in_directive || self.at + 1 == text.len() => return b'\n',
                first @ (b'\n' | b' ' | b'\t' | 0x0B | 0x0C | 0) => {
                    self.flags |= if first == b'\n' { TokenFlags::LINE_START } else { TokenFlags::empty() };
                    self.at = first_where(text, self.at + 1, |byte| (byte != b' ') & (byte != b'\t'));
                }
                b'/' if self.is_at_comment() => self.skip_comment(),
                first => return first,
            }
            self.flags |= TokenFlags::SPACED;
        }
    }

    /// Moves to the newline that ends the line, and gives what it passed.
    pub(crate) fn skip_line(&mut self) -> &[u8] {
        let from = self.at;
        loop {
            let text = self.text.bytes();
            let at = first_where(text, self.at, |byte| {
                (byte == b'\n') | (byte == b'/') | (byte == b'"') | (byte == b'\'')
            });
            self.at = at;
            match text[at] {
                b'\n' => return &self.text.bytes()[from..at],
                b'/' if self.is_at_comment() => self.skip_comment(),
                b'/' => self.at += 1,
                b'\'' if self.dialect.is_digit_separator(text, at) => self.at += 1,
                _ => self.at = end_of_quoted(text, at).unwrap_or(at + 1),
            }
        }
    }

    /// Passes lines until one starts with `#`, and enters that directive. False at the file's end.
    pub(crate) fn skip_to_directive(&mut self) -> bool {
        self.in_directive = false;
        loop {
            match self.peek() {
                b'\n' => return false,
                _ if self.dialect.is_traditional && self.text.bytes()[self.at - 1] != b'\n' => {
                    self.skip_line()
                }
                b'#' | b'%' if let (TokenKind::Hash, end) = self.dialect.scan(self.text.bytes(), self.at) => {
                    self.at = end;
                    self.in_directive = true;
                    return true;
                }
                _ => self.skip_line(),
            };
        }
    }

    /// Reads `<...>` as a header name, if that comes next on the line.
    pub(crate) fn angled_header_name(&mut self) -> Option<Vec<u8>> {
        if self.peek() != b'<' {
            return None;
        }
        let rest = &self.text.bytes()[self.at + 1..];
        let length =
            rest.iter().position(|byte| matches!(byte, b'>' | b'\n')).filter(|&end| rest[end] == b'>')?;
        self.at += length + 2;
        Some(rest[..length].to_vec())
    }

    /// Whether no token follows this line.
    pub(crate) fn is_last_line(&self) -> bool {
        Lexer {
            text: self.text.clone(),
            comments: NotableComments::default(),
            in_directive: false,
            kept_comments: None,
            ..*self
        }
        .peek()
            == b'\n'
    }

    /// Gives up on the rest of the file.
    pub(crate) fn skip_to_end(&mut self) {
        self.at = self.text.bytes().len() - 1;
    }

    #[inline]
    fn is_at_comment(&self) -> bool {
        match self.text.bytes()[self.at + 1] {
            b'*' => true,
            _ if self.dialect.is_traditional => false,
            // ISO C89 has no line comments, but `//*` is the only valid text that they would change.
            b'/' => !self.dialect.is_iso_c89 || self.text.bytes()[self.at + 2] != b'*',
            _ => false,
        }
    }

    fn skip_comment(&mut self) {
        let text = self.text.bytes();
        let inside = &text[self.at + 2..];
        let here = self.start.advance(self.at);
        let length = if text[self.at + 1] == b'/' {
            self.comments.to_line_end.get_or_insert(here);
            memchr(b'\n', inside).inspect(|length| {
                if self.text.has_splice_in(self.at..self.at + 2 + length) {
                    self.comments.spliced.get_or_insert(here);
                }
            })
        } else {
            memchr_iter(b'/', inside).map(|slash| slash + 1).find(|&end| {
                let closes = inside[..end].ends_with(b"*/");
                if !closes
                    && inside[end] == b'*'
                    && inside[end + 1] != b'/'
                    && self.comments.nested.len() < MOST_NESTED
                {
                    self.comments.nested.push(here.advance(1 + end));
                }
                closes
            })
        };
        match length {
            Some(length) => {
                self.at += 2 + length;
                if let (Some(kept), false) = (&mut self.kept_comments, self.in_directive) {
                    kept.push_back((here, 2 + length));
                }
            }
            None => {
                self.comments.unclosed = Some(here);
                self.skip_to_end();
            }
        }
    }
}

/// An identifier with its universal character names replaced, so that both spellings are one name.
fn as_utf8(mut written: &[u8]) -> String {
    let mut identifier = String::new();
    while let Some(&first) = written.first() {
        let (character, length) = extended_character(written).unwrap_or((char::from(first), 1));
        identifier.push(character);
        written = &written[length..];
    }
    identifier
}
