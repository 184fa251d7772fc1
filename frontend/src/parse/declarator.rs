//! Declarators and parameter lists (C17 6.7.6).

use super::*;
use crate::types::Qualifiers;

/// The most pointers, arrays and functions that one declarator may derive.
const MAX_DERIVATIONS: usize = 1000;

/// How far the end of a list may be from its forward declarations.
const MOST_FORWARD_TOKENS: usize = 1000;

/// Whether a declarator has a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Named,
    Abstract,
    /// In a parameter.
    Either,
}

impl Parser<'_> {
    pub(super) fn declarator(&mut self, naming: Naming) -> Parsed<Declarator> {
        let mut declarator = Declarator { span: self.token.span(), ..Declarator::default() };
        self.derive(&mut declarator, naming)?;
        if declarator.derivations.len() > MAX_DERIVATIONS {
            return Err(self.give_up(&format!(
                "a declarator can have at most {MAX_DERIVATIONS} pointers, arrays and functions"
            )));
        }
        self.note_declarator(&declarator);
        Ok(declarator)
    }

    /// declarator = "*" { qualifier } declarator | ( identifier | "(" declarator ")" ) { array | parameters }
    fn derive(&mut self, declarator: &mut Declarator, naming: Naming) -> Parsed<()> {
        self.attributes(&mut declarator.attributes)?;
        if self.at(TokenKind::Star) {
            let star = self.advance();
            let qualifiers = self.qualifiers(declarator)?;
            self.nested(|parser| parser.derive(declarator, naming))?;
            declarator.derivations.push(Derivation::Pointer(qualifiers, star.span()));
            return Ok(());
        }
        match self.token.kind {
            TokenKind::Identifier if naming != Naming::Abstract => {
                let name = self.advance();
                (declarator.name, declarator.span) = (Some(name.name), name.span());
            }
            TokenKind::LParen if naming == Naming::Named || !self.starts_parameters() => {
                self.in_parentheses(|parser| parser.derive(declarator, naming))?;
            }
            _ if naming == Naming::Named => return Err(self.unexpected("a name")),
            _ => {}
        }
        loop {
            let derivation = match self.token.kind {
                TokenKind::LBracket if self.at_standard_attribute() => {
                    self.attributes(&mut declarator.attributes)?;
                    continue;
                }
                TokenKind::LBracket => {
                    Derivation::Array(self.nested(|parser| parser.array_suffix(declarator))?)
                }
                TokenKind::LParen => Derivation::Function(self.parameter_list()?),
                _ => return Ok(()),
            };
            declarator.derivations.push(derivation);
        }
    }

    fn qualifiers(&mut self, declarator: &mut Declarator) -> Parsed<Qualifiers> {
        let mut qualifiers = Qualifiers::empty();
        loop {
            self.attributes(&mut declarator.attributes)?;
            if !self.qualifier(&mut qualifiers) {
                return Ok(qualifiers);
            }
        }
    }

    /// Whether the current `(`, where a name could be, opens parameters rather than an inner declarator.
    fn starts_parameters(&self) -> bool {
        let next = self.tokens[self.after_attributes(self.position + 1)];
        matches!(next.kind, TokenKind::RParen | TokenKind::Ellipsis) || self.starts_specifiers(next)
    }

    /// array = "[" { qualifier | "static" } [ assignment | "*" ] "]"
    fn array_suffix(&mut self, declarator: &mut Declarator) -> Parsed<ArraySuffix> {
        let open = self.advance();
        let mut qualifiers = self.qualifiers(declarator)?;
        let is_static = self.eat_keyword(Keyword::Static);
        qualifiers |= self.qualifiers(declarator)?;
        let is_unspecified =
            !is_static && self.peek(1).kind == TokenKind::RBracket && self.eat(TokenKind::Star);
        let size = if self.at(TokenKind::RBracket) && !is_static { None } else { Some(self.assignment()?) };
        self.close(open)?;
        Ok(ArraySuffix { span: self.since(open), size, is_unspecified, is_static, qualifiers })
    }

    /// parameters = "(" [ parameter { "," parameter } [ "," "..." ] | identifier { "," identifier } ] ")"
    fn parameter_list(&mut self) -> Parsed<Box<Parameters>> {
        let open = self.token;
        let mut parameters = Box::new(Parameters::default());
        self.in_parameter_scope(&mut parameters, |parser, parameters| {
            parser.in_parentheses(|parser| parser.parameters(parameters))
        })?;
        parameters.span = self.since(open);
        Ok(parameters)
    }

    pub(super) fn in_parameter_scope(
        &mut self,
        parameters: &mut Parameters,
        parse: impl FnOnce(&mut Self, &mut Parameters) -> Parsed<()>,
    ) -> Parsed<()> {
        let mark = self.sema.lengths_mark();
        self.sema.open_parameters();
        let result = parse(self, parameters);
        self.sema.close_parameters(parameters, mark);
        result
    }

    /// Tells the `;` after forward declarations of parameters from one before which a `)` is missing.
    fn is_in_closed_list(&self) -> bool {
        let depth =
            self.tokens[self.position..].iter().take(MOST_FORWARD_TOKENS).try_fold(0usize, |depth, token| {
                match token.kind {
                    TokenKind::LParen => Some(depth + 1),
                    TokenKind::RParen => depth.checked_sub(1),
                    _ => Some(depth),
                }
            });
        depth.is_none()
    }

    fn parameters(&mut self, parameters: &mut Parameters) -> Parsed<()> {
        if self.at(TokenKind::RParen) {
            parameters.prototyped = self.sema.is_c23();
            return Ok(());
        }
        let is_identifier_list = self.at(TokenKind::Identifier)
            && matches!(self.peek(1).kind, TokenKind::Comma | TokenKind::RParen)
            && !self.sema.is_typedef_name(self.token.name)
            && !self.sema.is_c23();
        parameters.prototyped = !is_identifier_list;
        loop {
            if is_identifier_list {
                let name = self.identifier()?;
                parameters.identifiers.push((name.name, name.span()));
            } else if self.eat(TokenKind::Ellipsis) {
                if parameters.declared.is_empty() && !self.sema.is_c23() {
                    self.sema
                        .typer
                        .error(self.previous(), "'...' needs a named parameter before it, until C23");
                }
                parameters.variadic = true;
                return Ok(());
            } else {
                let specifiers = self.specifiers(Attributes::new(), true)?;
                let mut declarator = self.declarator(Naming::Either)?;
                self.attributes(&mut declarator.attributes)?;
                parameters.declared.push(self.sema.parameter(&specifiers, &declarator));
                if self.at(TokenKind::Semicolon)
                    && self.starts_specifiers(self.peek(1))
                    && self.is_in_closed_list()
                {
                    let semicolon = self.advance();
                    self.sema.forward_parameters(parameters, semicolon.span());
                    continue;
                }
            }
            if !self.eat(TokenKind::Comma) {
                return Ok(());
            }
        }
    }
}
