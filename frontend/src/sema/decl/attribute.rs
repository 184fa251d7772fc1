//! Attributes, in GNU C's spelling and in C23's.
//!
//! Each is turned into an [`AttributeKind`] as soon as it is read, and applied by whatever it turns out to be
//! attached to. One that is only a hint may be dropped; one that changes meaning is obeyed or refused.

use psicc_middle::ir::{Target, TlsModel, Visibility};

use crate::sema::*;

pub(crate) type Attributes = Vec<Attribute>;

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub(crate) kind: AttributeKind,
    pub(crate) span: Span,
    /// One of C23's own, which has constraints on where it stands.
    pub(crate) is_standard: bool,
}

/// The name of an attribute, as it was written.
#[derive(Clone, Copy)]
pub(crate) enum AttributeName {
    /// In `__attribute__((...))`.
    Gnu(Name),
    /// `[[name]]`
    Standard(Name),
    /// `[[prefix::name]]`
    Prefixed(Name, Name),
}

/// What an attribute is attached to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    Function,
    Object,
    Typedef,
    Statement,
}

#[derive(Clone, Copy)]
pub(crate) enum AttributeArgument {
    /// A lone identifier that does not name a constant.
    Word(Name, Span),
    Expr(ExprId),
}

#[derive(Clone, Debug)]
pub(crate) enum AttributeKind {
    Flag(SymbolFlags),
    Aligned(u32),
    Packed,
    Mode(Name),
    VectorSize(u64),
    MayAlias,
    TransparentUnion,
    Fallthrough,
    Section(Box<str>),
    Alias(Box<str>),
    WeakRef(Option<Box<str>>),
    Visibility(Visibility),
    TlsModel(TlsModel),
    Constructor(u16),
    Destructor(u16),
    Cleanup(SymbolId),
    Format(FormatCheck),
    /// A bit for each of the first 64 parameters that must not be null.
    Nonnull(u64),
    /// How many arguments follow the null pointer that ends the list.
    Sentinel(usize),
    Deprecated(Deprecation),
    /// The name of the function that picks this one's body when the program is loaded.
    Resolver(Box<str>),
    /// `name@VERSION`
    Version(Box<str>),
}

#[derive(Clone, Debug)]
pub(crate) struct Deprecation {
    pub(in crate::sema) reason: Option<Box<str>>,
    /// `unavailable`: a use is an error.
    pub(in crate::sema) forbids: bool,
}

