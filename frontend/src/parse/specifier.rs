//! Declaration specifiers and type names (C17 6.7.1 to 6.7.5, 6.7.7).

use super::declarator::Naming;
use super::*;
use crate::types::{FloatKind, Qualifiers, Type};

/// What a keyword is among declaration specifiers.
#[derive(Clone, Copy)]
enum Role {
    Storage(StorageClass),
    Qualifier(Qualifiers),
    Type(TypeWord),
    /// Has a case of its own in [`Parser::special_specifier`].
    Special,
}

#[inline]
fn role_of(keyword: Keyword) -> Option<Role> {
    use Keyword::*;
    let base = |base| Role::Type(TypeWord::Base(base));
    Some(match keyword {
        Typedef => Role::Storage(StorageClass::Typedef),
        Extern => Role::Storage(StorageClass::Extern),
        Static => Role::Storage(StorageClass::Static),
        Auto => Role::Storage(StorageClass::Auto),
        Register => Role::Storage(StorageClass::Register),
        Const => Role::Qualifier(Qualifiers::CONST),
        Volatile => Role::Qualifier(Qualifiers::VOLATILE),
        Restrict => Role::Qualifier(Qualifiers::RESTRICT),
        Atomic => Role::Qualifier(Qualifiers::ATOMIC),
        SegFs => Role::Qualifier(Qualifiers::SEG_FS),
        SegGs => Role::Qualifier(Qualifiers::SEG_GS),
        Void => base(BaseType::Whole(Type::VOID)),
        Bool => base(BaseType::Whole(Type::BOOL)),
        Char => base(BaseType::Char),
        Int => base(BaseType::Int),
        Int128 => base(BaseType::Int128),
        Float => base(BaseType::Float(FloatKind::Float)),
        Double => base(BaseType::Float(FloatKind::Double)),
        Float32 => base(BaseType::Float(FloatKind::Float32)),
        Float64 => base(BaseType::Float(FloatKind::Float64)),
        Float16 => base(BaseType::Float(FloatKind::Float16)),
        Float128 => base(BaseType::Float(FloatKind::Float128)),
        Float32x => base(BaseType::Float(FloatKind::Float32x)),
        Float64x => base(BaseType::Float(FloatKind::Float64x)),
        Short => Role::Type(TypeWord::Short),
        Long => Role::Type(TypeWord::Long),
        Signed => Role::Type(TypeWord::Signed),
        Unsigned => Role::Type(TypeWord::Unsigned),
        Complex => Role::Type(TypeWord::Complex),
        Struct | Union | Enum | Typeof | TypeofUnqual | BitInt | AutoType | Imaginary | ThreadLocal
        | Constexpr | Inline | Noreturn | Alignas | Attribute => Role::Special,
        _ => return None,
    })
}

