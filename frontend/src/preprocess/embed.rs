//! `#embed` and `__has_embed` (C23 6.10.4).

use std::io::Read;

use super::Preprocessor;
use super::define::split_off_parenthesized;
use super::search::{HeaderId, HeaderName};
use crate::lex::{Token, TokenFlags, TokenKind};

/// Each byte becomes two tokens, and a device such as `/dev/zero` has no end.
const MAX_BYTES: u64 = 1 << 25;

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
        let Some(bytes) = self.read_resource(resource, &name, &parameters, MAX_BYTES + 1) else { return };
        if bytes.len() as u64 > MAX_BYTES {
            return self.abandon(name.pos, format!("#embed cannot take more than {MAX_BYTES} bytes"));
        }

        let place = Token { flags: TokenFlags::empty(), ..directive };
        let comma = self.synthesize(TokenKind::Comma, ",", place);
        let numbers: Vec<Token> =
            (0..=u8::MAX).map(|byte| self.synthesize(TokenKind::Number, byte.to_string(), place)).collect();
        let painted = |tokens: Option<&[Token]>| -> Vec<Token> {
            let paint = |token: &Token| Token { flags: token.flags | TokenFlags::PAINTED, ..*token };
            tokens.unwrap_or_default().iter().map(paint).collect()
        };
        let mut tokens = painted(if bytes.is_empty() { parameters.if_empty } else { parameters.prefix });
        if !bytes.is_empty() {
            tokens.extend(bytes.iter().flat_map(|&byte| [comma, numbers[usize::from(byte)]]).skip(1));
            tokens.extend(painted(parameters.suffix));
        }
        if let Some(first) = tokens.first_mut() {
            first.flags |= TokenFlags::LINE_START;
        }
        self.expander.push(tokens);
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
        let mut bytes = Vec::new();
        let read = std::fs::File::open(&self.headers[resource].path)
            .and_then(|file| file.take(limit).read_to_end(&mut bytes));
        if let Err(error) = read {
            self.abandon_unreadable(name, &error);
            return None;
        }
        Some(bytes)
    }
}
