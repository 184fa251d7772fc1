//! The shapes of preprocessing tokens (C17 6.4).
//!
//! These functions only measure: given text that ends with a newline and a place where a token
//! starts, they say what it is and where it ends. The lexer, `##`, the `-E` printer and the
//! underlining of messages all ask here, so they cannot disagree.

use super::TokenKind;
use crate::options::{InputKind, Options, Standard};

/// The few ways in which the shapes of tokens depend on the language.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    /// ISO C89 has no line comments and no hexadecimal exponents.
    pub(super) is_iso_c89: bool,
    digraphs: bool,
    /// `//` begins no comment, and a directive starts in the first column.
    pub(super) is_traditional: bool,
    unicode_literals: bool,
    is_c23: bool,
    /// In assembly `$` marks an immediate, and must not hide the macro behind it.
    dollars: bool,
}

/// Where the first byte that `stops` is, from `at` on.
///
/// A loop over single bytes mispredicts its exit for every word. So this one asks sixteen at a time, which
/// becomes vector instructions if `stops` is free of branches.
#[inline(always)]
pub(super) fn first_where(text: &[u8], mut at: usize, stops: impl Fn(u8) -> bool) -> usize {
    while let Some(chunk) = text[at..].first_chunk::<16>() {
        let mut hits = [0u8; 16];
        for (hit, &byte) in hits.iter_mut().zip(chunk) {
            *hit = if stops(byte) { 0xFF } else { 0 };
        }
        let hits = u128::from_le_bytes(hits);
        if hits != 0 {
            return at + hits.trailing_zeros() as usize / 8;
        }
        at += 16;
    }
    at + text[at..].iter().take_while(|&&byte| !stops(byte)).count()
}

/// Whether an ASCII byte continues an identifier in every dialect.
#[inline(always)]
fn is_word(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'0') < 10) | (byte == b'_')
}

/// Where the run of ASCII letters, digits and underscores from `at` ends.
#[inline(always)]
pub(super) fn end_of_word(text: &[u8], at: usize) -> usize {
    first_where(text, at, |byte| !is_word(byte))
}

/// The end of the literal whose opening quote is at `at`, if it closes on its line.
pub(super) fn end_of_quoted(text: &[u8], mut at: usize) -> Option<usize> {
    let quote = text[at];
    loop {
        at += 1;
        match text[at] {
            b'\n' => return None,
            b'\\' if text[at + 1] != b'\n' => at += 1,
            byte if byte == quote => return Some(at + 1),
            _ => {}
        }
    }
}

/// The character beyond ASCII that `text` starts with, as UTF-8 or as a universal character
/// name, and its length, if it may stand in an identifier.
pub(super) fn extended_character(text: &[u8]) -> Option<(char, usize)> {
    let (character, length) = match text {
        [b'\\', marker @ (b'u' | b'U'), rest @ ..] => {
            let digits = rest.get(..if *marker == b'u' { 4 } else { 8 })?;
            let code = digits
                .iter()
                .try_fold(0, |code, &digit| Some(code << 4 | char::from(digit).to_digit(16)?))?;
            (char::from_u32(code)?, digits.len() + 2)
        }
        _ => {
            let character = text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()?;
            (character, character.len_utf8())
        }
    };
    // Annex D, to the grain of its blocks: all but Latin-1's signs, spaces, punctuation and symbols.
    let is_allowed = match u32::from(character) {
        0xA8 | 0xAA | 0xAD | 0xAF | 0xB2..=0xB5 | 0xB7..=0xBA | 0xBC..=0xBE | 0x203F..=0x2040 | 0x2054 => {
            true
        }
        0..=0xBF | 0xD7 | 0xF7 | 0x1680 | 0x2000..=0x205F | 0x2190..=0x245F | 0x2500..=0x2775 => false,
        0x2794..=0x2BFF | 0x2E00..=0x2E7F | 0x3000..=0x3003 | 0x3008..=0x3020 | 0xE000..=0xF8FF => false,
        _ => true,
    };
    is_allowed.then_some((character, length))
}

/// Whether `text` starts with a character that may continue an identifier but not begin one (Annex D.2).
fn is_combining_mark(text: &[u8]) -> bool {
    extended_character(text).is_some_and(|(character, _)| {
        let code = u32::from(character);
        matches!(code, 0x300..=0x36F | 0x1DC0..=0x1DFF | 0x20D0..=0x20FF | 0xFE20..=0xFE2F)
    })
}

impl Dialect {
    pub(crate) fn new(options: &Options) -> Dialect {
        let unicode_literals_since = if options.gnu { Standard::C99 } else { Standard::C11 };
        Dialect {
            is_iso_c89: options.standard == Standard::C89 && !options.gnu,
            digraphs: options.standard > Standard::C89 || options.gnu || options.is_amended,
            is_traditional: options.is_traditional,
            unicode_literals: options.standard >= unicode_literals_since,
            is_c23: options.standard >= Standard::C23,
            dollars: options.dollars_in_identifiers && options.input != InputKind::Assembly,
        }
    }

    /// The kind and the end of the token that starts at `at`.
    #[inline]
    pub(crate) fn scan(self, text: &[u8], at: usize) -> (TokenKind, usize) {
        match text[at] {
            b'0'..=b'9' => (TokenKind::Number, self.end_of_number(text, at)),
            b'.' if text[at + 1].is_ascii_digit() => (TokenKind::Number, self.end_of_number(text, at)),
            b'"' | b'\'' => literal(text, at).unwrap_or((TokenKind::Stray, at + 1)),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' | b'\\' | 128.. => self.word(text, at),
            _ => {
                let (kind, length) = self.punctuator(&text[at..]);
                (kind, at + length)
            }
        }
    }

