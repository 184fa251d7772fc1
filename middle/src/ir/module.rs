//! A translation unit: symbols, data and functions.
//!
//! Function bodies stand apart from the symbol table, so that many threads can each rewrite a body while
//! all of them read the table.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use super::{Function, Label, Level, Positions, Symbol, Target};

pub type Symbols = PrimaryMap<Symbol, SymbolData>;

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub target: Target,
    /// The name of the source file.
    pub source: String,
    pub stage: Stage,
    pub symbols: Symbols,
    /// The bodies, in the order in which they are emitted.
    pub functions: Vec<Function>,
    /// Functions that run before `main`, each with its priority if it has one.
    pub constructors: Vec<(Symbol, Option<u16>)>,
    pub destructors: Vec<(Symbol, Option<u16>)>,
    /// Assembly text at file scope.
    pub assembly: Vec<String>,
    /// The definitions and the assembly in the order of the source, if that order is to be kept.
    pub source_order: Vec<TopLevel>,
    pub positions: Positions,
    pub debug: Option<super::debug::Unit>,
}

/// How far the optimiser has taken a module, and so where it goes on.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub enum Stage {
    #[default]
    Lowered,
    /// All that needs no other module is done.
    Linkable,
    Optimized(Level),
}

/// Something at file scope.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum TopLevel {
    /// It may have lost its definition since.
    Symbol(Symbol),
    /// An index into [`Module::assembly`].
    Assembly(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum SymbolKind {
    Function,
    Object,
    /// With the model that the source asks for, if it does.
    ThreadLocal(Option<TlsModel>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
pub enum TlsModel {
    GeneralDynamic,
    LocalDynamic,
    InitialExec,
    LocalExec,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Linkage {
    /// Local to the object file, and with no entry in its symbol table: a string literal, for instance.
    Private,
    Internal,
    External,
    /// If undefined, its address may be null.
    Weak,
    Common,
    /// Defined in another file. The body or the constant here is there to be inlined, and is never emitted.
    InlineOnly,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub enum Visibility {
    #[default]
    Default,
    Protected,
    Hidden,
    Internal,
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub enum Definition {
    /// In another file. An undefined symbol that nothing refers to is not emitted.
    Undefined,
    /// Its body is among the module's functions.
    Function,
    Data(Data),
    /// Another name for a symbol of this module.
    Alias(Symbol),
    /// A function whose address this resolver gives at load time.
    Indirect(Symbol),
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub struct SymbolData {
    /// As the linker sees it; unique in the module.
    pub name: String,
    pub kind: SymbolKind,
    pub linkage: Linkage,
    pub visibility: Visibility,
    pub definition: Definition,
    pub section: Option<String>,
    /// In bytes. For an undefined object, what its type promises.
    pub align: u32,
    /// It is kept as it is even if nothing seems to refer to it.
    pub used: bool,
    /// Another definition may take its place at load time, as in a shared library.
    pub interposable: bool,
    /// The linker keeps it too, when it collects unused sections.
    pub retain: bool,
    /// If another module defines it, it is reached through the global offset table, and never copied.
    pub stays_remote: bool,
    /// `-fsanitize=address` is to poison the bytes after it.
    pub has_redzone: bool,
    /// Where a variable with a redzone is defined, for the reports.
    pub origin: Option<Box<super::SourceLocation>>,
    pub diagnostic: Option<Box<CallDiagnostic>>,
    pub knowledge: super::Knowledge,
}

/// What to say of a call that is left when the optimiser is done: GNU C's `error` and `warning` attributes.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct CallDiagnostic {
    pub is_error: bool,
    /// The whole message.
    pub text: String,
}

impl CallDiagnostic {
    /// Declarations that share a symbol need not share the message, as in the C library's checked wrappers. The message
    /// is then on a function whose name ends so, which is called first. It exists nowhere, and its calls go once reported.
    pub const MARKER_SUFFIX: &str = ".marker";
}

impl SymbolData {
    /// An undefined symbol with no special properties.
    pub fn new(name: impl Into<String>, kind: SymbolKind, linkage: Linkage) -> SymbolData {
        SymbolData {
            name: name.into(),
            kind,
            linkage,
            visibility: Visibility::Default,
            definition: Definition::Undefined,
            section: None,
            align: 1,
            used: false,
            interposable: false,
            retain: false,
            stays_remote: false,
            has_redzone: false,
            origin: None,
            diagnostic: None,
            knowledge: Default::default(),
        }
    }

    pub fn is_local(&self) -> bool {
        matches!(self.linkage, Linkage::Private | Linkage::Internal)
    }

    /// Whether the definition in this module is sure to be the one that the program uses.
    pub(crate) fn is_final(&self) -> bool {
        self.definition != Definition::Undefined
            && !self.interposable
            && !matches!(self.linkage, Linkage::Weak | Linkage::Common)
    }

    pub fn data(&self) -> Option<&Data> {
        match &self.definition {
            Definition::Data(data) => Some(data),
            _ => None,
        }
    }
}

/// The first contents of an object.
#[derive(Clone, PartialEq, Debug, Default, Serialize, Deserialize)]
pub struct Data {
    pub size: u64,
    /// Its leading bytes, little-endian.
    pub bytes: Vec<u8>,
    /// Later bytes, each run with its offset, in rising order. All others are zero, and so are those under a
    /// relocation.
    pub runs: Vec<(u64, Vec<u8>)>,
    /// In rising order of offset.
    pub relocations: Vec<Relocation>,
    /// Nothing ever writes to it.
    pub read_only: bool,
}

impl Data {
    /// The leading bytes and the runs, each with its offset.
    pub fn pieces(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let runs = self.runs.iter().map(|(offset, bytes)| (*offset, &bytes[..]));
        std::iter::once((0, &self.bytes[..])).chain(runs).filter(|piece| !piece.1.is_empty())
    }

    /// The characters from an offset up to the null, if there is one.
    pub(crate) fn string_at(&self, offset: i64) -> Option<&[u8]> {
        (self.relocations.is_empty() && self.runs.is_empty()).then_some(())?;
        let bytes = self.bytes.get(usize::try_from(offset).ok()?..)?;
        match bytes.iter().position(|&byte| byte == 0) {
            Some(end) => Some(&bytes[..end]),
            None => ((self.bytes.len() as u64) < self.size).then_some(bytes),
        }
    }

    pub fn byte(&self, offset: u64) -> u8 {
        let (start, bytes) = match self.runs.partition_point(|run| run.0 <= offset).checked_sub(1) {
            Some(index) => (self.runs[index].0, &self.runs[index].1),
            None => (0, &self.bytes),
        };
        usize::try_from(offset - start).ok().and_then(|at| bytes.get(at)).copied().unwrap_or(0)
    }
}

/// An address inside data.
#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub struct Relocation {
    pub offset: u64,
    /// In bytes. Only a difference of labels can be narrower than a pointer.
    pub size: u8,
    pub target: RelocationTarget,
    pub addend: i64,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub enum RelocationTarget {
    Symbol(Symbol),
    /// A label of that function.
    Label(Symbol, Label),
    /// The first label's address less the second's.
    LabelDifference(Symbol, Label, Label),
}

impl RelocationTarget {
    /// The symbol that has to exist for it.
    pub fn symbol(self) -> Symbol {
        match self {
            Self::Symbol(symbol) | Self::Label(symbol, _) | Self::LabelDifference(symbol, ..) => symbol,
        }
    }
}