impl AttributeKind {
    /// Whether it makes another type out of the one that the specifiers name.
    pub(super) fn reshapes(&self) -> bool {
        matches!(self, AttributeKind::Mode(_) | AttributeKind::VectorSize(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FormatStyle {
    Printf,
    Scanf,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FormatCheck {
    pub(in crate::sema) style: FormatStyle,
    /// The index of the format among the arguments.
    pub(in crate::sema) format: usize,
    /// The index of the first value; `None` if they come in a `va_list`.
    pub(in crate::sema) first: Option<usize>,
}

/// What attributes say about a function, for checking its calls, and about an alias.
#[derive(Clone, Default)]
pub(in crate::sema) struct Facts {
    pub(in crate::sema) format: Option<FormatCheck>,
    pub(in crate::sema) nonnull: u64,
    pub(in crate::sema) sentinel: Option<usize>,
    pub(in crate::sema) deprecated_at: Option<Span>,
    pub(in crate::sema) alias: Option<(Box<str>, Span)>,
}

/// How an attribute is read.
#[derive(Clone, Copy)]
enum Form {
    Flag(SymbolFlags),
    /// Has a case in [`Sema::read_attribute`].
    Special,
    /// Promises or asks something that a compiler is free to make no use of.
    Hint,
    /// Changes meaning in a way that psicc does not implement.
    Unsupported,
}

fn without_underscores(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

fn form_of(name: &str) -> Option<Form> {
    Some(Form::Flag(match name {
        "always_inline" => SymbolFlags::ALWAYS_INLINE,
        "cold" => SymbolFlags::COLD,
        "common" => SymbolFlags::COMMON,
        "const" => SymbolFlags::CONST,
        "gnu_inline" => SymbolFlags::GNU_INLINE,
        "hot" => SymbolFlags::HOT,
        "malloc" => SymbolFlags::MALLOC,
        "nocommon" => SymbolFlags::NOCOMMON,
        "noinline" => SymbolFlags::NOINLINE,
        "noipa" => SymbolFlags::NOINLINE | SymbolFlags::NOIPA,
        "noreturn" | "_Noreturn" => SymbolFlags::NORETURN,
        "pure" => SymbolFlags::PURE,
        "returns_twice" => SymbolFlags::RETURNS_TWICE,
        "unused" | "maybe_unused" => SymbolFlags::MAYBE_UNUSED,
        "used" | "retain" => SymbolFlags::USED,
        "warn_unused_result" => SymbolFlags::NODISCARD,
        "flatten" => SymbolFlags::FLATTEN,
        "no_stack_protector" => SymbolFlags::NO_STACK_PROTECTOR,
        "weak" => SymbolFlags::WEAK,
        "alias" | "aligned" | "cleanup" | "constructor" | "deprecated" | "destructor" | "fallthrough"
        | "format" | "ifunc" | "sentinel" | "symver" | "unavailable" | "may_alias" | "mode" | "nodiscard"
        | "nonnull" | "packed" | "section" | "tls_model" | "transparent_union" | "vector_size"
        | "visibility" | "weakref" => return Some(Form::Special),
        "access"
        | "alloc_align"
        | "alloc_size"
        | "artificial"
        | "assume_aligned"
        | "cdecl"
        | "designated_init"
        | "error"
        | "externally_visible"
        | "fastcall"
        | "force_align_arg_pointer"
        | "format_arg"
        | "gcc_struct"
        | "leaf"
        | "no_address_safety_analysis"
        | "no_icf"
        | "no_instrument_function"
        | "no_profile_instrument_function"
        | "no_reorder"
        | "no_sanitize"
        | "no_sanitize_address"
        | "no_sanitize_thread"
        | "no_sanitize_undefined"
        | "no_split_stack"
        | "nocf_check"
        | "noclone"
        | "nonstring"
        | "noplt"
        | "nothrow"
        | "optimize"
        | "regparm"
        | "reproducible"
        | "returns_nonnull"
        | "simd"
        | "stdcall"
        | "sysv_abi"
        | "target"
        | "target_clones"
        | "unsequenced"
        | "warn_if_not_aligned"
        | "warning" => return Some(Form::Hint),
        "copy" | "interrupt" | "ms_abi" | "ms_struct" | "naked" | "scalar_storage_order" => {
            return Some(Form::Unsupported);
        }
        _ => return None,
    }))
}

/// The answer to `__has_attribute`.
pub(crate) fn is_attribute(name: &str) -> bool {
    let name = without_underscores(name);
    // A program that asks for `target` goes on to use instructions that psicc does not have.
    !name.starts_with("target") && form_of(name).is_some_and(|form| !matches!(form, Form::Unsupported))
}

/// The answer to `__has_c_attribute` for a name without a prefix.
pub(crate) fn standard_attribute_version(name: &str) -> u32 {
    match without_underscores(name) {
        "deprecated" | "fallthrough" | "maybe_unused" | "nodiscard" | "noreturn" | "_Noreturn"
        | "reproducible" | "unsequenced" => 202311,
        _ => 0,
    }
}

pub(super) fn attributes_of<'a>(
    specifiers: &'a Specifiers,
    declarator: &'a Declarator,
) -> impl Iterator<Item = &'a Attribute> {
    specifiers.attributes.iter().chain(&declarator.attributes)
}

pub(super) fn flags_of(specifiers: &Specifiers, declarator: &Declarator) -> SymbolFlags {
    flags_in(attributes_of(specifiers, declarator))
}

pub(in crate::sema) fn flags_in<'a>(attributes: impl IntoIterator<Item = &'a Attribute>) -> SymbolFlags {
    attributes.into_iter().fold(SymbolFlags::empty(), |all, attribute| match attribute.kind {
        AttributeKind::Flag(flags) => all | flags,
        AttributeKind::Deprecated(_) => all | SymbolFlags::DEPRECATED,
        _ => all,
    })
}

/// The strictest of the `aligned` attributes.
pub(super) fn alignment_in<'a>(attributes: impl IntoIterator<Item = &'a Attribute>) -> Option<u32> {
    let requested = |attribute: &Attribute| match attribute.kind {
        AttributeKind::Aligned(align @ 1..) => Some(align),
        _ => None,
    };
    attributes.into_iter().filter_map(requested).max()
}

pub(super) fn visibility_named(name: &str) -> Option<Visibility> {
    Some(match name {
        "default" => Visibility::Default,
        "hidden" => Visibility::Hidden,
        "internal" => Visibility::Internal,
        "protected" => Visibility::Protected,
        _ => return None,
    })
}

impl Sema<'_> {
    /// Whether the arguments of an attribute are of any use; if not, the parser skips them unread.
    pub(crate) fn reads_arguments(&self, name: AttributeName) -> bool {
        matches!(
            self.form_named(name).1,
            Some(Form::Special | Form::Flag(SymbolFlags::MAYBE_UNUSED | SymbolFlags::NORETURN))
        )
    }

    fn form_named(&self, written: AttributeName) -> (Name, Option<Form>) {
        let (name, is_known) = match written {
            AttributeName::Gnu(name) => (name, true),
            AttributeName::Standard(name) => (name, standard_attribute_version(self.text(name)) != 0),
            AttributeName::Prefixed(prefix, name) => (name, without_underscores(self.text(prefix)) == "gnu"),
        };
        (name, form_of(without_underscores(self.text(name))).filter(|_| is_known))
    }

    pub(crate) fn names_constant(&self, name: Name) -> bool {
        self.scopes
            .find(Namespace::Ordinary, name)
            .is_some_and(|binding| matches!(binding.entity, Entity::Enumerator(_)))
    }

    pub(crate) fn attribute(
        &mut self,
        written: AttributeName,
        arguments: &[AttributeArgument],
        span: Span,
    ) -> Option<Attribute> {
        let (name, form) = self.form_named(written);
        let text = || without_underscores(self.names.text(name));
        let kind = match form {
            Some(Form::Flag(flags)) if arguments.is_empty() => AttributeKind::Flag(flags),
            Some(Form::Hint) => return None,
            Some(Form::Special | Form::Flag(_)) => {
                let errors = self.diagnostics.error_count();
                match self.read_attribute(name, arguments) {
                    Some(kind) => kind?,
                    None if errors < self.diagnostics.error_count() => return None,
                    None => {
                        self.error(span, format!("invalid arguments for attribute '{}'", self.text(name)));
                        return None;
                    }
                }
            }
            Some(Form::Unsupported) => {
                self.error(span, format!("attribute '{}' is not supported", text()));
                return None;
            }
            None => {
                self.warn(Warning::Attributes, span, format!("unknown attribute '{}' is ignored", text()));
                return None;
            }
        };
        Some(Attribute { kind, span, is_standard: matches!(written, AttributeName::Standard(_)) })
    }

    /// Reports the attributes that mean nothing on `subject`: an error for C23's own, and a warning for gcc's.
    pub(crate) fn check_placement<'b>(
        &mut self,
        attributes: impl IntoIterator<Item = &'b Attribute>,
        subject: Subject,
    ) {
        for &Attribute { ref kind, span, is_standard } in attributes {
            let suits = match kind {
                AttributeKind::Fallthrough => false,
                AttributeKind::Flag(SymbolFlags::NORETURN | SymbolFlags::NODISCARD) if is_standard => {
                    subject == Subject::Function
                }
                AttributeKind::Packed => subject != Subject::Function,
                AttributeKind::Constructor(_)
                | AttributeKind::Destructor(_)
                | AttributeKind::Flag(SymbolFlags::NOINLINE | SymbolFlags::ALWAYS_INLINE) => {
                    subject == Subject::Function
                }
                _ => true,
            };
            match (suits, is_standard) {
                (true, _) => {}
                (false, true) => _ = self.error(span, "this attribute cannot stand here"),
                (false, false) => {
                    _ = self.warn(
                        Warning::Attributes,
                        span,
                        "this attribute means nothing here, and is ignored",
                    )
                }
            }
        }
    }

