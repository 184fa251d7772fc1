//! Warnings about text that shows differently from how it is read: controls that reorder the rest of a line
//! (Unicode's annex 9), and identifiers that look like others because they are not normalised (annex 15).

use memchr::{memchr, memmem};
use unicode_normalization::{is_nfc, is_nfkc};

use super::*;

impl Preprocessor<'_> {
    /// Checks the file that the lexer has just finished.
    pub(super) fn check_characters(&mut self) {
        let Some((file, _)) = self.sources.decode(self.lexer.pos()) else { return };
        if self.sources.is_in_system_header(self.lexer.pos()) {
            return;
        }
        let (text, start) = (self.sources.text_of(file).clone(), self.sources.start_of(file));
        let bytes = text.bytes();
        let is_ascii = bytes.is_ascii();
        if !is_ascii && self.diagnostics.is_enabled(Warning::BidiChars) {
            let is_any = self.options.warnings.has_word(Warning::BidiChars, "any");
            for offset in misleading_controls(bytes, is_any) {
                let message = "this invisible character changes the order in which the line is shown";
                self.diagnostics.warn(Warning::BidiChars, start.advance(offset), message);
            }
        }
        let is_strict = self.options.warnings.has_word(Warning::Normalized, "nfkc");
        let is_normal = |text: &str| if is_strict { is_nfkc(text) } else { is_nfc(text) };
        let is_suspect = || {
            memmem::find(bytes, b"\\u").is_some()
                || !is_ascii
                    && String::from_utf8_lossy(bytes).lines().any(|line| !line.is_ascii() && !is_normal(line))
        };
        if self.diagnostics.is_enabled(Warning::Normalized) && is_suspect() {
            let mut lexer = Lexer::new(text.clone(), start, self.dialect);
            while let token = lexer.next(&mut self.names)
                && token.kind != TokenKind::Eof
            {
                if token.kind == TokenKind::Identifier && !is_normal(self.names.text(token.name)) {
                    let form = if is_strict { "NFKC" } else { "NFC" };
                    self.diagnostics.warn(
                        Warning::Normalized,
                        token,
                        format!("this identifier is not in Unicode's form {form}"),
                    );
                }
            }
        }
    }
}

/// The offsets of the controls whose effect lasts to the end of their line, comment or literal, or of all of them.
fn misleading_controls(text: &[u8], wants_all: bool) -> Vec<usize> {
    let (mut found, mut open, mut previous) = (Vec::new(), Vec::<(usize, bool)>::new(), 0);
    for at in memchr::memchr_iter(0xE2, text) {
        let between = &text[previous..at];
        if !open.is_empty()
            && (memchr(b'\n', between).or(memchr(b'"', between)).or(memmem::find(between, b"*/"))).is_some()
        {
            found.extend(open.drain(..).next().map(|it| it.0));
        }
        previous = at;
        match text[at + 1..] {
            [0x80, 0x8E | 0x8F | 0xAA | 0xAB | 0xAD | 0xAE, ..] | [0x81, 0xA6..=0xA8, ..] if wants_all => {
                found.push(at)
            }
            [0x80, 0xAA | 0xAB | 0xAD | 0xAE, ..] => open.push((at, false)),
            [0x81, 0xA6..=0xA8, ..] => open.push((at, true)),
            [0x80, 0xAC, ..] => _ = open.pop_if(|(_, is_isolate)| !*is_isolate),
            [0x81, 0xA9, ..] => open.truncate(open.iter().rposition(|it| it.1).unwrap_or(open.len())),
            _ => {}
        }
    }
    found.extend(open.first().map(|it| it.0));
    found
}
