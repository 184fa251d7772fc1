//! The words, numbers and strings of one statement.

use super::Result;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    rest: &'a [u8],
}

pub(super) fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_.$".contains(&byte)
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Cursor { rest: text }
    }

    /// The next byte that is not a blank.
    pub(super) fn peek(&mut self) -> Option<u8> {
        self.rest = self.rest.trim_ascii_start();
        self.rest.first().copied()
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.peek();
        self.rest.strip_prefix(token.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    pub(super) fn expect(&mut self, token: &str) -> Result {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("'{token}'"))) }
    }

    pub(super) fn end(&mut self) -> Result {
        self.peek().map_or(Ok(()), |_| Err(self.expected("the end of the statement")))
    }

    /// The complaint that `what` should come next.
    pub(super) fn expected(&self, what: &str) -> String {
        match self.rest.trim_ascii() {
            [] => format!("expected {what} at the end of the statement"),
            rest => format!("expected {what} before '{}'", rest[..rest.len().min(40)].escape_ascii()),
        }
    }

    pub(super) fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'a [u8] {
        self.peek();
        let length = self.rest.iter().take_while(|&&byte| accepts(byte)).count();
        self.rest.split_off(..length).unwrap_or_default()
    }

    pub(super) fn take_rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.rest).trim_ascii()
    }

    /// A run of the bytes that names, numbers and registers are made of.
    pub(super) fn word(&mut self) -> Option<String> {
        Some(self.take_while(is_in_name)).filter(|word| !word.is_empty()).map(text)
    }

    /// A symbol's name, which may be anything if it is in quotes.
    pub(super) fn name(&mut self) -> Result<String> {
        let name = match self.peek() {
            Some(b'"') => Some(text(&self.string()?)),
            Some(b'0'..=b'9') => None,
            _ => self.word(),
        };
        name.filter(|name| !name.is_empty() && !name.contains('\0')).ok_or_else(|| self.expected("a name"))
    }

    /// The name or the number before a colon, if the statement starts so.
    pub(super) fn label(&mut self) -> Option<String> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let name = if digits.is_empty() { self.name().ok()? } else { text(digits) };
        self.eat(":").then_some(name)
    }

    pub(super) fn string(&mut self) -> Result<Vec<u8>> {
        self.expect("\"")?;
        let mut bytes = Vec::new();
        loop {
            match self.rest.split_off_first().ok_or("this string does not end")? {
                b'"' => return Ok(bytes),
                b'\\' => bytes.push(self.escape()?),
                &byte => bytes.push(byte),
            }
        }
    }

    /// The rest of a character constant, whose closing quote is optional.
    pub(super) fn character(&mut self) -> Result<u8> {
        let byte = match self.rest.split_off_first().ok_or("expected a character after the quote")? {
            b'\\' => self.escape()?,
            &byte => byte,
        };
        self.rest = self.rest.strip_prefix(b"'").unwrap_or(self.rest);
        Ok(byte)
    }

    fn escape(&mut self) -> Result<u8> {
        if matches!(self.rest.first(), Some(b'0'..=b'7')) {
            return Ok(self.digits(8, 3));
        }
        Ok(match self.rest.split_off_first().ok_or("this string does not end")? {
            b'x' | b'X' => self.digits(16, usize::MAX),
            b'a' => 7,
            b'b' => 8,
            b't' => b'\t',
            b'n' => b'\n',
            b'v' => 11,
            b'f' => 12,
            b'r' => b'\r',
            &byte => byte,
        })
    }

    /// The low byte of a number of at most `most` digits.
    fn digits(&mut self, radix: u8, most: usize) -> u8 {
        let values = self.rest.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix.into()));
        let length = values.clone().count();
        let value = values.fold(0_u8, |value, digit| value.wrapping_mul(radix).wrapping_add(digit as u8));
        self.rest = &self.rest[length..];
        value
    }
}

pub(super) fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
