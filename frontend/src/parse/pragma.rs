//! The pragmas that the preprocessor passes on, each as its tokens between `Pragma` and `LineEnd`.

use super::*;

impl Parser<'_> {
    /// A pragma that makes no sense is ignored with a warning, as in gcc.
    pub(super) fn pragma(&mut self) -> Parsed<()> {
        let start = self.advance();
        let rest = &self.tokens[self.position..];
        let line = &rest[..rest
            .iter()
            .take_while(|token| !matches!(token.kind, TokenKind::LineEnd | TokenKind::Eof))
            .count()];
        self.move_to(self.position + line.len() + 1);
        let words: Vec<String> =
            line.iter().map(|token| self.sema.names.text(token.name).to_string()).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        if self.obey_pragma(&words, line).is_none() {
            self.sema.warn(Warning::Pragmas, start, "this malformed pragma is ignored");
        }
        Ok(())
    }

    fn obey_pragma(&mut self, words: &[&str], line: &[Token]) -> Option<()> {
        let pragmas = &mut self.sema.pragmas;
        let name = |index: usize| -> Option<Name> {
            line.get(index).filter(|token| token.kind == TokenKind::Identifier).map(|token| token.name)
        };
        let number = |text: &str| match text.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => text.parse().ok(),
        };
        let span = line.last()?.span();
        let is_valid = match *words {
            ["weak", _] => return name(1).map(|name| pragmas.weak(name, None, span)),
            ["weak", _, "=", _] => {
                return name(1).zip(name(3)).map(|(name, target)| pragmas.weak(name, Some(target), span));
            }
            ["redefine_extname", _, _] => {
                return name(1).zip(name(2)).map(|(name, label)| pragmas.rename(name, label, span));
            }
            ["GCC", "visibility", "push", "(", visibility, ")"] => pragmas.push_visibility(visibility),
            ["GCC", "visibility", "pop"] => pragmas.pop_visibility(),
            ["pack", "(", ")"] => pragmas.pack(PackAction::Set, None),
            ["pack", "(", verb @ ("push" | "pop"), ref rest @ .., ")"] => {
                let (label, limit) = match *rest {
                    [] => (None, None),
                    [",", _] if name(4).is_some() => (name(4), None),
                    [",", limit] => (None, Some(number(limit)?)),
                    [",", _, ",", limit] => (name(4), Some(number(limit)?)),
                    _ => return None,
                };
                pragmas.pack(
                    if verb == "push" { PackAction::Push(label) } else { PackAction::Pop(label) },
                    limit,
                )
            }
            ["pack", "(", limit, ")"] => pragmas.pack(PackAction::Set, Some(number(limit)?)),

            _ => false,
        };
        is_valid.then_some(())
    }
}
