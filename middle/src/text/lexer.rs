//! Cuts one line into tokens, and offers the small steps that both parsers are made of.

use std::fmt;

use super::words::Keyword;
use crate::ir::Type;

#[derive(Debug, PartialEq, Eq)]
pub struct ParseError {
    /// Counted from one.
    pub line: usize,
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}

pub(super) type Parsed<T> = Result<T, ParseError>;

#[derive(Clone, PartialEq)]
enum Token<'t> {
    /// A name, a number or one punctuation mark.
    Word(&'t str),
    Symbol(String),
    Quoted(Vec<u8>),
}

/// Whether a symbol's name may hold this character without quotes.
pub(super) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_.$".contains(c)
}

/// The tokens of a line, and a position among them.
#[derive(Clone)]
pub(super) struct Line<'t> {
    pub(super) number: usize,
    tokens: Vec<Token<'t>>,
    position: usize,
}

/// The lines that hold anything but a comment.
pub(super) fn lines(text: &str) -> Parsed<Vec<Line<'_>>> {
    let mut lines = Vec::new();
    for (index, text) in text.lines().enumerate() {
        let number = index + 1;
        let tokens = tokens(text).map_err(|message| ParseError { line: number, message: message.into() })?;
        if !tokens.is_empty() {
            lines.push(Line { number, tokens, position: 0 });
        }
    }
    Ok(lines)
}

fn tokens(mut rest: &str) -> Result<Vec<Token<'_>>, &'static str> {
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start();
        let Some(first) = rest.chars().next().filter(|&c| c != ';' && !rest.starts_with("//")) else {
            return Ok(tokens);
        };
        tokens.push(if rest.starts_with("@\"") {
            rest = &rest[1..];
            Token::Symbol(String::from_utf8(unquote(&mut rest)?).map_err(|_| "a name must be UTF-8")?)
        } else if first == '@' {
            let (name, after) =
                rest[1..].split_at(rest[1..].find(|c| !is_name_char(c)).unwrap_or(rest.len() - 1));
            rest = after;
            Token::Symbol(name.into())
        } else if first == '"' {
            Token::Quoted(unquote(&mut rest)?)
        } else {
            let end = rest.find(|c| !is_name_char(c) && !"+->".contains(c)).unwrap_or(rest.len());
            let (word, after) = rest.split_at(end.max(first.len_utf8()));
            rest = after;
            Token::Word(word)
        });
    }
}

pub(super) fn quoted(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::from('"');
    for &byte in bytes.as_ref() {
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => text.push(char::from(byte)),
            _ => text += &format!("\\{byte:02x}"),
        }
    }
    text + "\""
}

/// Takes a string from the front of `rest`. A backslash and two hexadecimal digits stand for a byte.
fn unquote(rest: &mut &str) -> Result<Vec<u8>, &'static str> {
    let (inside, after) = rest[1..].split_once('"').ok_or("the string has no end")?;
    *rest = after;
    let mut pieces = inside.split('\\');
    let mut bytes = pieces.next().unwrap_or("").as_bytes().to_vec();
    for piece in pieces {
        let byte = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.ok_or("a backslash needs two hexadecimal digits")?);
        bytes.extend_from_slice(&piece.as_bytes()[2..]);
    }
    Ok(bytes)
}

impl<'t> Line<'t> {
    pub(super) fn error<T>(&self, message: impl Into<String>) -> Parsed<T> {
        Err(ParseError { line: self.number, message: message.into() })
    }

    pub(super) fn expected<T>(&self, what: &str) -> Parsed<T> {
        self.error(match self.tokens.get(self.position) {
            Some(Token::Word(word)) => format!("expected {what}, found `{word}`"),
            Some(Token::Symbol(name)) => format!("expected {what}, found `@{name}`"),
            Some(Token::Quoted(_)) => format!("expected {what}, found a string"),
            None => format!("expected {what} at the end of the line"),
        })
    }

    pub(super) fn is_done(&self) -> bool {
        self.position == self.tokens.len()
    }

