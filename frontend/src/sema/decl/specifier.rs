//! Declaration specifiers (C17 6.7.1 to 6.7.5): from a bag of keywords to a type and a storage class.

use crate::sema::*;

/// A type specifier of which there can be only one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BaseType {
    Char,
    Int,
    Int128,
    BitInt(u16),
    Float(FloatKind),
    /// Takes no modifier: `void`, `bool`, a typedef name, a tag or a `typeof`.
    Whole(Type),
}

#[derive(Clone, Copy)]
pub(crate) enum TypeWord {
    Base(BaseType),
    Short,
    Long,
    Signed,
    Unsigned,
    Complex,
}

/// The type specifiers seen so far.
#[derive(Default)]
pub(crate) struct TypeWords {
    base: Option<BaseType>,
    is_short: bool,
    longs: u8,
    signed: Option<bool>,
    is_complex: bool,
    any: bool,
    has_clash: bool,
}

impl TypeWords {
    pub(crate) fn is_empty(&self) -> bool {
        !self.any
    }

    /// Adds a specifier, and tells whether it is the first that cannot go with the others.
    pub(crate) fn add(&mut self, word: TypeWord) -> bool {
        let is_repeated = match word {
            TypeWord::Base(base) => self.base.replace(base).is_some(),
            TypeWord::Short => std::mem::replace(&mut self.is_short, true),
            TypeWord::Long => {
                self.longs = self.longs.saturating_add(1);
                false
            }
            TypeWord::Signed => self.signed.replace(true).is_some(),
            TypeWord::Unsigned => self.signed.replace(false).is_some(),
            TypeWord::Complex => std::mem::replace(&mut self.is_complex, true),
        };
        self.any = true;
        let is_first_clash = !self.has_clash && (is_repeated || !self.is_consistent());
        self.has_clash |= is_first_clash;
        is_first_clash
    }

    fn is_consistent(&self) -> bool {
        let is_sized = self.is_short || self.longs > 0;
        match self.base {
            None | Some(BaseType::Int) => self.longs <= if self.is_short { 0 } else { 2 },
            Some(BaseType::Char | BaseType::Int128 | BaseType::BitInt(_)) => !is_sized,
            Some(BaseType::Float(kind)) => {
                self.signed.is_none() && !self.is_short && self.longs <= u8::from(kind == FloatKind::Double)
            }
            Some(BaseType::Whole(_)) => !is_sized && self.signed.is_none() && !self.is_complex,
        }
    }
}