    /// `None` if the arguments are wrong; `Some(None)` if they are right but the attribute is of no use.
    fn read_attribute(
        &mut self,
        name: Name,
        arguments: &[AttributeArgument],
    ) -> Option<Option<AttributeKind>> {
        use AttributeArgument::{Expr, Word};
        Some(Some(match (without_underscores(self.names.text(name)), arguments) {
            ("packed", []) => AttributeKind::Packed,
            ("nodiscard", []) => AttributeKind::Flag(SymbolFlags::NODISCARD),
            ("nodiscard", &[Expr(reason)]) => {
                self.literal_text(reason).map(|_| AttributeKind::Flag(SymbolFlags::NODISCARD))?
            }
            ("may_alias", []) => AttributeKind::MayAlias,
            ("transparent_union", []) => AttributeKind::TransparentUnion,
            ("fallthrough", []) => AttributeKind::Fallthrough,
            ("aligned", []) => AttributeKind::Aligned(self.types().largest_alignment()),
            ("aligned", &[Expr(alignment)]) => AttributeKind::Aligned(self.requested_alignment(alignment)),
            ("mode", &[Word(mode, _)]) => AttributeKind::Mode(mode),
            ("vector_size", &[size]) => AttributeKind::VectorSize(self.numeric_argument(size)?),
            ("section", &[Expr(name)]) => AttributeKind::Section(self.literal_text(name)?.into()),
            ("alias", &[Expr(name)]) => AttributeKind::Alias(self.literal_text(name)?.into()),
            ("ifunc", &[Expr(name)]) => AttributeKind::Resolver(self.literal_text(name)?.into()),
            ("symver", &[Expr(name)]) => AttributeKind::Version(self.literal_text(name)?.into()),
            ("sentinel", []) => AttributeKind::Sentinel(0),
            ("sentinel", &[following]) => AttributeKind::Sentinel(self.numeric_argument(following)?),
            (word @ ("deprecated" | "unavailable"), [] | [Expr(_)]) => {
                let forbids = word == "unavailable";
                let reason =
                    if let &[Expr(text)] = arguments { Some(self.literal_text(text)?.into()) } else { None };
                AttributeKind::Deprecated(Deprecation { reason, forbids })
            }
            ("weakref", []) => AttributeKind::WeakRef(None),
            ("weakref", &[Expr(name)]) => AttributeKind::WeakRef(Some(self.literal_text(name)?.into())),
            ("visibility", &[Expr(name)]) => {
                AttributeKind::Visibility(visibility_named(&self.literal_text(name)?)?)
            }
            ("tls_model", &[Expr(name)]) => {
                AttributeKind::TlsModel(match self.literal_text(name)?.as_str() {
                    "global-dynamic" => TlsModel::GeneralDynamic,
                    "local-dynamic" => TlsModel::LocalDynamic,
                    "initial-exec" => TlsModel::InitialExec,
                    "local-exec" => TlsModel::LocalExec,
                    _ => return None,
                })
            }
            ("constructor", []) => AttributeKind::Constructor(DEFAULT_PRIORITY),
            ("constructor", &[priority]) => AttributeKind::Constructor(self.numeric_argument(priority)?),
            ("destructor", []) => AttributeKind::Destructor(DEFAULT_PRIORITY),
            ("destructor", &[priority]) => AttributeKind::Destructor(self.numeric_argument(priority)?),
            ("cleanup", &[Word(function, span)]) => {
                let function = self.identifier(function, span, false);
                let function = self.value(function);
                AttributeKind::Cleanup(self.called_function(function)?)
            }
            ("format", &[Word(style, _), format, first]) => {
                let style = match without_underscores(self.text(style)) {
                    "printf" | "gnu_printf" => FormatStyle::Printf,
                    "scanf" | "gnu_scanf" => FormatStyle::Scanf,
                    _ => return Some(None),
                };
                let format = self.numeric_argument::<usize>(format)?.checked_sub(1)?;
                AttributeKind::Format(FormatCheck {
                    style,
                    format,
                    first: self.numeric_argument::<usize>(first)?.checked_sub(1),
                })
            }
            ("nonnull", _) => {
                let mut mask = if arguments.is_empty() { u64::MAX } else { 0 };
                for &position in arguments {
                    mask |= 1u64
                        .checked_shl(self.numeric_argument::<u32>(position)?.checked_sub(1)?)
                        .unwrap_or(0);
                }
                if !self.wants(Warning::Nonnull) {
                    return Some(None);
                }
                AttributeKind::Nonnull(mask)
            }
            _ => return None,
        }))
    }