    pub(super) fn finish(&self) -> Parsed<()> {
        if self.is_done() { Ok(()) } else { self.expected("the end of the line") }
    }

    /// The word so many tokens on, or nothing if there is another kind of token.
    pub(super) fn peek(&self, ahead: usize) -> &'t str {
        match self.tokens.get(self.position + ahead) {
            Some(Token::Word(word)) => word,
            _ => "",
        }
    }

    /// Takes the next word if `read` makes something of it.
    pub(super) fn accept<T>(&mut self, read: impl FnOnce(&'t str) -> Option<T>) -> Option<T> {
        let result = Some(self.peek(0)).filter(|word| !word.is_empty()).and_then(read);
        self.position += usize::from(result.is_some());
        result
    }

    pub(super) fn require<T>(&mut self, what: &str, read: impl FnOnce(&'t str) -> Option<T>) -> Parsed<T> {
        self.accept(read).map_or_else(|| self.expected(what), Ok)
    }

    pub(super) fn eat(&mut self, wanted: &str) -> bool {
        self.accept(|word| (word == wanted).then_some(())).is_some()
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Parsed<()> {
        if self.eat(wanted) { Ok(()) } else { self.expected(&format!("`{wanted}`")) }
    }

    pub(super) fn name(&mut self) -> Parsed<&'t str> {
        self.require("a name", |word| {
            word.starts_with(|c: char| c.is_alphabetic() || c == '_').then_some(word)
        })
    }

    pub(super) fn number<T: std::str::FromStr>(&mut self) -> Parsed<T> {
        self.require("a number in range", |word| word.parse().ok())
    }

    /// A signed number that follows an address, or zero.
    pub(super) fn addend(&mut self) -> i64 {
        self.accept(|word| word.parse().ok().filter(|_| word.starts_with(['+', '-']))).unwrap_or(0)
    }

    pub(super) fn alignment(&mut self) -> Parsed<u32> {
        self.require("a power of two", |word| {
            word.parse().ok().filter(|&align: &u32| align.is_power_of_two())
        })
    }

    pub(super) fn keyword<K: Keyword>(&mut self) -> Parsed<K> {
        let words = K::WORDS.iter().map(|row| row.0);
        self.accept(K::from_word).map_or_else(|| self.expected(&words.collect::<Vec<_>>().join(" or ")), Ok)
    }

    pub(super) fn flags<F: bitflags::Flags>(&mut self) -> F {
        let mut flags = F::empty();
        while let Some(flag) = self.accept(|word| F::from_name(&word.to_uppercase())) {
            flags.insert(flag);
        }
        flags
    }

    pub(super) fn accept_type(&mut self) -> Option<Type> {
        self.accept(|word| Type::named(word).filter(|&ty| ty != Type::Void))
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.accept_type().map_or_else(|| self.expected("a type"), Ok)
    }

    pub(super) fn at_symbol(&self) -> bool {
        matches!(self.tokens.get(self.position), Some(Token::Symbol(_)))
    }

    pub(super) fn symbol_name(&mut self) -> Parsed<String> {
        let Some(Token::Symbol(name)) = self.tokens.get(self.position) else {
            return self.expected("a symbol");
        };
        self.position += 1;
        Ok(name.clone())
    }

    pub(super) fn accept_bytes(&mut self) -> Option<Vec<u8>> {
        let Some(Token::Quoted(bytes)) = self.tokens.get(self.position) else { return None };
        self.position += 1;
        Some(bytes.clone())
    }

    pub(super) fn string(&mut self) -> Parsed<String> {
        let Some(bytes) = self.accept_bytes() else { return self.expected("a string") };
        String::from_utf8(bytes).or_else(|_| self.error("the string must be UTF-8"))
    }

    /// Items with commas between them, inside the two `brackets`.
    pub(super) fn list(
        &mut self,
        brackets: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let (open, close) = brackets.split_at(1);
        self.expect(open)?;
        if self.eat(close) {
            return Ok(());
        }
        item(self)?;
        while self.eat(",") {
            item(self)?;
        }
        self.expect(close)
    }
}