impl Sema<'_> {
    /// Fills in the type of the specifiers, once all have been read.
    pub(crate) fn finish_specifiers(
        &mut self,
        specifiers: &mut Specifiers,
        words: &TypeWords,
        qualifiers: Qualifiers,
    ) {
        let span = specifiers.span;
        specifiers.has_type = words.any;
        specifiers.says_signed = words.signed == Some(true)
            || matches!(words.base, Some(BaseType::Whole(ty)) if self.types().variation(ty).says_signed);
        if !words.any
            && self.is_c23()
            && (specifiers.storage == Some(StorageClass::Auto) || specifiers.is_constexpr)
        {
            specifiers.is_deduced = true;
        }
        let mut ty = if words.has_clash { Type::ERROR } else { self.specified_type(words, span) };
        if !specifiers.attributes.is_empty() {
            ty = self.reshape(ty, &specifiers.attributes);
            specifiers.attributes.retain(|attribute| !attribute.kind.reshapes());
        }
        specifiers.ty =
            if specifiers.is_deduced { ty.with(qualifiers) } else { self.qualify(ty, qualifiers, span) };
        if specifiers.is_thread_local
            && !matches!(specifiers.storage, None | Some(StorageClass::Extern | StorageClass::Static))
        {
            self.typer.error(span, "'_Thread_local' can be combined only with 'static' or 'extern'");
            specifiers.is_thread_local = false;
        }
    }

    fn specified_type(&mut self, words: &TypeWords, span: Span) -> Type {
        let signed = words.signed.unwrap_or(true);
        let integer = |kind: IntKind| Type::integer(if signed { kind } else { kind.unsigned() });
        let real = match words.base {
            Some(BaseType::Whole(ty)) => return ty,
            Some(
                BaseType::Int128
                | BaseType::BitInt(65..)
                | BaseType::Float(FloatKind::Float128 | FloatKind::Float64x),
            ) if !self.types().layout.has_wide_scalars => {
                self.typer.error(span, "types wider than 64 bits are not supported on this target");
                return Type::ERROR;
            }
            Some(BaseType::Float(FloatKind::Float16))
                if words.is_complex || self.platform.half_conversions.is_empty() =>
            {
                let what =
                    if words.is_complex { "a complex '_Float16'" } else { "on this target '_Float16'" };
                self.typer.error(span, format!("{what} is not supported"));
                return Type::ERROR;
            }
            Some(BaseType::Char) if words.signed.is_none() => Type::CHAR,
            Some(BaseType::Char) => integer(IntKind::SChar),
            Some(BaseType::Int128) => {
                self.typer.pedantic(span, "ISO C has no '__int128'");
                integer(IntKind::Int128)
            }
            Some(BaseType::BitInt(1)) if signed => {
                self.typer.error(span, "a signed '_BitInt' needs at least 2 bits");
                return Type::ERROR;
            }
            Some(BaseType::BitInt(129..)) if words.is_complex => {
                self.typer.error(span, "a complex '_BitInt' can have at most 128 bits");
                return Type::ERROR;
            }
            Some(BaseType::BitInt(bits)) => self.typer.unit.types.bit_int(bits, signed),
            Some(BaseType::Float(_)) if words.longs == 1 => Type::LONG_DOUBLE,
            Some(BaseType::Float(kind)) => Type::floating(kind),
            _ if words.is_short => integer(IntKind::Short),
            _ if words.longs == 1 => integer(IntKind::Long),
            _ if words.longs == 2 => {
                self.typer.note_long_long(span);
                integer(IntKind::LongLong)
            }
            None if words.is_complex && words.signed.is_none() => {
                self.typer.pedantic(span, "ISO C needs a floating type with '_Complex'");
                Type::DOUBLE
            }
            _ => integer(IntKind::Int),
        };
        if !words.is_complex {
            return real;
        }
        if !self.types().is_float(real) {
            self.typer.pedantic(span, "ISO C has no complex integer types");
        }
        self.typer.unit.types.add(TypeKind::Complex(real))
    }

    /// Adds qualifiers to a type, checking that it can take them.
    pub(super) fn qualify(&mut self, ty: Type, mut qualifiers: Qualifiers, span: Span) -> Type {
        if qualifiers.is_empty() || self.types().is_error(ty) {
            return ty;
        }
        let types = self.types();
        let element = types.innermost_element(ty);
        if qualifiers.contains(Qualifiers::RESTRICT)
            && types.pointee(element).is_none_or(|pointee| types.is_function(pointee))
        {
            self.typer
                .error(span, format!("'restrict' needs a pointer to an object, not {}", self.quote(ty)));
            qualifiers -= Qualifiers::RESTRICT;
        } else if qualifiers.contains(Qualifiers::ATOMIC) && (types.is_array(ty) || types.is_function(ty)) {
            self.typer.error(
                span,
                format!(
                    "'_Atomic' cannot be applied to an array or function type, such as {}",
                    self.quote(ty)
                ),
            );
            qualifiers -= Qualifiers::ATOMIC;
        } else if let all = qualifiers | ty.qualifiers()
            && (all.contains(Qualifiers::SPACE)
                || all.intersects(Qualifiers::SPACE) && all.contains(Qualifiers::ATOMIC))
        {
            self.typer.error(span, "an address space cannot be combined with another or with '_Atomic'");
            return ty;
        } else if types.is_function(ty) {
            self.typer.pedantic(span, "ISO C forbids qualified function types");
            return ty;
        }
        self.typer.unit.types.qualified(ty, qualifiers)
    }

    pub(crate) fn set_storage_class(
        &mut self,
        specifiers: &mut Specifiers,
        storage: StorageClass,
        span: Span,
    ) {
        match (specifiers.storage, storage) {
            (None, _) => specifiers.storage = Some(storage),
            // In C23 `auto` beside another storage class only asks for the type to be deduced.
            (Some(StorageClass::Auto), other) | (Some(other), StorageClass::Auto)
                if self.is_c23() && !matches!(other, StorageClass::Auto | StorageClass::Typedef) =>
            {
                specifiers.storage = Some(other);
                specifiers.is_deduced = true;
            }
            _ => {
                self.typer.error(span, "a declaration can have only one storage class");
            }
        }
    }

    pub(crate) fn typedef_type(&mut self, name: Name, span: Span) -> Type {
        match self.use_name(name, span) {
            Some(Entity::Type(ty)) => ty,
            _ => {
                self.report_undeclared(name, span, true);
                Type::ERROR
            }
        }
    }

    /// `_Atomic(T)`
    pub(crate) fn atomic_type(&mut self, name: TypeName) -> Type {
        if !name.ty.qualifiers().is_empty() {
            self.typer.error(
                name.span,
                format!("'_Atomic' cannot be applied to qualified type {}", self.quote(name.ty)),
            );
        }
        let ty = self.type_of_name(name, false);
        self.qualify(ty, Qualifiers::ATOMIC, name.span)
    }

    /// `typeof(T)` and `typeof_unqual(T)`.
    pub(crate) fn type_of_name(&mut self, name: TypeName, unqualified: bool) -> Type {
        self.pending_lengths.extend(name.setup);
        if !unqualified && !name.ty.is_big_endian() {
            return name.ty;
        }
        let kept =
            if unqualified { Qualifiers::empty() } else { name.ty.qualifiers() - Qualifiers::BIG_ENDIAN };
        let stripped = self.typer.unit.types.stripped(name.ty);
        self.typer.unit.types.qualified(stripped, kept)
    }

    pub(crate) fn type_of_expr(&mut self, operand: ExprId, unqualified: bool) -> Type {
        if self.bit_field_of(operand).is_some() {
            self.typer.error(self.span(operand), "'typeof' on a bit-field");
        }
        let name = self.typer.type_of_operand(operand);
        self.type_of_name(name, unqualified)
    }

    pub(crate) fn bit_int_width(&mut self, width: ExprId) -> BaseType {
        match self.typer.constant_value(width, "the width of a '_BitInt'") {
            Some(bits @ 1..=65535) => return BaseType::BitInt(bits as u16),
            Some(_) => {
                _ = self.typer.error(self.span(width), "the width of a '_BitInt' must be from 1 to 65535")
            }
            None => {}
        }
        BaseType::Int
    }

    /// Reports the specifiers that `what` cannot have: all but a type, and those that the flags allow.
    pub(super) fn refuse_specifiers(
        &mut self,
        specifiers: &Specifiers,
        what: &str,
        allows_register: bool,
        allows_alignas: bool,
    ) {
        let has_storage =
            specifiers.storage.is_some_and(|class| !allows_register || class != StorageClass::Register);
        let refused = if has_storage || specifiers.is_thread_local || specifiers.is_constexpr {
            "this storage class"
        } else if specifiers.is_inline || specifiers.is_noreturn {
            "a function specifier"
        } else if specifiers.alignas.is_some() && !allows_alignas {
            "'_Alignas'"
        } else if specifiers.is_deduced {
            "a deduced type"
        } else {
            return;
        };
        self.typer.error(specifiers.span, format!("{what} cannot have {refused}"));
    }

    pub(super) fn warn_implicit_int(&mut self, span: Span) {
        if self.is_c23() {
            self.typer.error(span, "a type specifier is required in C23");
        } else if self.options.standard >= Standard::C99 {
            self.typer.warn(Warning::ImplicitInt, span, "type specifier is missing, and defaults to 'int'");
        }
    }

    /// A declaration without declarators.
    pub(crate) fn empty_declaration(&mut self, specifiers: &Specifiers) {
        if !specifiers.has_tag_specifier {
            self.check_placement(&specifiers.attributes, Subject::Statement);
        }
        // C23's attribute declaration.
        if !specifiers.has_type && specifiers.attributes.iter().any(|attribute| attribute.is_standard) {
            return;
        }
        self.emit_pending_lengths();
        let is_untagged = self.types().record(specifiers.ty).is_some_and(|record| record.tag.is_none());
        if specifiers.is_inline || specifiers.is_noreturn {
            self.typer.error(specifiers.span, "a function specifier needs a function to declare");
        } else if (!specifiers.has_tag_specifier || is_untagged) && !self.types().is_error(specifiers.ty) {
            self.typer.warn(Warning::EmptyDeclaration, specifiers.span, "this declaration declares nothing");
        } else if specifiers.storage.is_some() || !specifiers.ty.qualifiers().is_empty() {
            let message = "a storage class or a qualifier means nothing without a name to declare";
            self.typer.warn(Warning::UselessSpecifier, specifiers.span, message);
        }
    }

    pub(crate) fn static_assertion(&mut self, condition: ExprId, message: Option<ExprId>) {
        if self.typer.constant_value(condition, "a static assertion") == Some(0) {
            let text = message.and_then(|message| self.literal_bytes(message));
            let text = text
                .filter(|text| !text.is_empty())
                .map_or(String::new(), |text| format!(": {}", String::from_utf8_lossy(text)));
            self.typer.error(self.span(condition), format!("static assertion failed{text}"));
        }
    }
}
