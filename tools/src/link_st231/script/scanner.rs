//! The words of a script. What ends a word depends on where it stands, so the parser asks for each by kind.

use super::Location;
use crate::link_st231::{Errors, Result};

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    file: &'a str,
    rest: &'a str,
    line: usize,
    /// How much text was left at the start of this line.
    line_start: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(file: &'a str, text: &'a str) -> Self {
        let rest = text.strip_prefix('\u{feff}').unwrap_or(text);
        Scanner { file, rest, line: 1, line_start: rest.len() }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(length);
        if let Some(last) = passed.rfind('\n') {
            self.line += passed.matches('\n').count();
            self.line_start = self.rest.len() - last - 1;
        }
        self.rest = rest;
        passed
    }

    /// Passes blanks and comments, and gives the text from there on.
    pub(super) fn peek(&mut self) -> &'a str {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            match self.rest.strip_prefix("/*") {
                Some(comment) if let Some(length) = comment.find("*/") => self.advance(length + 4),
                _ if self.rest.starts_with('#') => {
                    self.advance(self.rest.find('\n').unwrap_or(self.rest.len()))
                }
                _ => return self.rest,
            };
        }
    }

    pub(super) fn location(&mut self) -> Location {
        self.peek();
        format!("{}:{}:{}", self.file, self.line, self.line_start - self.rest.len() + 1).into()
    }

    pub(super) fn error(&mut self, text: impl std::fmt::Display) -> Errors {
        Errors::at(&self.location(), text)
    }

    pub(super) fn expected(&mut self, what: &str) -> Errors {
        match self.peek().split_whitespace().next() {
            Some(word) if word.starts_with("/*") => self.error("this comment does not end"),
            Some(word) => {
                self.error(format!("expected {what} before '{:.40}'", word.escape_debug().to_string()))
            }
            None => self.error(format!("expected {what} at the end")),
        }
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.peek().starts_with(token).then(|| self.advance(token.len())).is_some()
    }

    pub(super) fn expect(&mut self, token: &str) -> Result {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("'{token}'"))) }
    }

    /// Takes `keyword` if it is the whole of the next word.
    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        let follows = self.peek().strip_prefix(keyword).is_some_and(|rest| !rest.starts_with(is_in_symbol));
        follows && self.eat(keyword)
    }

    /// A run of characters that `accepts` takes, or anything in quotes.
    fn word(&mut self, what: &str, accepts: impl Fn(char) -> bool) -> Result<&'a str> {
        if let Some(quoted) = self.peek().strip_prefix('"') {
            let length = quoted.find('"').ok_or_else(|| self.error("this string does not end"))?;
            return Ok(&self.advance(length + 2)[1..=length]);
        }
        match self.rest.find(|letter| !accepts(letter)).unwrap_or(self.rest.len()) {
            length if length == 0 || self.rest.starts_with("/*") => Err(self.expected(what)),
            length => Ok(self.advance(length)),
        }
    }

    /// The name of a symbol, a region or a command, or a number.
    pub(super) fn symbol(&mut self, what: &str) -> Result<&'a str> {
        self.word(what, is_in_symbol)
    }

    pub(super) fn section_name(&mut self) -> Result<&'a str> {
        self.word("the name of a section", |letter| is_in_symbol(letter) || "-+/".contains(letter))
    }

    /// A path, which may have wildcards.
    pub(super) fn pattern(&mut self, what: &str) -> Result<&'a str> {
        self.word(what, |letter| !letter.is_whitespace() && !"(){};,=\"".contains(letter))
    }

    pub(super) fn in_parentheses<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let value = inner(self)?;
        self.expect(")").map(|()| value)
    }

    /// `(WORD WORD ...)`, with or without commas.
    pub(super) fn list(&mut self, what: &str) -> Result<Vec<String>> {
        self.expect("(")?;
        let mut words = Vec::new();
        while !self.eat(")") {
            words.push(self.pattern(what)?.to_owned());
            self.eat(",");
        }
        Ok(words)
    }
}

fn is_in_symbol(letter: char) -> bool {
    letter.is_alphanumeric() || "_.$".contains(letter)
}
