//! What an instruction says about the memory that it touches.

use serde::{Deserialize, Serialize};

/// The kinds of scalar that C's aliasing rules tell from each other. Signedness does not count, and all pointers
/// are one class.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub enum AliasClass {
    /// Characters, vectors, bit-fields, `may_alias` types, whatever is reached through a union, and
    /// everything under `-fno-strict-aliasing`.
    #[default]
    Any,
    /// A struct member that is one character. Any other character may be part of anything.
    CharMember,
    Bool,
    Short,
    Int,
    /// `long`, `long long` and wider.
    Long,
    Pointer,
    Float,
    Double,
    LongDouble,
}

/// What the source language's types say about an access.
///
/// A load does not read what a store wrote if their classes differ, or if both name a member and the members
/// start at different offsets in their innermost structs. Going by offset and not by struct keeps the common habit
/// of casting between structs with the same first members safe.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct AliasTag {
    pub class: AliasClass,
    /// One more than the offset of the member (the whole array, for an element of an array member) in its
    /// innermost struct, modulo 65,535. Zero for no member, and with class `Any`.
    pub member: u16,
    pub scope: AliasScope,
}

/// What `restrict` says about an access: which block's promise it is under, and which of that block's pointers
/// it is based on. Within one execution of the block, accesses through two different pointers do not alias.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct AliasScope(u8);

impl AliasScope {
    pub const NONE: AliasScope = AliasScope(0);
    /// How many families a function can have, and how many pointers a family. The rest make no promise.
    pub const FAMILIES: u8 = 31;
    pub const POINTERS: u8 = 8;

    /// `family` comes from [`Function::add_scope_family`](super::Function::add_scope_family).
    pub fn new(family: u8, pointer: usize) -> AliasScope {
        match family < Self::FAMILIES && pointer < usize::from(Self::POINTERS) {
            true => AliasScope((family + 1) * Self::POINTERS + pointer as u8),
            false => AliasScope::NONE,
        }
    }

    pub fn family(self) -> Option<u8> {
        (self.0 / Self::POINTERS).checked_sub(1)
    }

    pub fn pointer(self) -> usize {
        usize::from(self.0 % Self::POINTERS)
    }

    pub(crate) fn excludes(self, other: AliasScope) -> bool {
        self != other && self.family() == other.family()
    }
}

/// What an address is relative to. The [machine](crate::machine::Machine::address_spaces) names all but the first.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct AddressSpace(pub u8);

impl AddressSpace {
    pub const GENERIC: AddressSpace = AddressSpace(0);
}

impl AliasTag {
    pub const ANY: AliasTag = AliasTag { class: AliasClass::Any, member: 0, scope: AliasScope::NONE };

    /// Whether the types let the two meet. Scopes do not count here.
    pub fn may_alias(self, other: AliasTag) -> bool {
        let members_meet = self.member == 0 || other.member == 0 || self.member == other.member;
        self.class == AliasClass::Any
            || other.class == AliasClass::Any
            || (self.class == other.class && members_meet)
    }

    /// A tag that is true of both accesses.
    pub fn union(self, other: AliasTag) -> AliasTag {
        let scope = if self.scope == other.scope { self.scope } else { AliasScope::NONE };
        match self.class == other.class {
            true if self.member == other.member => AliasTag { scope, ..self },
            true => AliasTag { class: self.class, member: 0, scope },
            false => AliasTag { scope, ..Self::ANY },
        }
    }
}

/// The details of a load or a store.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct Access {
    /// Added to the address operand.
    pub offset: i32,
    /// The sum is a multiple of two to this power.
    pub align_log2: u8,
    pub volatile: bool,
    /// The optimiser treats an access outside the generic space as volatile.
    pub space: AddressSpace,
    pub tag: AliasTag,
}

impl Access {
    /// A plain access to an address that is a multiple of `align`.
    pub fn aligned(align: u64) -> Access {
        Access { align_log2: align.trailing_zeros() as u8, ..Access::default() }
    }

    /// Whether it has to happen just as it is written.
    pub fn is_opaque(self) -> bool {
        self.volatile || self.space != AddressSpace::GENERIC
    }

    pub fn align(self) -> u64 {
        1 << self.align_log2
    }

    /// The access `delta` bytes further on, with the alignment that is left.
    pub fn advanced(self, delta: i32) -> Access {
        let align_log2 = self.align_log2.min(delta.trailing_zeros() as u8);
        Access { offset: self.offset + delta, align_log2, ..self }
    }
}

/// The details of a copy or a fill.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct Bulk {
    /// Every address operand is a multiple of two to this power.
    pub align_log2: u8,
    pub volatile: bool,
}

/// C11's memory orders; `consume` is `Acquire`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Ordering {
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

/// What an atomic read-modify-write does. Anything else is a loop around a compare-and-exchange.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum RmwOp {
    Exchange,
    Add,
    And,
    Or,
    Xor,
}
