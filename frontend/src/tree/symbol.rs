//! Functions and objects, with all their declarations merged into one.

use bitflags::bitflags;

use psicc_middle::ir::{AllocationSize, CallDiagnostic, TlsModel, Visibility};

use super::{LabelId, Landing, Settings, StaticData, StmtId};
use crate::lex::Name;
use crate::source::Span;
pub(crate) use crate::types::SymbolId;
use crate::types::Type;

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    /// `None` for what the compiler made up. Only names with linkage are unique in the unit.
    pub(crate) name: Option<Name>,
    /// The name in the definition, or else in the first declaration.
    pub(crate) span: Span,
    /// The composite of all its declarations.
    pub(crate) ty: Type,
    pub(crate) storage: Storage,
    pub(crate) linkage: Linkage,
    pub(crate) definition: Definition,
    pub(crate) emission: Emission,
    pub(crate) flags: SymbolFlags,
    pub(crate) attributes: SymbolAttributes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// Local variables and parameters.
    Automatic,
    /// Functions too.
    Static,
    Thread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linkage {
    None,
    Internal,
    External,
}

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    /// Defined in another unit, or automatic.
    None,
    /// A tentative definition has become zeros by the end of the unit, and has the flag `TENTATIVE`.
    Data(Box<StaticData>),
    Function(Box<Function>),
    /// Another name for a symbol that this unit defines.
    Alias(SymbolId),
    /// An `ifunc`: this resolver picks the function's body when the program is loaded.
    Indirect(SymbolId),
}

/// Whether a definition belongs in the object file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Emission {
    Always,
    /// Only if something that is emitted refers to it.
    IfReferenced,
    /// Never: the body of this `inline` function may replace calls, but another unit defines the symbol.
    InlineOnly,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct SymbolFlags: u64 {
        const WEAK = 1;
        /// Must be kept though nothing seems to refer to it.
        const USED = 1 << 1;
        const NORETURN = 1 << 2;
        /// By the attribute, or because it is `setjmp`, `vfork` or one of their kind.
        const RETURNS_TWICE = 1 << 3;
        /// Some declaration says `inline`.
        const INLINE = 1 << 4;
        const ALWAYS_INLINE = 1 << 5;
        const NOINLINE = 1 << 6;
        /// Writes no memory.
        const PURE = 1 << 7;
        /// Neither reads nor writes memory.
        const CONST = 1 << 8;
        const MALLOC = 1 << 9;
        const COLD = 1 << 10;
        const HOT = 1 << 11;
        /// An object with only tentative definitions, which `-fcommon` makes a common symbol.
        const TENTATIVE = 1 << 12;
        const COMMON = 1 << 13;
        const NOCOMMON = 1 << 14;
        /// A `&` or a decay gives away the address of this variable or of a part of it.
        const ADDRESS_TAKEN = 1 << 15;

        /// No caller may assume anything from its body.
        const NOIPA = 1 << 16;
        /// `noclone` or `no_icf`.
        const UNIQUE = 1 << 63;
        /// Every call in it is to be inlined.
        const FLATTEN = 1 << 17;
        const NO_STACK_PROTECTOR = 1 << 18;
        /// Its body uses `__builtin_va_arg_pack`, so each call needs a copy of it.
        const FORWARDS_ARGUMENTS = 1 << 19;

        /// The linker must keep it too.
        const RETAIN = 1 << 38;
        /// It keeps its place among the definitions and the `asm`s at file scope.
        const NO_REORDER = 1 << 39;
        const NOTHROW = 1 << 40;
        /// It changes no register but those of its result.
        const PRESERVES_REGISTERS = 1 << 41;
        /// `-ftrivial-auto-var-init` leaves it alone.
        const UNINITIALIZED = 1 << 42;
        /// Its body asks for the size of the member that a parameter points into.
        const MEASURES_MEMBERS = 1 << 43;
        /// Its definition has an initialiser.
        const INITIALIZED = 1 << 44;
        /// Its body is assembly without prologue or epilogue.
        const NAKED = 1 << 45;
        /// A nested function of GNU C.
        const NESTED = 1 << 46;
        /// A nested function names this variable, so it has one home for the whole call.
        const CAPTURED = 1 << 47;
        /// The copy of a `simd` reduction: the sums and products that it gathers may be regrouped.
        const REASSOCIATES = 1 << 48;
        /// The counter of a loop that OpenMP shares out.
        const LOOP_COUNTER = 1 << 49;
        /// Thread-local by a directive, which later declarations need not repeat.
        const THREADPRIVATE = 1 << 50;
        /// `nodirect_extern_access`
        const STAYS_REMOTE = 1 << 51;
        /// The attribute `simd` says that it has variants for vectors.
        const HAS_VARIANTS = 1 << 57;
        const RETURNS_NONNULL = 1 << 60;
        /// The hidden variable that holds the length of a variable-length array.
        const ARRAY_LENGTH = 1 << 61;

        // The rest matter only to checking.
        const REGISTER = 1 << 20;
        const PARAMETER = 1 << 21;
        const REFERENCED = 1 << 22;
        const READ = 1 << 23;
        const ASSIGNED = 1 << 24;
        const MAYBE_UNUSED = 1 << 25;
        const DEPRECATED = 1 << 26;
        const NODISCARD = 1 << 27;
        const GNU_INLINE = 1 << 28;
        /// Some declaration at file scope lacks `inline`.
        const DECLARED_WITHOUT_INLINE = 1 << 29;
        const DECLARED_EXTERN_INLINE = 1 << 30;
        const DECLARED_PLAIN_INLINE = 1 << 31;
        const CONSTEXPR = 1 << 32;
        /// Declared by a call or by the compiler, so that the program's own declaration overrides it.
        const IMPLICIT = 1 << 33;
        /// Named by an expression that is evaluated.
        const EVALUATED = 1 << 34;
        /// A parameter that was written as an array.
        const ARRAY_PARAMETER = 1 << 35;
        /// A K&R parameter that is a local variable, because it arrives in a wider type.
        const NARROWED_PARAMETER = 1 << 36;
        const WEAK_REFERENCE = 1 << 37;
    }
}

