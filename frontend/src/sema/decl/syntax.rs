//! The parts of a declaration, as the parser hands them over.

use smallvec::SmallVec;

use crate::sema::scope::Binding;
use crate::sema::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StorageClass {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

/// Declaration specifiers.
pub(crate) struct Specifiers {
    pub(crate) span: Span,
    /// With its qualifiers. `int` if there was no type specifier.
    pub(crate) ty: Type,
    pub(crate) has_type: bool,
    /// Whether `signed` is among them, or in the typedef that they name.
    pub(crate) says_signed: bool,
    /// `__auto_type`, or C23's `auto`: the initialiser gives the type.
    pub(crate) is_deduced: bool,
    pub(crate) storage: Option<StorageClass>,
    pub(crate) is_thread_local: bool,
    pub(crate) is_constexpr: bool,
    pub(crate) is_inline: bool,
    pub(crate) is_noreturn: bool,
    /// From `_Alignas`; zero asks for nothing.
    pub(crate) alignas: Option<u32>,
    pub(crate) attributes: Attributes,
    /// Whether the type is a `struct`, `union` or `enum` specifier.
    pub(crate) has_tag_specifier: bool,
}

impl Specifiers {
    pub(crate) fn new(span: Span) -> Specifiers {
        Specifiers {
            span,
            ty: Type::INT,
            has_type: false,
            says_signed: false,
            is_deduced: false,
            storage: None,
            is_thread_local: false,
            is_constexpr: false,
            is_inline: false,
            is_noreturn: false,
            alignas: None,
            attributes: Attributes::new(),
            has_tag_specifier: false,
        }
    }
}

#[derive(Default)]
pub(crate) struct Declarator {
    pub(crate) name: Option<Name>,
    /// The name, or where it would be.
    pub(crate) span: Span,
    /// From the name outward: `*p[3]` is an array, then a pointer.
    pub(crate) derivations: SmallVec<[Derivation; 2]>,
    pub(crate) attributes: Attributes,
    pub(crate) asm_label: Option<String>,
}

impl Declarator {
    /// The parameters, if the name is declared as a function.
    pub(crate) fn parameters(&self) -> Option<&Parameters> {
        match self.derivations.first() {
            Some(Derivation::Function(parameters)) => Some(parameters),
            _ => None,
        }
    }
}

pub(crate) enum Derivation {
    Pointer(Qualifiers, Span),
    Array(ArraySuffix),
    Function(Box<Parameters>),
}

#[derive(Clone, Copy)]
pub(crate) struct ArraySuffix {
    pub(crate) span: Span,
    pub(crate) size: Option<ExprId>,
    /// `[*]`
    pub(crate) is_unspecified: bool,
    pub(crate) is_static: bool,
    pub(crate) qualifiers: Qualifiers,
}

#[derive(Default)]
pub(crate) struct Parameters {
    pub(crate) span: Span,
    pub(crate) declared: Vec<Parameter>,
    /// Those that GNU C has let it declare ahead, before a `;`.
    pub(in crate::sema) forward: Vec<SymbolId>,
    /// The names in an old-style list.
    pub(crate) identifiers: Vec<(Name, Span)>,
    pub(crate) variadic: bool,
    pub(crate) prototyped: bool,
    /// The assignments to the length variables of the parameters' types, which a definition runs on entry.
    pub(in crate::sema) lengths: Vec<ExprId>,
    /// The tags and enumerators that the list declared, which a definition's body can see.
    pub(in crate::sema) other_bindings: Vec<Binding>,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    /// Before an array or a function became a pointer.
    pub(in crate::sema) written: Type,
    /// It is written `[static N]`, so it is never null.
    pub(in crate::sema) has_static_bound: bool,
    /// After adjustment.
    pub(in crate::sema) ty: Type,
    pub(in crate::sema) span: Span,
    /// `None` if it has no name.
    pub(in crate::sema) symbol: Option<SymbolId>,
    pub(in crate::sema) has_unspecified_length: bool,
}

/// A type name, as in a cast.
#[derive(Clone, Copy)]
pub(crate) struct TypeName {
    pub(crate) ty: Type,
    pub(crate) span: Span,
    /// Computes the lengths of the variable-length arrays in it.
    pub(crate) setup: Option<ExprId>,
}
