//! The typed tree: what parsing and checking leave of a translation unit, and all that lowering reads.
//!
//! Nodes live in arenas and name each other by index. Every conversion is a node, constants are already
//! folded, and whatever C defines in terms of something simpler has been rewritten: the lengths of
//! variable-length arrays, `a ?: b`, K&R parameters and many builtins use hidden local variables. A unit
//! that is handed on has no errors, and then holds no `Error` node that a definition can reach.

mod builtin;
mod bytes;
mod checks;
mod closure;
mod expr;
mod init;
mod query;
mod rounding;
mod settings;
mod site;
mod stmt;
mod symbol;
mod walk;

use cranelift_entity::{EntityList, ListPool, PrimaryMap};
use psicc_middle::ir::{LoopHints, Switches};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use builtin::*;
pub(crate) use bytes::SparseBytes;
pub(crate) use checks::*;
pub(crate) use closure::*;
pub(crate) use expr::*;
pub(crate) use init::*;
pub(crate) use rounding::Round;
pub(crate) use settings::Settings;
pub(crate) use site::{Construct, Site};
pub(crate) use stmt::*;
pub(crate) use symbol::*;
pub(crate) use walk::Part;

use crate::options::Options;
use crate::types::{Type, Types};

pub(crate) type ExprList = EntityList<ExprId>;
pub(crate) type StmtList = EntityList<StmtId>;

#[derive(Debug)]
pub(crate) struct Unit {
    pub(crate) types: Types,
    pub(crate) va_list: Type,
    /// Functions and objects of every scope, in the order of their first declarations.
    pub(crate) symbols: PrimaryMap<SymbolId, Symbol>,
    /// The functions and static objects that have a definition, in the order of those definitions.
    pub(crate) definitions: Vec<SymbolId>,
    pub(crate) exprs: PrimaryMap<ExprId, Expr>,
    pub(crate) stmts: PrimaryMap<StmtId, Stmt>,
    pub(crate) expr_lists: ListPool<ExprId>,
    pub(crate) stmt_lists: ListPool<StmtId>,
    /// The bytes of each string literal in the target's encoding, with the terminator.
    pub(crate) strings: PrimaryMap<StringId, Box<[u8]>>,
    pub(crate) initializers: PrimaryMap<InitializerId, Initializer>,
    pub(crate) labels: PrimaryMap<LabelId, Label>,
    pub(crate) cleanups: PrimaryMap<CleanupId, Cleanup>,
    pub(crate) switches: PrimaryMap<SwitchId, SwitchTable>,
    pub(crate) asms: PrimaryMap<AsmId, Asm>,
    /// The automatic `const` variables that are initialised with a folded scalar, and that scalar.
    pub(crate) local_constants: FxHashMap<SymbolId, ExprId>,
    /// The text of each `asm` at file scope, with the number of `definitions` before it.
    pub(crate) file_asms: Vec<(usize, String)>,
    /// For each function that stands inside another.
    pub(crate) closures: FxHashMap<SymbolId, Closure>,
    /// The registers that global variables have taken.
    pub(crate) fixed_registers: Vec<String>,
    /// What pragmas say about loops.
    pub(crate) loop_hints: FxHashMap<StmtId, LoopHints>,
    pub(crate) call_checks: FxHashMap<SymbolId, SmallVec<[CallCheck; 1]>>,
    /// Where the arrays and members with the `nonstring` attribute are declared.
    pub(crate) nonstrings: Vec<crate::source::Pos>,
    rounding_changes: Vec<rounding::RoundingChange>,
    /// Where the binary operators are, if instrumentation is to name them.
    pub(crate) operators: FxHashMap<ExprId, crate::source::Pos>,
    /// As [`Options::strict_flex_arrays`].
    strict_flex_arrays: u8,
    /// Without it, what another unit defines may lie at address zero.
    pub(crate) delete_null_pointer_checks: bool,
}

impl Unit {
    pub(crate) fn new(options: &Options) -> Unit {
        Unit {
            types: Types::new(options),
            va_list: Type::ERROR,
            symbols: PrimaryMap::new(),
            definitions: Vec::new(),
            exprs: PrimaryMap::new(),
            stmts: PrimaryMap::new(),
            expr_lists: ListPool::new(),
            stmt_lists: ListPool::new(),
            strings: PrimaryMap::new(),
            initializers: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            cleanups: PrimaryMap::new(),
            switches: PrimaryMap::new(),
            asms: PrimaryMap::new(),
            local_constants: FxHashMap::default(),
            file_asms: Vec::new(),
            closures: FxHashMap::default(),
            fixed_registers: Vec::new(),
            loop_hints: FxHashMap::default(),
            call_checks: FxHashMap::default(),
            operators: FxHashMap::default(),
            nonstrings: Vec::new(),
            rounding_changes: Vec::new(),
            strict_flex_arrays: options.strict_flex_arrays,
            delete_null_pointer_checks: options
                .attributes
                .switches
                .allows(Switches::DELETE_NULL_POINTER_CHECKS),
        }
    }

    pub(crate) fn type_of(&self, expr: ExprId) -> Type {
        self.exprs[expr].ty
    }

    pub(crate) fn expr_list(&self, list: ExprList) -> &[ExprId] {
        list.as_slice(&self.expr_lists)
    }

    pub(crate) fn stmt_list(&self, list: StmtList) -> &[StmtId] {
        list.as_slice(&self.stmt_lists)
    }

    /// The value of an expression that has been folded to an integer (or to a pointer that is a plain number).
    pub(crate) fn integer_value(&self, expr: ExprId) -> Option<i128> {
        match self.exprs[expr].kind {
            ExprKind::Integer(bits) => Some(bits.signed()),
            _ => None,
        }
    }

    /// The alignment of an object: its type's, or what its declaration asked for.
    pub(crate) fn symbol_alignment(&self, symbol: SymbolId) -> u32 {
        let symbol = &self.symbols[symbol];
        symbol.attributes.align.unwrap_or_else(|| self.types.align_of(symbol.ty))
    }
}
