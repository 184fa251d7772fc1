//! Clearing the padding of an object: the bits that are no part of any member's value.

use std::collections::BTreeMap;

use psicc_middle::ir::{self, Op};

use super::function::Lowering;
use super::memory::Memory;
use crate::types::{FloatFormat, Type, TypeKind, Types};

/// An array with more elements is cleared in a loop. In a union, all of it counts as value.
const MOST_ELEMENTS: u64 = 64;
/// How many of the x87's 16 bytes are value.
const X87_BYTES: u64 = 10;

/// The most members and elements that are looked at. Nested records can double their number with each line.
pub(super) const MOST_PARTS: u32 = 1 << 18;

/// The bits of an object that hold values.
#[derive(Default)]
struct Used {
    /// Ranges of bytes, in any order.
    bytes: Vec<(u64, u64)>,
    /// For bytes with bit-fields, their bits.
    bits: BTreeMap<u64, u8>,
    /// The long arrays, which count as used but may have padding in each element.
    arrays: Vec<(u64, Type)>,
    parts: u32,
}

impl Used {
    fn add(&mut self, types: &Types, ty: Type, start: u64, in_union: bool) {
        let size = types.size_of(ty);
        self.parts += 1;
        match types.kind(ty) {
            _ if size == 0 || self.parts > MOST_PARTS => {}
            TypeKind::Record(id) => {
                for field in types.fields_of(id) {
                    match (field.bit_field, field.name) {
                        (None, _) => self.add(
                            types,
                            field.ty,
                            start + field.offset,
                            in_union || types.records[id].is_union,
                        ),
                        (Some(bits), Some(_)) => self.add_bits(start + field.offset, bits.shift, bits.width),
                        (Some(_), None) => {}
                    }
                }
            }
            TypeKind::Array { element, .. } | TypeKind::Complex(element)
                if may_have_padding(types, element) =>
            {
                let each = types.size_of(element);
                if size / each <= MOST_ELEMENTS {
                    (0..size / each)
                        .for_each(|index| self.add(types, element, start + index * each, in_union));
                } else {
                    self.bytes.push((start, start + size));
                    self.arrays.extend((!in_union).then_some((start, ty)));
                }
            }
            TypeKind::BitInt(format) => self.add_bits(start, 0, format.bits),
            _ if types.float_format(ty) == Some(FloatFormat::X87) => {
                self.bytes.push((start, start + X87_BYTES))
            }
            _ => self.bytes.push((start, start + size)),
        }
    }

    fn add_bits(&mut self, start: u64, shift: u8, width: u8) {
        for bit in u64::from(shift)..u64::from(shift) + u64::from(width) {
            *self.bits.entry(start + bit / 8).or_default() |= 1 << (bit % 8);
        }
    }
}

fn may_have_padding(types: &Types, ty: Type) -> bool {
    match types.kind(ty) {
        TypeKind::Array { element, .. } | TypeKind::Complex(element) => may_have_padding(types, element),
        TypeKind::Record(_) | TypeKind::BitInt(_) => true,
        _ => types.float_format(ty) == Some(FloatFormat::X87),
    }
}

impl Lowering<'_, '_> {
    /// False if the object has too many parts.
    pub(super) fn clear_padding(&mut self, object: Memory, ty: Type) -> bool {
        let (mut used, size) = (Used::default(), self.types.size_of(ty));
        used.add(self.types, ty, 0, false);
        if used.parts > MOST_PARTS {
            return false;
        }
        used.bytes.sort_unstable();
        let mut cleared_to = 0;
        for (start, end) in used.bytes.into_iter().chain([(size, size)]) {
            for (&byte, &mask) in used.bits.range(cleared_to..start.max(cleared_to)) {
                self.ir.clear(object.advanced(cleared_to), byte - cleared_to);
                let old = self.ir.read(ir::Type::I8, object.advanced(byte));
                let kept = self.ir.binary_imm(Op::And, old, mask.into());
                self.ir.write(object.advanced(byte), kept);
                cleared_to = byte + 1;
            }
            self.ir.clear(object.advanced(cleared_to), start.saturating_sub(cleared_to));
            cleared_to = cleared_to.max(end);
        }
        let mut is_done = true;
        for (start, array) in used.arrays {
            let element = self.types.element(array).expect("it is an array");
            let each = self.types.size_of(element);
            self.counted_loop(self.types.size_of(array) / each, |this, index| {
                let memory = this.element_memory(object.advanced(start), each, index);
                is_done &= this.clear_padding(memory, element);
            });
        }
        is_done
    }
}
