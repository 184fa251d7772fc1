//! `#embed` and `__has_embed` (C23 6.10.4), and the packing of long lists of numbers.
//!
//! Two tokens for each byte would take 24 times the memory of the data. So all but the first and the last
//! number of a long list become one `Embed` token, whether the list was embedded or written out.

use super::Preprocessor;
use super::budget::MAX_HELD_TOKENS;
use super::define::split_off_parenthesized;
use super::search::{HeaderId, HeaderName, MAX_FILE_BYTES, read_up_to};
use crate::lex::{Token, TokenFlags, TokenKind};

/// A shorter resource is not packed.
const MIN_EMBEDDED: usize = 64;
/// A shorter list that is written out is not packed, so that a message can point at each of its numbers.
const MIN_WRITTEN: usize = 1024;

/// The value of a plain decimal or hexadecimal constant, if it fits a byte.
fn byte_spelled(spelling: &str) -> Option<u8> {
    match spelling.as_bytes() {
        [b'0', b'x' | b'X', ..] => u8::from_str_radix(&spelling[2..], 16).ok(),
        [b'0', _, ..] => None,
        _ => spelling.parse().ok(),
    }
}

#[derive(Default)]
struct Parameters<'t> {
    limit: Option<&'t [Token]>,
    prefix: Option<&'t [Token]>,
    suffix: Option<&'t [Token]>,
    if_empty: Option<&'t [Token]>,
}

impl Preprocessor<'_> {
    pub(super) fn embed(&mut self, directive: Token) {
        let name = self.header_name(directive);
        let rest = self.expanded_line();
        let Some(name) = name else { return };
        let parameters = match self.embed_parameters(&rest) {
            Ok(parameters) => parameters,
            Err(token) => {
                let message = format!("invalid #embed parameter '{}'", self.text(token));
                self.diagnostics.error(token, message);
                return;
            }
        };
        let Some(resource) = self.require_header(&name, false) else { return };
        // A macro may copy its arguments, and the bytes of an `Embed` token can be used only once.
        let may_pack = !self.expander.is_among_arguments;
        let embedded = self.budget.packed_bytes;
        let (limit, used) =
            if may_pack { (MAX_FILE_BYTES, embedded) } else { (MAX_HELD_TOKENS as u64 / 2, 0) };
        let room = limit.saturating_sub(used);
        let Some(mut bytes) = self.read_resource(resource, &name, &parameters, room + 1) else { return };
        if bytes.len() as u64 > room {
            return self.abandon(name.pos, format!("#embed cannot take more than {limit} bytes"));
        }

        let place = Token { flags: TokenFlags::empty(), ..directive };
        let comma = self.synthesize(TokenKind::Comma, ",", place);
        let painted = |tokens: Option<&[Token]>| -> Vec<Token> {
            let paint = |token: &Token| Token { flags: token.flags | TokenFlags::PAINTED, ..*token };
            tokens.unwrap_or_default().iter().map(paint).collect()
        };
        let mut tokens = painted(if bytes.is_empty() { parameters.if_empty } else { parameters.prefix });
        if !bytes.is_empty() {
            let middle = (may_pack && bytes.len() >= MIN_EMBEDDED).then(|| {
                let ends = vec![bytes.remove(0), bytes.pop().unwrap_or_default()];
                self.embed_token(std::mem::replace(&mut bytes, ends), place)
            });
            let mut items: Vec<Token> = bytes
                .iter()
                .map(|byte| self.synthesize(TokenKind::Number, byte.to_string(), place))
                .collect();
            items.splice(1..1, middle);
            tokens.extend(items.into_iter().flat_map(|item| [comma, item]).skip(1));
            tokens.extend(painted(parameters.suffix));
        }
        if let Some(first) = tokens.first_mut() {
            first.flags |= TokenFlags::LINE_START;
        }
        self.expander.push(tokens);
    }

    fn embed_token(&mut self, bytes: Vec<u8>, place: Token) -> Token {
        let token = self.synthesize(TokenKind::Embed, format!("<embed {}>", self.embeds.len()), place);
        self.budget.packed_bytes += bytes.len() as u64;
        self.embeds.insert(token.name, bytes);
        token
    }

    /// Packs the long lists of small numbers in the output from `start` on.
    pub(super) fn pack_numbers(&mut self, start: usize) {
        let (mut read, mut written) = (start, start);
        let mut bytes = Vec::new();
        while read < self.output.len() {
            let pairs = self.output[read..].as_chunks().0.iter();
            bytes.clear();
            bytes.extend(pairs.map_while(|[number, comma]: &[Token; 2]| {
                let is_item = number.kind == TokenKind::Number && comma.kind == TokenKind::Comma;
                is_item.then(|| byte_spelled(self.text(*number)))?
            }));
            let end = read + (2 * bytes.len()).max(1);
            if bytes.len() >= MIN_WRITTEN {
                // The first number and its comma stay, and so do the last one and the commas around it.
                self.output[read + 2] =
                    self.embed_token(bytes[1..bytes.len() - 1].into(), self.output[read + 2]);
                self.output.copy_within(read..read + 3, written);
                (read, written) = (end - 3, written + 3);
            }
            if read != written {
                self.output.copy_within(read..end, written);
            }
            (read, written) = (end, written + end - read);
        }
        self.output.truncate(written);
    }

    /// One of `__STDC_EMBED_NOT_FOUND__`, `__STDC_EMBED_FOUND__` and `__STDC_EMBED_EMPTY__`.
    pub(super) fn has_embed(&mut self, name: &HeaderName, parameters: &[Token]) -> Option<u32> {
        let parameters = self.embed_parameters(parameters).ok()?;
        let resource = self.find_header(name, false)?;
        Some(if self.read_resource(resource, name, &parameters, 1)?.is_empty() { 2 } else { 1 })
    }

    /// The parameters, or the first that is unknown, repeated or without its operand.
    fn embed_parameters<'t>(&self, mut tokens: &'t [Token]) -> Result<Parameters<'t>, Token> {
        let mut parameters = Parameters::default();
        while let Some(&name) = tokens.split_off_first() {
            let parameter = match self.text(name) {
                "limit" | "__limit__" => &mut parameters.limit,
                "prefix" | "__prefix__" => &mut parameters.prefix,
                "suffix" | "__suffix__" => &mut parameters.suffix,
                "if_empty" | "__if_empty__" => &mut parameters.if_empty,
                _ => return Err(name),
            };
            if parameter.replace(split_off_parenthesized(&mut tokens).ok_or(name)?).is_some() {
                return Err(name);
            }
        }
        Ok(parameters)
    }

    /// The resource's first bytes: no more than its `limit` parameter says, nor than `most`.
    fn read_resource(
        &mut self,
        resource: HeaderId,
        name: &HeaderName,
        parameters: &Parameters,
        most: u64,
    ) -> Option<Vec<u8>> {
        let mut limit = most;
        if let Some(expression) = parameters.limit {
            let end = Token {
                kind: TokenKind::LineEnd,
                flags: TokenFlags::empty(),
                name: TokenKind::LineEnd.name(),
                pos: name.pos,
            };
            let Ok(value) = u64::try_from(self.evaluate(&[expression, &[end]].concat())?) else {
                self.diagnostics.error(name.pos, "the limit of #embed is negative");
                return None;
            };
            limit = limit.min(value);
        }
        self.headers[resource].is_read = true;
        read_up_to(&self.headers[resource].path, limit).map_err(|it| self.abandon_unreadable(name, &it)).ok()
    }
}