    fn numeric_argument<T: TryFrom<i128>>(&mut self, argument: AttributeArgument) -> Option<T> {
        let AttributeArgument::Expr(expr) = argument else { return None };
        self.constant_value(expr, "the argument of this attribute")?.try_into().ok()
    }

    /// Applies `mode` and `vector_size` to the type that the specifiers name.
    pub(super) fn reshape(&mut self, mut ty: Type, attributes: &[Attribute]) -> Type {
        for attribute in attributes.iter().filter(|attribute| attribute.kind.reshapes()) {
            let reshaped = match attribute.kind {
                _ if self.types().is_error(ty) => break,
                AttributeKind::Mode(mode) => self.in_mode(ty, mode).ok_or("this machine mode"),
                AttributeKind::VectorSize(size) => self.vector_of(ty, size).ok_or("a vector of this size"),
                _ => continue,
            };
            ty = match reshaped {
                Ok(reshaped) => reshaped.with(ty.qualifiers()),
                Err(what) => {
                    self.error(attribute.span, format!("cannot make {what} from type {}", self.quote(ty)));
                    Type::ERROR
                }
            };
        }
        ty
    }

    fn vector_of(&mut self, element: Type, size: u64) -> Option<Type> {
        const MOST_LANES: u64 = 1 << 16;
        let types = &mut self.unit.types;
        let is_lane =
            types.is_float(element) || types.int_kind(element).is_some_and(|kind| kind != IntKind::Bool);
        let each = types.constant_size(element).filter(|&each| is_lane && size.is_multiple_of(each))?;
        let lanes = Some(size / each).filter(|&lanes| lanes.is_power_of_two() && lanes <= MOST_LANES)?;
        Some(types.add(TypeKind::Vector { element: element.unqualified(), lanes: lanes as u32 }))
    }

