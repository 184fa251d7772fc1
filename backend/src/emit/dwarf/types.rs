//! The entries of types.

use gimli::write::{AttributeValue, UnitEntryId};
use psicc_middle::debug::{Encoding, Length, Member, Qualifier, Signature, Type};

use super::Writer;

impl Writer<'_> {
    /// Makes an empty entry for each type, so that any may refer to any other.
    pub(super) fn reserve_types(&mut self) {
        let root = self.dwarf.unit.root();
        for ty in self.source.types.values() {
            let entry = self.add(root, tag_of(ty));
            self.types.push(entry);
        }
    }

    /// This comes last, as the length of an array may be a variable.
    pub(super) fn describe_types(&mut self) {
        for (id, ty) in &self.source.types {
            self.describe_type(self.types[id], ty);
        }
    }

    fn describe_type(&mut self, entry: UnitEntryId, ty: &Type) {
        match ty {
            Type::Base { name, size, encoding } => {
                self.introduce(entry, Some(name), None);
                self.set_size(entry, Some(*size));
                self.set(entry, gimli::DW_AT_encoding, AttributeValue::Encoding(dwarf_encoding(*encoding)));
            }
            Type::Pointer(pointee) => {
                self.set_size(entry, Some(self.format.pointer_bytes.into()));
                self.set_type(entry, *pointee);
            }
            Type::Qualified(_, inner) => self.set_type(entry, *inner),
            Type::Typedef { name, position, ty, alignment } => {
                self.set_alignment(entry, *alignment);
                self.introduce(entry, Some(name), *position);
                self.set_type(entry, *ty);
            }
            Type::Array { element, length, is_vector } => {
                self.set_type(entry, *element);
                self.set_flag(entry, gimli::DW_AT_GNU_vector, *is_vector);
                self.subrange(entry, *length);
            }
            Type::Function(signature) => {
                self.set_signature(entry, signature);
                for &ty in &signature.parameters {
                    let parameter = self.add(entry, gimli::DW_TAG_formal_parameter);
                    self.set_type(parameter, ty);
                }
                if signature.is_variadic || !signature.is_prototyped {
                    self.add(entry, gimli::DW_TAG_unspecified_parameters);
                }
            }
            Type::Record { name, position, size, members, alignment, .. } => {
                self.set_alignment(entry, *alignment);
                self.introduce(entry, name.as_deref(), *position);
                self.set_size(entry, *size);
                members.iter().for_each(|member| self.member(entry, member));
            }
            Type::Enumeration { name, position, size, underlying, enumerators } => {
                self.introduce(entry, name.as_deref(), *position);
                self.set_size(entry, *size);
                self.set_type(entry, *underlying);
                for (name, value) in enumerators {
                    let enumerator = self.add(entry, gimli::DW_TAG_enumerator);
                    self.introduce(enumerator, Some(name), None);
                    let value = u64::try_from(*value)
                        .map_or(AttributeValue::Sdata(*value as i64), AttributeValue::Udata);
                    self.set(enumerator, gimli::DW_AT_const_value, value);
                }
            }
        }
    }

    pub(super) fn set_signature(&mut self, entry: UnitEntryId, signature: &Signature) {
        self.set_flag(entry, gimli::DW_AT_prototyped, signature.is_prototyped);
        self.set_type(entry, signature.result);
    }

    /// A type without a size is only declared.
    fn set_size(&mut self, entry: UnitEntryId, size: Option<u64>) {
        match size {
            Some(size) => self.set_number(entry, gimli::DW_AT_byte_size, size),
            None => self.set_flag(entry, gimli::DW_AT_declaration, true),
        }
    }

    fn subrange(&mut self, array: UnitEntryId, length: Length) {
        let entry = self.add(array, gimli::DW_TAG_subrange_type);
        match length {
            Length::Fixed(0) => self.set_number(entry, gimli::DW_AT_count, 0u8),
            Length::Fixed(length) => self.set_number(entry, gimli::DW_AT_upper_bound, length - 1),
            Length::Variable(declaration) if let Some(variable) = self.declarations[declaration] => {
                self.set(entry, gimli::DW_AT_count, AttributeValue::UnitRef(variable));
            }
            Length::Variable(_) | Length::Unknown => {}
        }
    }

    fn member(&mut self, record: UnitEntryId, member: &Member) {
        let entry = self.add(record, gimli::DW_TAG_member);
        self.introduce(entry, member.name.as_deref(), None);
        self.set_type(entry, member.ty);
        self.set_alignment(entry, member.alignment);
        match member.bits {
            Some((shift, width)) => {
                self.set_number(entry, gimli::DW_AT_bit_size, width);
                self.set_number(
                    entry,
                    gimli::DW_AT_data_bit_offset,
                    member.offset.wrapping_mul(8) + u64::from(shift),
                );
            }
            None => self.set_number(entry, gimli::DW_AT_data_member_location, member.offset),
        }
    }
}

fn tag_of(ty: &Type) -> gimli::DwTag {
    match ty {
        Type::Base { .. } => gimli::DW_TAG_base_type,
        Type::Pointer(_) => gimli::DW_TAG_pointer_type,
        Type::Qualified(Qualifier::Const, _) => gimli::DW_TAG_const_type,
        Type::Qualified(Qualifier::Volatile, _) => gimli::DW_TAG_volatile_type,
        Type::Qualified(Qualifier::Restrict, _) => gimli::DW_TAG_restrict_type,
        Type::Qualified(Qualifier::Atomic, _) => gimli::DW_TAG_atomic_type,
        Type::Typedef { .. } => gimli::DW_TAG_typedef,
        Type::Array { .. } => gimli::DW_TAG_array_type,
        Type::Function(_) => gimli::DW_TAG_subroutine_type,
        Type::Record { is_union: false, .. } => gimli::DW_TAG_structure_type,
        Type::Record { is_union: true, .. } => gimli::DW_TAG_union_type,
        Type::Enumeration { .. } => gimli::DW_TAG_enumeration_type,
    }
}

fn dwarf_encoding(encoding: Encoding) -> gimli::DwAte {
    match encoding {
        Encoding::Boolean => gimli::DW_ATE_boolean,
        Encoding::Signed => gimli::DW_ATE_signed,
        Encoding::Unsigned => gimli::DW_ATE_unsigned,
        Encoding::SignedCharacter => gimli::DW_ATE_signed_char,
        Encoding::UnsignedCharacter => gimli::DW_ATE_unsigned_char,
        Encoding::Float => gimli::DW_ATE_float,
        Encoding::ComplexFloat => gimli::DW_ATE_complex_float,
        // DWARF has none, and this is gcc's choice.
        Encoding::ComplexInteger => gimli::DW_ATE_lo_user,
    }
}
