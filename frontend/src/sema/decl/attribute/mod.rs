//! Attributes, in GNU C's spelling and in C23's.
//!
//! Each is turned into an [`AttributeKind`] as soon as it is read, and applied by whatever it turns out to be
//! attached to. One that is only a hint may be dropped; one that changes meaning is obeyed or refused.

mod apply;
mod read;

pub(crate) use read::{is_attribute, standard_attribute_version};

use psicc_middle::ir::{TlsModel, Visibility};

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
    /// Takes the section and the alignment of this symbol. Its other attributes are only hints.
    Copy(SymbolId),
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

fn without_underscores(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}