    fn in_mode(&mut self, ty: Type, mode: Name) -> Option<Type> {
        let types = &mut self.unit.types;
        let mode = without_underscores(self.names.text(mode));
        let (lanes, mode) = match mode.strip_prefix('V') {
            Some(rest) => {
                let (lanes, scalar) = rest.split_at_checked(rest.len().checked_sub(2)?)?;
                (Some(lanes.parse::<u16>().ok()?), scalar)
            }
            None => (None, mode),
        };
        let is_wide_target = types.target == Target::X86_64;
        let integer =
            |size| types.integer_of_size(size, types.is_signed(ty)).filter(|_| types.is_integer(ty));
        let scalar = match mode {
            "QI" | "byte" => integer(1)?,
            "HI" => integer(2)?,
            "SI" => integer(4)?,
            "DI" => integer(8)?,
            "TI" if is_wide_target => integer(16)?,
            "word" | "pointer" | "unwind_word" => integer(types.pointer_size())?,
            "SF" | "SC" => Type::FLOAT,
            "DF" | "DC" => Type::DOUBLE,
            "XF" | "XC" if is_wide_target => Type::LONG_DOUBLE,
            "TF" | "TC" if is_wide_target => Type::floating(FloatKind::Float128),
            _ => return None,
        };
        if mode.ends_with('C') {
            return types.is_complex(ty).then(|| types.add(TypeKind::Complex(scalar)));
        }
        if types.is_float(scalar) != types.is_float(ty) {
            return None;
        }
        let size = types.size_of(scalar);
        lanes.map_or(Some(scalar), |lanes| self.vector_of(scalar, u64::from(lanes) * size))
    }

    /// Applies the attributes of a typedef or a type name to the whole of its type.
    pub(super) fn vary(&mut self, ty: Type, specifiers: &Specifiers, declarator: &Declarator) -> Type {
        let mut variation = self.types().variation(ty);
        variation.align = alignment_in(attributes_of(specifiers, declarator)).or(variation.align);
        for attribute in attributes_of(specifiers, declarator) {
            match attribute.kind {
                AttributeKind::MayAlias => variation.may_alias = true,
                AttributeKind::TransparentUnion => variation.transparent_union = true,
                AttributeKind::Packed => {
                    let message = "'packed' is ignored here; put it after the 'struct' or after its '}'";
                    self.warn(Warning::Attributes, attribute.span, message);
                }
                _ => {}
            }
        }
        let varied = self.unit.types.varied(ty, variation);
        // In `int __attribute__((may_alias)) *` it is the `int` that may alias.
        match self.types().pointee(ty) {
            Some(pointee) if variation.may_alias && !declarator.derivations.is_empty() => {
                let pointee = self
                    .unit
                    .types
                    .varied(pointee, Variation { may_alias: true, ..self.types().variation(pointee) });
                let pointer = self.unit.types.pointer_to(pointee).with(ty.qualifiers());
                self.unit.types.varied(pointer, variation)
            }
            _ => varied,
        }
    }

