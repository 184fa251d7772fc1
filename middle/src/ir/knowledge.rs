//! What the optimiser has found out across functions, for the passes on each one. It is always sound to drop, and it
//! is dropped when the optimiser is done, so the text form does not have it.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{AliasTag, Module, Symbol, Type};

/// What is known of a symbol.
#[derive(Clone, PartialEq, Debug, Default, Serialize, Deserialize)]
pub struct Knowledge {
    /// The object is only ever reached by its name: no pointer to it is stored or passed.
    pub(crate) is_confined: bool,
    pub(crate) footprint: Option<Box<Footprint>>,
    /// The functions that do its work on vectors, the widest first.
    pub(crate) variants: Vec<(Type, Symbol)>,
}

/// All the memory that a function and its callees may touch, outside their own frames.
#[derive(Clone, PartialEq, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Footprint {
    pub(crate) reads: Vec<Touch>,
    pub(crate) writes: Vec<Touch>,
    /// For each parameter, whether it is only *lent*: no copy of it is made, so all accesses through it are listed
    /// under it.
    pub(crate) is_lent: Vec<bool>,
    /// The parameters that are passed as copies. The ABI lets a call pass the same bytes as words, and the
    /// footprint says nothing of such a call.
    pub(crate) copied: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub(crate) struct Touch {
    pub(crate) base: Base,
    /// It has no scope.
    pub(crate) tag: AliasTag,
}

/// The object that an access is in.
#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub(crate) enum Base {
    /// What this parameter points into.
    Parameter(u32),
    Global(Symbol),
    /// Any that a pointer can lead to.
    Pointer,
    /// Any of those, or any global.
    Anything,
}

/// The ranges of the integers that come into a function from others.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ranges {
    /// It may be shorter than the signature.
    pub(crate) parameters: Vec<Option<Range>>,
    /// By callee, with the type that it returns.
    pub(crate) results: FxHashMap<Symbol, (Type, Range)>,
}

/// A signed interval, and the bits that may be set.
pub(crate) type Range = (i64, i64, u64);

impl Module {
    /// To be called by a pass that changes the parameters of a function or gives it new callers.
    pub(crate) fn forget_interfaces(&mut self) {
        self.symbols.values_mut().for_each(|data| data.knowledge.footprint = None);
        self.functions.iter_mut().for_each(|f| f.ranges = Ranges::default());
    }

    pub(crate) fn forget_knowledge(&mut self) {
        self.forget_interfaces();
        self.symbols.values_mut().for_each(|data| data.knowledge = Knowledge::default());
    }
}
