//! Checking the format of `strftime` (C17 7.27.3.5, with glibc's additions).

use super::*;

pub(super) fn check(cx: &mut Context, mut rest: &[u8], span: Span) {
    while let Some(at) = rest.iter().position(|&byte| byte == b'%') {
        rest = &rest[at + 1..];
        let prefix = rest.iter().take_while(|byte| b"_-^#0123456789".contains(byte)).count();
        let (modifier, letters): (usize, &[u8]) = match rest.get(prefix) {
            Some(b'E') => (1, b"cCxXyY"),
            Some(b'O') => (1, b"bBhCdeHIjklmMsSuUVwWyYgGz"),
            _ => (0, b"%aAbBcCdDeFgGhHIjklmMnpPrRsStTuUVwWxXyYzZ"),
        };
        let conversion;
        (conversion, rest) = rest.split_at(rest.len().min(prefix + modifier + 1));
        let text = conversion.escape_ascii();
        match conversion.get(prefix + modifier).filter(|letter| letters.contains(letter)) {
            None => _ = cx.warn(Warning::Format, span, format!("'%{text}' is not a valid conversion")),
            Some(b'c' | b'D' | b'g' | b'x' | b'y') if modifier == 0 => {
                cx.warn(
                    Warning::FormatY2k,
                    span,
                    format!("'%{text}' may give only the last two digits of the year"),
                );
            }
            Some(_) => {}
        }
    }
}
