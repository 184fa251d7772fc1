//! Attributes, in GNU C's spelling and in C23's.
//!
//! Each is turned into an [`AttributeKind`] as soon as it is read, and applied by whatever it turns out to be
//! attached to. The table of what psicc accepts says which are honoured, which are dropped and which refused.

mod apply;
mod fit;
mod query;
mod read;
mod settings;

pub(in crate::sema) use read::Forms;
pub(crate) use settings::Adjustment;

use psicc_middle::ir::{AllocationSize, CallDiagnostic, TlsModel, Visibility};

use crate::accepted::attributes::plain_name;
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
    Convention(psicc_middle::ir::Convention),
    /// `nocf_check` or `indirect_return`
    Tracking(psicc_middle::ir::CallFlags),
    DesignatedInit,
    Nonstring,
    /// `malloc` with the function that releases the result, and the index of its parameter that takes it.
    Deallocator(SymbolId, usize),
    /// `scalar_storage_order`
    BigEndian(bool),
    /// `ms_struct` or `gcc_struct`
    MicrosoftLayout(bool),
    /// `warn_if_not_aligned`
    ExpectedAlignment(u32),
    Fallthrough,
    MustTail,
    Section(Box<str>),
    Alias(Box<str>),
    WeakRef(Option<Box<str>>),
    Visibility(Visibility),
    TlsModel(TlsModel),
    Constructor(u16),
    Destructor(u16),
    Cleanup(SymbolId),
    /// Takes the attributes of this symbol, except those of linkage and inlining.
    Copy(SymbolId),
    Check(CallCheck),
    Allocation(AllocationSize),
    Diagnostic(CallDiagnostic),
    Settings(Vec<Adjustment>),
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

/// What attributes say about a symbol that only checking needs.
#[derive(Clone, Default)]
pub(in crate::sema) struct Facts {
    /// For its definition.
    pub(in crate::sema) adjustments: Vec<Adjustment>,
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

/// The strictest of the `warn_if_not_aligned` attributes, as a power of two.
pub(super) fn expected_alignment_in<'a>(attributes: impl IntoIterator<Item = &'a Attribute>) -> u8 {
    let expected = |attribute: &Attribute| match attribute.kind {
        AttributeKind::ExpectedAlignment(align) => align.checked_ilog2(),
        _ => None,
    };
    attributes.into_iter().filter_map(expected).max().unwrap_or(0) as u8
}