impl Parser<'_> {
    #[inline]
    pub(super) fn starts_specifiers(&self, token: Token) -> bool {
        match token.kind {
            TokenKind::Identifier => self.sema.is_typedef_name(token.name),
            TokenKind::Keyword(keyword) => role_of(keyword).is_some(),
            _ => false,
        }
    }

    /// Whether the current identifier is no type, but stands where only a type makes sense.
    pub(super) fn at_unknown_type(&self) -> bool {
        self.at(TokenKind::Identifier)
            && match self.peek(1).kind {
                TokenKind::Identifier | TokenKind::Star | TokenKind::Keyword(Keyword::Const) => {
                    !self.sema.is_declared(self.token.name)
                }
                _ => false,
            }
    }

    /// specifiers = { storage-class | qualifier | type-specifier | function-specifier | alignment | attributes }
    ///
    /// `needs_type` says that an identifier in the type's place cannot be a declarator with an implicit `int`.
    pub(super) fn specifiers(&mut self, attributes: Attributes, needs_type: bool) -> Parsed<Specifiers> {
        let start = self.token;
        let mut specifiers = Specifiers { attributes, ..Specifiers::new(start.span()) };
        let (mut words, mut qualifiers) = (TypeWords::default(), Qualifiers::empty());
        let first = self.position;
        loop {
            let token = self.token;
            self.check_vintage();
            let word = match token.kind {
                TokenKind::Identifier if words.is_empty() && !specifiers.is_deduced => {
                    if !(self.sema.is_typedef_name(token.name)
                        || self.at_unknown_type()
                        || (needs_type && self.position == first))
                    {
                        break;
                    }
                    self.advance();
                    Some(TypeWord::Base(BaseType::Whole(self.sema.typedef_type(token.name, token.span()))))
                }
                TokenKind::Keyword(Keyword::Atomic) if self.peek(1).kind == TokenKind::LParen => {
                    self.special_specifier(&mut specifiers)?
                }
                TokenKind::Keyword(keyword) => match role_of(keyword) {
                    None => break,
                    Some(Role::Special) => self.special_specifier(&mut specifiers)?,
                    Some(Role::Qualifier(_)) => {
                        self.qualifier(&mut qualifiers);
                        None
                    }
                    Some(Role::Storage(class)) => {
                        if !words.is_empty() || !qualifiers.is_empty() {
                            self.sema.typer.warn(
                                Warning::OldStyleDeclaration,
                                token,
                                "a storage class should come first",
                            );
                        }
                        self.advance();
                        self.sema.set_storage_class(&mut specifiers, class, token.span());
                        None
                    }
                    Some(Role::Type(word)) => {
                        self.advance();
                        Some(word)
                    }
                },
                TokenKind::LBracket if self.at_standard_attribute() => {
                    self.attributes(&mut specifiers.attributes)?;
                    None
                }
                _ => break,
            };
            if word.is_some_and(|word| words.add(word)) {
                let message = format!(
                    "'{}' cannot be combined with the type before it",
                    self.sema.names.text(token.name)
                );
                self.sema.typer.error(token, message);
            }
            if specifiers.has_tag_specifier && self.lacks_semicolon_after_body() {
                break;
            }
        }
        if self.position > first {
            specifiers.span = self.since(start);
        } else if needs_type {
            return Err(self.unexpected("a type"));
        }
        self.sema.finish_specifiers(&mut specifiers, &words, qualifiers);
        Ok(specifiers)
    }

    /// Reports, under `-pedantic`, a keyword at the current token that the chosen standard does not have.
    #[inline]
    pub(super) fn check_vintage(&mut self) {
        use Keyword::*;
        let TokenKind::Keyword(keyword) = self.token.kind else { return };
        let standard = match keyword {
            Bool | Complex => Standard::C99,
            Alignas | Alignof | Atomic | Generic | Noreturn | StaticAssert | ThreadLocal => Standard::C11,
            Float16 | Float32 | Float32x | Float64 | Float64x | Float128 | BitInt => Standard::C23,
            _ => return,
        };
        // GNU C's own spellings, such as `__thread`, are its to give a meaning to.
        let spelling = self.sema.names.text(self.token.name);
        if self.sema.options.standard < standard && !spelling.starts_with("__") {
            self.sema.typer.since(standard, self.token, &format!("'{spelling}'"));
        }
    }

    /// Whether a `}` is followed by another type, so that a `;` must have been forgotten between them.
    pub(super) fn lacks_semicolon_after_body(&self) -> bool {
        self.previous().kind == TokenKind::RBrace
            && matches!(self.token.kind, TokenKind::Keyword(keyword)
                if matches!(keyword, Keyword::Struct | Keyword::Union | Keyword::Enum) || matches!(role_of(keyword), Some(Role::Type(_))))
    }

    /// Takes a qualifier if there is one.
    pub(super) fn qualifier(&mut self, qualifiers: &mut Qualifiers) -> bool {
        let TokenKind::Keyword(keyword) = self.token.kind else { return false };
        let Some(Role::Qualifier(qualifier)) = role_of(keyword) else { return false };
        let token = self.advance();
        if qualifiers.contains(qualifier) {
            self.sema.typer.since(Standard::C99, token, "repeated qualifiers");
        }
        if qualifiers.contains(qualifier) && !token.pos.is_from_macro() {
            self.sema.typer.warn(Warning::DuplicateDeclSpecifier, token, format!("duplicate '{qualifier}'"));
        }
        *qualifiers |= qualifier;
        true
    }

    fn special_specifier(&mut self, specifiers: &mut Specifiers) -> Parsed<Option<TypeWord>> {
        let whole = |ty| Ok(Some(TypeWord::Base(BaseType::Whole(ty))));
        let TokenKind::Keyword(keyword) = self.token.kind else { return Ok(None) };
        if keyword == Keyword::Attribute {
            return self.attributes(&mut specifiers.attributes).map(|()| None);
        }
        let token = self.advance();
        match keyword {
            Keyword::Struct | Keyword::Union | Keyword::Enum => {
                let stands_alone = specifiers.span.first == token.pos;
                specifiers.has_tag_specifier = true;
                return whole(self.nested(|parser| parser.tag_specifier(token, stands_alone))?);
            }
            Keyword::Typeof | Keyword::TypeofUnqual => {
                return whole(self.type_of(keyword == Keyword::TypeofUnqual)?);
            }
            Keyword::Atomic => {
                let name = self.in_parentheses(Self::type_name)?;
                return whole(self.sema.atomic_type(name));
            }
            Keyword::BitInt => {
                let width = self.in_parentheses(Self::conditional)?;
                return Ok(Some(TypeWord::Base(self.sema.bit_int_width(width))));
            }
            Keyword::Alignas => {
                specifiers.alignas = specifiers.alignas.max(Some(self.in_parentheses(Self::alignment)?))
            }
            Keyword::AutoType => specifiers.is_deduced = true,
            Keyword::ThreadLocal if specifiers.is_thread_local => {
                _ = self.sema.typer.error(token, "duplicate '_Thread_local'")
            }
            Keyword::ThreadLocal => specifiers.is_thread_local = true,
            Keyword::Constexpr => specifiers.is_constexpr = true,
            Keyword::Inline => specifiers.is_inline = true,
            Keyword::Noreturn => specifiers.is_noreturn = true,
            _ => _ = self.sema.typer.error(token, "imaginary types are not supported"),
        }
        Ok(None)
    }

    /// "(" ( type-name | expression ) ")"
    fn type_of(&mut self, unqualified: bool) -> Parsed<Type> {
        self.in_parentheses(|parser| {
            if parser.starts_specifiers(parser.token) {
                let name = parser.type_name()?;
                return Ok(parser.sema.type_of_name(name, unqualified));
            }
            let operand = parser.unevaluated(Self::expression)?;
            Ok(parser.sema.type_of_expr(operand, unqualified))
        })
    }

    /// type-name | conditional
    fn alignment(&mut self) -> Parsed<u32> {
        let alignment = if self.starts_specifiers(self.token) {
            let name = self.type_name()?;
            self.sema.typer.align_of_type(name, name.span)
        } else {
            self.conditional()?
        };
        Ok(self.sema.typer.requested_alignment(alignment))
    }

    /// type-name = specifiers abstract-declarator
    pub(super) fn type_name(&mut self) -> Parsed<TypeName> {
        let (name, specifiers) = self.type_name_with_specifiers()?;
        self.sema.check_type_name(&specifiers);
        Ok(name)
    }

    pub(super) fn type_name_with_specifiers(&mut self) -> Parsed<(TypeName, Specifiers)> {
        let mark = self.sema.lengths_mark();
        let specifiers = self.specifiers(Attributes::new(), true)?;
        let declarator = self.declarator(Naming::Abstract)?;
        Ok((self.sema.type_name(&specifiers, &declarator, mark, self.since(specifiers.span)), specifiers))
    }
}
