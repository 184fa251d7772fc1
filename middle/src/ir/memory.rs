//! What an instruction says about the memory that it touches.

/// The kinds of scalar that C's aliasing rules keep apart. Signedness does not count, and all pointers
/// are one class.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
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
/// Two accesses are apart if their classes differ, or if both name a member and the members start at
/// different offsets in their innermost structs. Going by offset and not by struct keeps the common habit
/// of casting between structs with the same first members safe.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct AliasTag {
    pub class: AliasClass,
    /// One more than the offset of the member (the whole array, for an element of an array member) in its
    /// innermost struct. Zero for no member, for one too far in, and with class `Any`.
    pub member: u16,
}

impl AliasTag {
    pub const ANY: AliasTag = AliasTag { class: AliasClass::Any, member: 0 };

    pub fn may_alias(self, other: AliasTag) -> bool {
        let members_meet = self.member == 0 || other.member == 0 || self.member == other.member;
        self.class == AliasClass::Any
            || other.class == AliasClass::Any
            || (self.class == other.class && members_meet)
    }

    /// A tag that is true of both accesses.
    pub fn union(self, other: AliasTag) -> AliasTag {
        match self.class == other.class {
            true if self.member == other.member => self,
            true => AliasTag { class: self.class, member: 0 },
            false => Self::ANY,
        }
    }
}

/// The details of a load or a store.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Access {
    /// Added to the address operand.
    pub offset: i32,
    /// The sum is a multiple of two to this power.
    pub align_log2: u8,
    pub volatile: bool,
    pub tag: AliasTag,
}

impl Access {
    /// A plain access to an address that is a multiple of `align`.
    pub fn aligned(align: u64) -> Access {
        Access { align_log2: align.trailing_zeros() as u8, ..Access::default() }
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
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Bulk {
    /// Every address operand is a multiple of two to this power.
    pub align_log2: u8,
    pub volatile: bool,
}

/// C11's memory orders; `consume` is `Acquire`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Ordering {
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

/// What an atomic read-modify-write does. Anything else is a loop around a compare-and-exchange.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum RmwOp {
    Exchange,
    Add,
    And,
    Or,
    Xor,
}
