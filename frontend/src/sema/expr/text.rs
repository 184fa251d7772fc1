//! Character constants and string literals (C17 6.4.4.4, 6.4.5).
//!
//! Unless flags name others, the execution character sets are UTF-8, UTF-16 and UTF-32. A narrow literal keeps the bytes of the source
//! even if they are not UTF-8; a wide one takes such bytes as Latin-1.

use crate::lex::Token;
use crate::sema::*;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Plain,
    Utf8,
    Utf16,
    Utf32,
    Wide,
}

impl Encoding {
    /// Under `-fshort-wchar` a wide literal is one in UTF-16.
    fn effective(self, options: &Options) -> Encoding {
        if self == Encoding::Wide && options.short_wchar { Encoding::Utf16 } else { self }
    }

    fn unit_size(self) -> usize {
        match self {
            Encoding::Plain | Encoding::Utf8 => 1,
            Encoding::Utf16 => 2,
            Encoding::Utf32 | Encoding::Wide => 4,
        }
    }

    fn push_unit(self, unit: u32, output: &mut Vec<u8>) {
        output.extend_from_slice(&unit.to_le_bytes()[..self.unit_size()]);
    }

    fn push_character(self, character: char, output: &mut Vec<u8>) {
        match self.unit_size() {
            1 => output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            2 => character
                .encode_utf16(&mut [0; 2])
                .iter()
                .for_each(|&unit| self.push_unit(unit.into(), output)),
            _ => self.push_unit(character.into(), output),
        }
    }

    fn push_source(self, text: &[u8], output: &mut Vec<u8>) {
        if self.unit_size() == 1 {
            return output.extend_from_slice(text);
        }
        for chunk in text.utf8_chunks() {
            let latin1 = chunk.invalid().iter().map(|&byte| char::from(byte));
            chunk.valid().chars().chain(latin1).for_each(|character| self.push_character(character, output));
        }
    }
}

/// The encoding that a literal's prefix names, and what stands between its quotes.
fn open(spelling: &[u8]) -> (Encoding, &[u8]) {
    let (encoding, quoted) = match spelling {
        [b'u', b'8', rest @ ..] => (Encoding::Utf8, rest),
        [b'u', rest @ ..] => (Encoding::Utf16, rest),
        [b'U', rest @ ..] => (Encoding::Utf32, rest),
        [b'L', rest @ ..] => (Encoding::Wide, rest),
        _ => (Encoding::Plain, spelling),
    };
    (encoding, quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default())
}

/// Takes up to `most` digits from the front of `text`, and gives their value, saturated, and their number.
fn take_digits(text: &mut &[u8], radix: u32, most: usize) -> (u64, usize) {
    let digits = text.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
    let (value, count) = digits.fold((0u64, 0), |(value, count), digit| {
        (value.saturating_mul(radix.into()).saturating_add(digit.into()), count + 1)
    });
    *text = &text[count..];
    (value, count)
}

/// Appends the code units of a literal's body, reporting faulty escapes.
fn decode(
    mut body: &[u8],
    written: Encoding,
    output: &mut Vec<u8>,
    span: Span,
    options: &Options,
    diagnostics: &mut Diagnostics,
) {
    let (encoding, standard) = (written.effective(options), options.standard);
    let charset = match written {
        Encoding::Plain => options.narrow_charset.as_ref(),
        Encoding::Wide => options.wide_charset.as_ref(),
        _ => None,
    };
    let push_text = |text: &[u8], output: &mut Vec<u8>, diagnostics: &mut Diagnostics| match charset {
        Some(charset) if !text.is_ascii() => match charset.encode(text) {
            Some(units) if charset.encode(b"a").is_some_and(|it| it.len() == encoding.unit_size()) => {
                output.extend(units)
            }
            _ => _ = diagnostics.error(span, "this literal cannot be written in the execution character set"),
        },
        _ => encoding.push_source(text, output),
    };
    while let Some(backslash) = memchr::memchr(b'\\', body) {
        push_text(&body[..backslash], output, diagnostics);
        let escape = &body[backslash + 1..];
        let Some((&letter, rest)) = escape.split_first() else { return };
        body = rest;
        let unit = match letter {
            b'a' => 7,
            b'b' => 8,
            b't' => 9,
            b'n' => 10,
            b'v' => 11,
            b'f' => 12,
            b'r' => 13,
            b'e' | b'E' => {
                diagnostics.warn(Warning::Pedantic, span, "the escape sequence '\\e' is a GNU extension");
                27
            }
            b'\\' | b'\'' | b'"' | b'?' => letter.into(),
            b'0'..=b'7' => {
                body = escape;
                take_digits(&mut body, 8, 3).0
            }
            b'x' => {
                let (value, count) = take_digits(&mut body, 16, usize::MAX);
                if count == 0 {
                    diagnostics.error(span, "'\\x' is not followed by a hexadecimal digit");
                }
                value
            }
            b'u' | b'U' => {
                let length = if letter == b'u' { 4 } else { 8 };
                let (value, count) = take_digits(&mut body, 16, length);
                match char::from_u32(value as u32).filter(|&c| {
                    count == length && (c >= '\u{a0}' || "$@`".contains(c) || standard >= Standard::C23)
                }) {
                    Some(character) => {
                        push_text(character.encode_utf8(&mut [0; 4]).as_bytes(), output, diagnostics)
                    }
                    None => {
                        diagnostics.error(span, "invalid universal character name");
                        encoding.push_unit(0, output);
                    }
                }
                continue;
            }
            _ => {
                let message = format!("unknown escape sequence '\\{}'", letter.escape_ascii());
                diagnostics.warn(Warning::UnknownEscapeSequence, span, message);
                body = escape;
                continue;
            }
        };
        if unit >> (8 * encoding.unit_size()) != 0 {
            diagnostics.error(span, "escape sequence is out of range for its character type");
        }
        encoding.push_unit(unit as u32, output);
    }
    push_text(body, output, diagnostics);
}

