//! Initialisers, flattened: braces, designators and the current object are gone.

use std::collections::BTreeMap;

use cranelift_entity::entity_impl;

use super::{ExprId, LabelId, SparseBytes, StringId, SymbolId};
use crate::types::BitField;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct InitializerId(u32);
entity_impl!(InitializerId);

/// How an automatic object gets its first value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Initializer {
    /// Whether the whole object must be cleared first, because the stores leave part of it out.
    pub(crate) clear: bool,
    /// To be done in order; a later one may overwrite part of an earlier one.
    pub(crate) stores: Vec<InitialStore>,
}

/// Stores a value, whose type tells the size, at a byte offset in the object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InitialStore {
    pub(crate) offset: u64,
    /// For a bit-field, `offset` is that of its access unit.
    pub(crate) bit_field: Option<BitField>,
    pub(crate) value: ExprId,
}

/// The contents of an object with static or thread storage.
#[derive(Clone, Debug, Default)]
pub(crate) struct StaticData {
    /// The object's size: its type's, or more when a flexible array member is initialised.
    pub(crate) size: u64,
    /// Those under a relocation are zero.
    pub(crate) bytes: SparseBytes,
    /// Disjoint, by their offsets.
    pub(crate) relocations: BTreeMap<u64, Relocation>,
}

impl StaticData {
    pub(crate) fn is_zero(&self) -> bool {
        self.relocations.is_empty() && self.bytes.is_zero()
    }
}

/// `size` bytes that hold `base - minus + addend`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Relocation {
    /// The size of a pointer, except for a difference of labels, which may be narrower.
    pub(crate) size: u8,
    pub(crate) address: Address,
}

/// A constant that only the linker knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub(crate) base: AddressBase,
    /// For `&&a - &&b`, the label `b`.
    pub(crate) minus: Option<LabelId>,
    pub(crate) addend: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AddressBase {
    Symbol(SymbolId),
    String(StringId),
    Label(LabelId),
}
