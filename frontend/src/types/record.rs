//! Tagged types: structs, unions and enumerations.

use cranelift_entity::entity_impl;

use super::{Qualifiers, SymbolId, Type, Types};
use crate::lex::Name;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordId(u32);
entity_impl!(RecordId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FieldId(u32);
entity_impl!(FieldId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EnumId(u32);
entity_impl!(EnumId);

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) tag: Option<Name>,
    pub(crate) span: Span,
    pub(crate) is_union: bool,
    /// Until this is true, the fields below mean nothing.
    pub(crate) complete: bool,
    pub(crate) size: u64,
    /// If a member has a variable length, the hidden variable that holds the size, in place of `size`.
    pub(crate) variable_size: Option<SymbolId>,
    pub(crate) align: u32,
    pub(crate) request: AlignmentRequest,
    /// Its members are consecutive in [`Types::fields`].
    pub(crate) fields: std::ops::Range<u32>,
    /// How many members it has, with those of its anonymous members.
    pub(crate) member_count: u32,
    /// Whether it is nothing but padding: unnamed bit-fields, arrays without elements and records like itself.
    pub(crate) is_padding: bool,
    pub(crate) has_zero_width_bit_field: bool,
    /// A struct with a flexible array member, or a union that holds one.
    pub(crate) is_flexible: bool,
    pub(crate) transparent: bool,
    pub(crate) may_alias: bool,
    /// Whether its initialisers should name their members.
    pub(crate) wants_designators: bool,
    /// As [`Variation::expected_alignment_log2`](super::Variation).
    pub(crate) expected_alignment_log2: u8,
    /// Whether a call that gives one should not be ignored.
    pub(crate) nodiscard: bool,
    /// The qualifiers of its members at any depth. `const` among them forbids assignment to the whole.
    pub(crate) member_qualifiers: Qualifiers,
}

/// A member. One without a name is an anonymous struct or union, or a bit-field that only pads.
/// Bit-fields of width zero leave no field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub(crate) name: Option<Name>,
    pub(crate) span: Span,
    pub(crate) ty: Type,
    /// In bytes from the start of the record; for a bit-field, where its access unit starts.
    pub(crate) offset: u64,
    /// After a member of variable length, the hidden variable that holds the offset. `offset` is then zero.
    pub(crate) variable_offset: Option<SymbolId>,
    /// What `__alignof__` says of the member: its type's alignment, after `packed` and `aligned`.
    pub(crate) align: u32,
    pub(crate) bit_field: Option<BitField>,
    pub(crate) request: AlignmentRequest,
}

/// What the attributes of a record or of a member say about its alignment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AlignmentRequest {
    pub(crate) packed: bool,
    pub(crate) align: Option<u32>,
}

/// Where a bit-field lies in the little-endian bytes that are read and written to reach it.
///
/// The unit never overlaps a member that is not a bit-field, as C11's memory model asks. It has 1, 2, 4, 8 or
/// 16 bytes where that is possible, and otherwise (in packed records) just the bytes needed, at most 17.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitField {
    pub(crate) unit_size: u8,
    /// The position of its lowest bit in the unit.
    pub(crate) shift: u8,
    pub(crate) width: u8,
    /// The unit is one number with its most significant byte first.
    pub(crate) is_big_endian: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Enum {
    pub(crate) tag: Option<Name>,
    pub(crate) span: Span,
    /// The compatible integer type; `None` while the enumeration is incomplete.
    pub(crate) underlying: Option<Type>,
    /// Whether the declaration names that type, as C23 allows.
    pub(crate) is_fixed: bool,
    pub(crate) may_alias: bool,
    pub(crate) enumerators: Vec<(Name, i128)>,
}

impl Record {
    pub(crate) fn field_ids(&self) -> impl DoubleEndedIterator<Item = FieldId> + use<> {
        self.fields.clone().map(FieldId::from_u32)
    }
}

impl Types {
    /// The members of a complete record, in order.
    pub(crate) fn fields_of(&self, record: RecordId) -> impl Iterator<Item = &Field> {
        self.records[record].field_ids().map(|id| &self.fields[id])
    }
}