impl Typer<'_> {
    fn unit_type(&self, encoding: Encoding) -> Type {
        match encoding {
            Encoding::Utf8 if self.is_c23() => Type::integer(IntKind::UChar),
            Encoding::Plain | Encoding::Utf8 => Type::CHAR,
            Encoding::Utf16 => Type::integer(IntKind::UShort),
            Encoding::Utf32 => Type::UNSIGNED,
            Encoding::Wide => Type::INT,
        }
    }

    pub(crate) fn character(&mut self, spelling: Name, span: Span) -> ExprId {
        let (written, body) = open(self.names.bytes(spelling));
        let encoding = written.effective(self.options);
        let mut bytes = Vec::new();
        decode(body, written, &mut bytes, span, self.options, self.diagnostics);
        let size = encoding.unit_size();
        let Some(last) = bytes.rchunks(size).next() else {
            return self.invalid(span, "empty character constant");
        };
        let value = last.iter().rev().fold(0, |value, &byte| value << 8 | i128::from(byte));
        if bytes.len() > size {
            if !matches!(written, Encoding::Plain | Encoding::Wide) {
                return self.invalid(span, "character constant does not fit in one code unit");
            }
            self.warn(Warning::Multichar, span, "multi-character character constant");
            if encoding == Encoding::Plain {
                return self.integer(
                    bytes.iter().fold(0, |value, &byte| value << 8 | i128::from(byte)),
                    Type::INT,
                    span,
                );
            }
        }
        let unit = self.integer(value, self.unit_type(encoding), span);
        if encoding == Encoding::Plain { self.convert(unit, Type::INT) } else { unit }
    }

    /// One or more adjacent string literals.
    pub(crate) fn string(&mut self, pieces: &[Token], span: Span) -> ExprId {
        let mut encoding = Encoding::Plain;
        for piece in pieces {
            match open(self.names.bytes(piece.name)).0 {
                Encoding::Plain => {}
                prefix if encoding == Encoding::Plain || encoding == prefix => encoding = prefix,
                _ => {
                    return self.invalid(piece.span(), "cannot join string literals with different prefixes");
                }
            }
        }
        let mut bytes = Vec::new();
        for piece in pieces {
            decode(
                open(self.names.bytes(piece.name)).1,
                encoding,
                &mut bytes,
                piece.span(),
                self.options,
                self.diagnostics,
            );
            self.note(Construct::StringLiteral(*piece));
        }
        if pieces.len() > 1 {
            self.traditional(span, "joining string literals");
        }
        let longest = if self.options.standard == Standard::C89 { 509 } else { 4095 };
        if bytes.len() > longest && encoding == Encoding::Plain && self.quiet.extension == 0 {
            let message =
                format!("this string has {} characters, and ISO C promises only {longest}", bytes.len());
            self.warn(Warning::OverlengthStrings, span, message);
        }
        let qualifiers =
            if self.wants(Warning::WriteStrings) { Qualifiers::CONST } else { Qualifiers::empty() };
        self.string_of(bytes, self.unit_type(encoding.effective(self.options)).with(qualifiers), span)
    }

    /// A string literal from its code units, without their terminator.
    pub(in crate::sema) fn string_of(&mut self, mut bytes: Vec<u8>, unit: Type, span: Span) -> ExprId {
        let unit_size = self.types().size_of(unit);
        bytes.resize(bytes.len() + unit_size as usize, 0);
        let ty = self.unit.types.array_of(unit, ArrayLength::Fixed(bytes.len() as u64 / unit_size));
        let string = self.unit.strings.push(bytes.into());
        self.leaf(ExprKind::String(string), ty, span)
    }

    /// The text of a string literal that speaks to the compiler, as in `asm` or an attribute.
    pub(crate) fn literal_text(&mut self, expr: ExprId) -> Option<String> {
        let text = self.literal_bytes(expr).map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        if text.is_none() && !self.is_error(expr) {
            self.error(self.span(expr), "expected a narrow string literal");
        }
        text
    }
}