/// The attributes that carry a value.
#[derive(Clone, Debug, Default)]
pub(crate) struct SymbolAttributes {
    pub(crate) align: Option<u32>,
    /// `asm("name")`: the symbol's name in the object file, or the register of a `register` variable. Two
    /// symbols may have one name in the object file.
    pub(crate) asm_label: Option<Box<str>>,
    pub(crate) section: Option<Box<str>>,
    pub(crate) visibility: Option<Visibility>,
    pub(crate) tls_model: Option<TlsModel>,
    /// The priority; [`DEFAULT_PRIORITY`] if none was given.
    pub(crate) constructor: Option<u16>,
    pub(crate) destructor: Option<u16>,
    /// `alloc_size`, with the indices of the parameters in the source.
    pub(crate) allocation: Option<AllocationSize>,
    /// `error` or `warning`, with just the text that the attribute gives.
    pub(crate) diagnostic: Option<Box<CallDiagnostic>>,
}

pub(crate) const DEFAULT_PRIORITY: u16 = u16::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// In the types in which they are passed. Where a K&R definition declares a narrower type, the parameter
    /// is hidden and the body starts by converting it.
    pub(crate) parameters: Vec<SymbolId>,
    /// Every other automatic variable. The hidden ones have no `Declare`, and live as long as the call.
    pub(crate) locals: Vec<SymbolId>,
    /// A `Block`. That of `main` ends in `return 0`.
    pub(crate) body: StmtId,
    /// The labels whose address is taken, by its code or by its static variables.
    pub(crate) address_taken_labels: Vec<LabelId>,
    /// The empty statements that carry a `fallthrough` attribute, in order.
    pub(crate) fallthroughs: Vec<StmtId>,
    /// The nested functions that it defines itself.
    pub(crate) nested: Vec<SymbolId>,
    pub(crate) landings: Vec<Landing>,
    pub(crate) settings: Settings,
}