    /// An identifier, or a literal with a prefix.
    fn word(self, text: &[u8], at: usize) -> (TokenKind, usize) {
        let end = if is_combining_mark(&text[at..]) { at } else { self.end_of_identifier(text, at) };
        let is_prefix = match (&text[at..end], text[end]) {
            (b"L", b'"' | b'\'') => true,
            (b"u" | b"U", b'"' | b'\'') | (b"u8", b'"') => self.unicode_literals,
            (b"u8", b'\'') => self.is_c23,
            (b"", _) => {
                let continuation = text[at + 1..].iter().take(3).take_while(|&&byte| byte & 0xC0 == 0x80);
                return (TokenKind::Stray, at + 1 + continuation.count());
            }
            _ => false,
        };
        is_prefix.then(|| literal(text, end)).flatten().unwrap_or((TokenKind::Identifier, end))
    }

    fn end_of_identifier(self, text: &[u8], mut at: usize) -> usize {
        loop {
            at = end_of_word(text, at);
            match text[at] {
                b'$' if self.dollars => at += 1,
                b'\\' | 128.. if let Some((_, length)) = extended_character(&text[at..]) => at += length,
                _ => return at,
            }
        }
    }

    fn end_of_number(self, text: &[u8], mut at: usize) -> usize {
        loop {
            at = self.end_of_identifier(text, at);
            match text[at] {
                b'.' => at += 1,
                b'+' | b'-' if matches!(text[at - 1], b'e' | b'E') => at += 1,
                b'+' | b'-' if matches!(text[at - 1], b'p' | b'P') && !self.is_iso_c89 => at += 1,
                b'\'' if self.is_digit_separator(text, at) => at += 1,
                _ => return at,
            }
        }
    }

    /// Whether the apostrophe at `at` continues the number before it.
    pub(super) fn is_digit_separator(self, text: &[u8], at: usize) -> bool {
        let is_number = || {
            let before = text[..at].iter().rev().take_while(|&&byte| is_word(byte) || b".'".contains(&byte));
            before.filter(|&&byte| byte != b'.').last().is_some_and(u8::is_ascii_digit)
        };
        self.is_c23 && is_word(text[at + 1]) && is_number()
    }

    #[inline]
    fn punctuator(self, text: &[u8]) -> (TokenKind, usize) {
        use TokenKind::*;
        let digraphs = self.digraphs;
        match text {
            [b'(', ..] => (LParen, 1),
            [b')', ..] => (RParen, 1),
            [b',', ..] => (Comma, 1),
            [b';', ..] => (Semicolon, 1),
            [b'[', ..] => (LBracket, 1),
            [b']', ..] => (RBracket, 1),
            [b'{', ..] => (LBrace, 1),
            [b'}', ..] => (RBrace, 1),
            [b'~', ..] => (Tilde, 1),
            [b'?', ..] => (Question, 1),
            [b'.', b'.', b'.', ..] => (Ellipsis, 3),
            [b'.', ..] => (Dot, 1),
            [b'-', b'>', ..] => (Arrow, 2),
            [b'-', b'-', ..] => (MinusMinus, 2),
            [b'-', b'=', ..] => (MinusEq, 2),
            [b'-', ..] => (Minus, 1),
            [b'+', b'+', ..] => (PlusPlus, 2),
            [b'+', b'=', ..] => (PlusEq, 2),
            [b'+', ..] => (Plus, 1),
            [b'*', b'=', ..] => (StarEq, 2),
            [b'*', ..] => (Star, 1),
            [b'/', b'=', ..] => (SlashEq, 2),
            [b'/', ..] => (Slash, 1),
            [b'&', b'&', ..] => (AmpAmp, 2),
            [b'&', b'=', ..] => (AmpEq, 2),
            [b'&', ..] => (Amp, 1),
            [b'|', b'|', ..] => (PipePipe, 2),
            [b'|', b'=', ..] => (PipeEq, 2),
            [b'|', ..] => (Pipe, 1),
            [b'^', b'=', ..] => (CaretEq, 2),
            [b'^', ..] => (Caret, 1),
            [b'=', b'=', ..] => (EqEq, 2),
            [b'=', ..] => (Eq, 1),
            [b'!', b'=', ..] => (BangEq, 2),
            [b'!', ..] => (Bang, 1),
            [b'#', b'#', ..] => (HashHash, 2),
            [b'#', ..] => (Hash, 1),
            [b'<', b'<', b'=', ..] => (ShlEq, 3),
            [b'<', b'<', ..] => (Shl, 2),
            [b'<', b'=', ..] => (LessEq, 2),
            [b'<', b':', ..] if digraphs => (LBracket, 2),
            [b'<', b'%', ..] if digraphs => (LBrace, 2),
            [b'<', ..] => (Less, 1),
            [b'>', b'>', b'=', ..] => (ShrEq, 3),
            [b'>', b'>', ..] => (Shr, 2),
            [b'>', b'=', ..] => (GreaterEq, 2),
            [b'>', ..] => (Greater, 1),
            [b':', b'>', ..] if digraphs => (RBracket, 2),
            [b':', ..] => (Colon, 1),
            [b'%', b':', b'%', b':', ..] if digraphs => (HashHash, 4),
            [b'%', b':', ..] if digraphs => (Hash, 2),
            [b'%', b'>', ..] if digraphs => (RBrace, 2),
            [b'%', b'=', ..] => (PercentEq, 2),
            [b'%', ..] => (Percent, 1),
            _ => (Stray, 1),
        }
    }
}

fn literal(text: &[u8], quote: usize) -> Option<(TokenKind, usize)> {
    let kind = if text[quote] == b'"' { TokenKind::String } else { TokenKind::Character };
    Some((kind, end_of_quoted(text, quote)?))
}
