//! `struct`, `union` and `enum` specifiers (C17 6.7.2.1 to 6.7.2.3).

use super::declarator::Naming;
use super::*;
use crate::types::{MemberRequest, Type};

impl Parser<'_> {
    /// tag-specifier = keyword attributes [ identifier ] [ ":" specifiers ] [ "{" body "}" attributes ]
    ///
    /// The keyword has been taken. `stands_alone` tells that no other specifier came before it.
    pub(super) fn tag_specifier(&mut self, keyword: Token, stands_alone: bool) -> Parsed<Type> {
        let kind = match keyword.kind {
            TokenKind::Keyword(Keyword::Struct) => TagKind::Struct,
            TokenKind::Keyword(Keyword::Union) => TagKind::Union,
            _ => TagKind::Enum,
        };
        let mut attributes = Attributes::new();
        self.attributes(&mut attributes)?;
        let tag = self.at(TokenKind::Identifier).then(|| self.advance());
        let underlying = if kind == TagKind::Enum && self.at_underlying_type() {
            self.advance();
            Some(self.specifiers(Attributes::new(), true)?)
        } else {
            None
        };
        let usage = match self.token.kind {
            TokenKind::LBrace => TagUse::Definition,
            _ if tag.is_none() => return Err(self.unexpected("a tag or '{'")),
            TokenKind::Semicolon if stands_alone && (kind != TagKind::Enum || underlying.is_some()) => {
                TagUse::Declaration
            }
            _ if underlying.is_some() => return Err(self.unexpected("'{' or ';' after an underlying type")),
            _ => TagUse::Reference,
        };
        let span = tag.unwrap_or(keyword).span();
        let ty = self.sema.tag(kind, tag.map(|tag| tag.name), usage, span);
        if let Some(underlying) = &underlying {
            self.sema.fix_underlying_type(ty, underlying.ty, underlying.span);
        }
        match (usage, kind) {
            (TagUse::Definition, TagKind::Enum) => self.enum_body(ty, underlying.is_some(), attributes),
            (TagUse::Definition, _) => self.record_body(ty, attributes),
            (_, TagKind::Enum) => {
                self.sema.check_enum_reference(ty, span);
                Ok(ty)
            }
            _ => Ok(ty),
        }
    }

    /// A `:` after `enum e` may also start a bit-field's width or a `_Generic` association's value.
    fn at_underlying_type(&self) -> bool {
        self.at(TokenKind::Colon) && self.starts_specifiers(self.peek(1))
    }

    /// The `}` of a body, and the attributes after it.
    fn close_body(&mut self, open: Token, attributes: &mut Attributes) -> Parsed<()> {
        self.close(open)?;
        if self.at_keyword(Keyword::Attribute) { self.attributes(attributes) } else { Ok(()) }
    }

    fn record_body(&mut self, ty: Type, mut attributes: Attributes) -> Parsed<Type> {
        let open = self.advance();
        let mut members = Vec::new();
        while !self.at(TokenKind::RBrace) && !self.at(TokenKind::Eof) {
            self.recovering(|parser| parser.member_declaration(&mut members));
        }
        let closed = self.close_body(open, &mut attributes);
        let ty = self.sema.complete_record(ty, &members, &attributes);
        closed.map(|()| ty)
    }

    /// member-declaration = specifiers [ member { "," member } ] ";" | static-assertion
    /// member = [ declarator ] [ ":" conditional ] attributes
    fn member_declaration(&mut self, members: &mut Vec<MemberRequest>) -> Parsed<()> {
        match self.token.kind {
            TokenKind::Keyword(Keyword::Extension) => {
                return self.extension(|parser| parser.member_declaration(members));
            }
            TokenKind::Keyword(Keyword::StaticAssert) => return self.static_assertion(),
            TokenKind::Pragma => return self.pragma(),
            TokenKind::Semicolon => return self.stray_semicolon(),
            _ => {}
        }
        let specifiers = self.specifiers(Attributes::new(), true)?;
        if self.at(TokenKind::Semicolon) {
            members.extend(self.sema.anonymous_member(&specifiers));
            return self.semicolon();
        }
        loop {
            let mut declarator =
                self.declarator(if self.at(TokenKind::Colon) { Naming::Abstract } else { Naming::Named })?;
            let width = if self.eat(TokenKind::Colon) { Some(self.conditional()?) } else { None };
            self.attributes(&mut declarator.attributes)?;
            members.push(self.sema.member_declaration(&specifiers, &declarator, width));
            if self.at(TokenKind::RBrace) {
                self.sema
                    .typer
                    .warn(Warning::MissingSemicolon, self.previous(), "expected ';' after the last member")
                    .after();
                return Ok(());
            }
            if !self.eat(TokenKind::Comma) {
                return self.semicolon();
            }
        }
    }

    fn enum_body(&mut self, ty: Type, names_type: bool, mut attributes: Attributes) -> Parsed<Type> {
        let open = self.advance();
        let mut enumeration = self.sema.open_enum(ty, names_type);
        let parsed = self.enumerators(&mut enumeration).and_then(|()| self.close_body(open, &mut attributes));
        self.sema.complete_enum(enumeration, &attributes);
        parsed.map(|()| ty)
    }

    /// enumerators = enumerator { "," enumerator } [ "," ]
    /// enumerator = identifier attributes [ "=" conditional ]
    fn enumerators(&mut self, enumeration: &mut OpenEnum) -> Parsed<()> {
        loop {
            let (name, mut attributes) = (self.identifier()?, Attributes::new());
            self.attributes(&mut attributes)?;
            let value = if self.eat(TokenKind::Eq) { Some(self.conditional()?) } else { None };
            self.sema.enumerator(enumeration, name.name, name.span(), value, &attributes);
            if self.at(TokenKind::Identifier) {
                self.report_missing(TokenKind::Comma);
            } else if !self.eat(TokenKind::Comma) {
                return Ok(());
            }
            if self.at(TokenKind::RBrace) {
                self.sema.typer.since(Standard::C99, self.previous(), "a comma after the last enumerator");
                return Ok(());
            }
        }
    }
}