    /// The alignment that a declaration of an object or a member asks for.
    pub(super) fn declared_alignment(
        &mut self,
        ty: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Option<u32> {
        self.checked_alignas(ty, specifiers).max(alignment_in(attributes_of(specifiers, declarator)))
    }

    pub(super) fn checked_alignas(&mut self, ty: Type, specifiers: &Specifiers) -> Option<u32> {
        let (align, natural) = (specifiers.alignas.filter(|&align| align != 0)?, self.types().align_of(ty));
        if align < natural {
            self.error(
                specifiers.span,
                format!("'_Alignas' cannot ask for less than the {natural} of type {}", self.quote(ty)),
            );
        }
        Some(align)
    }

    /// Applies the attributes of a declaration to its function or object.
    pub(super) fn apply_attributes(
        &mut self,
        id: SymbolId,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) {
        let align = self.declared_alignment(self.unit.symbols[id].ty, specifiers, declarator);
        self.note_deprecation(declarator.span, attributes_of(specifiers, declarator));
        let symbol = &mut self.unit.symbols[id];
        symbol.attributes.align = symbol.attributes.align.max(align);
        if let Some(label) = &declarator.asm_label {
            symbol.attributes.asm_label = Some(label.as_str().into());
        }
        for attribute @ Attribute { kind, span, .. } in attributes_of(specifiers, declarator) {
            let is_automatic = symbol.storage == Storage::Automatic;
            match kind {
                AttributeKind::Section(_) | AttributeKind::Alias(_) | AttributeKind::WeakRef(_)
                    if is_automatic =>
                {
                    self.diagnostics.error(*span, "an automatic variable cannot have this attribute");
                }
                AttributeKind::Cleanup(_) if !is_automatic => {
                    self.diagnostics.warn(
                        Warning::Attributes,
                        *span,
                        "'cleanup' is ignored except on automatic variables",
                    );
                }
                AttributeKind::Flag(SymbolFlags::WEAK) if symbol.linkage != Linkage::External => {
                    self.diagnostics.error(*span, "only a name with external linkage can be 'weak'");
                }
                &AttributeKind::Flag(flags) => symbol.flags |= flags,
                AttributeKind::Deprecated(_) => {
                    symbol.flags |= SymbolFlags::DEPRECATED;
                    self.facts.entry(id).or_default().deprecated_at = Some(declarator.span);
                }
                &AttributeKind::Sentinel(following) => {
                    self.facts.entry(id).or_default().sentinel = Some(following)
                }
                AttributeKind::Resolver(_) | AttributeKind::Version(_) => {
                    self.assembler_attributes.push((id, attribute.clone()));
                }
                AttributeKind::Section(section) => symbol.attributes.section = Some(section.clone()),
                &AttributeKind::Visibility(visibility) => symbol.attributes.visibility = Some(visibility),
                &AttributeKind::TlsModel(model) => symbol.attributes.tls_model = Some(model),
                &AttributeKind::Constructor(priority) => symbol.attributes.constructor = Some(priority),
                &AttributeKind::Destructor(priority) => symbol.attributes.destructor = Some(priority),
                &AttributeKind::Format(check) => self.facts.entry(id).or_default().format = Some(check),
                &AttributeKind::Nonnull(mask) => self.facts.entry(id).or_default().nonnull |= mask,
                AttributeKind::Alias(target) => {
                    self.facts.entry(id).or_default().alias = Some((target.clone(), *span))
                }
                AttributeKind::WeakRef(target) => {
                    symbol.flags |= SymbolFlags::WEAK | SymbolFlags::WEAK_REFERENCE;
                    if let Some(target) = target {
                        self.facts.entry(id).or_default().alias = Some((target.clone(), *span));
                    }
                }
                _ => {}
            }
        }
    }
}
