//! Reading and writing runs of bits: bit-fields, and the odd-sized pieces of aggregates.
//!
//! The access unit is cut into chunks of 8, 4, 2 and 1 bytes, and each chunk that holds some of the bits is
//! accessed once. Outside packed records there is just one. No byte beyond the unit is touched.

use psicc_middle::ir::{Op, Type, Value};

use super::emitter::Emitter;
use super::memory::Memory;
use super::wide::Wide;
use crate::types::BitField;

/// The chunks that overlap the field, as their offsets in bytes and their types.
fn chunks(field: BitField) -> impl Iterator<Item = (u64, Type)> {
    let (first, end) = (u64::from(field.shift), u64::from(field.shift) + u64::from(field.width));
    let mut next = 0;
    std::iter::from_fn(move || {
        let left = u64::from(field.unit_size) - next;
        let ty = Type::int_of_bytes(1 << left.min(8).checked_ilog2()?)?;
        let offset = next;
        next += u64::from(ty.bytes());
        Some((offset, ty))
    })
    .filter(move |&(offset, ty)| 8 * offset < end && 8 * offset + u64::from(ty.bits()) > first)
}

/// A type that holds both a chunk and the field's value.
fn working_type(field: BitField, value: Type) -> Type {
    if field.unit_size > 4 || value == Type::I64 { Type::I64 } else { Type::I32 }
}

/// The low 64 bits of a wider field, and the rest.
fn halves(field: BitField) -> (BitField, BitField) {
    (BitField { width: 64, ..field }, BitField { shift: field.shift + 64, width: field.width - 64, ..field })
}

/// All the bits of up to eight bytes.
pub(super) fn whole_bytes(size: u64) -> BitField {
    BitField { unit_size: size as u8, shift: 0, width: 8 * size as u8, is_big_endian: false }
}

/// Where a chunk of a big-endian unit lies.
fn mirrored(unit: Memory, field: BitField, offset: u64, chunk: Type) -> Memory {
    unit.advanced(u64::from(field.unit_size) - offset - u64::from(chunk.bytes()))
}

impl Emitter<'_> {
    fn read_chunk(&mut self, unit: Memory, field: BitField, offset: u64, chunk: Type) -> Value {
        match field.is_big_endian {
            true => self.read_reversed(chunk, mirrored(unit, field, offset, chunk)),
            false => self.read(chunk, unit.advanced(offset)),
        }
    }

    pub(super) fn read_bits(&mut self, unit: Memory, field: BitField, ty: Type, signed: bool) -> Value {
        let work = working_type(field, ty);
        // A signed field is gathered at the top, from where one shift extends it.
        let position = if signed { i64::from(work.bits()) - i64::from(field.width) } else { 0 };
        let mut gathered = None;
        let mut end = 0;
        for (offset, chunk) in chunks(field) {
            let bits = self.read_chunk(unit, field, offset, chunk);
            let bits = self.resize(bits, work, false);
            let bits = self.shift_by(bits, 8 * offset as i64 - i64::from(field.shift) + position);
            gathered = Some(gathered.map_or(bits, |lower| self.binary(Op::Or, lower, bits)));
            end = 8 * offset + u64::from(chunk.bits());
        }
        let mut value = gathered.expect("a field has bits");
        if position > 0 {
            value = self.binary_imm(Op::AShr, value, position);
        } else if end > u64::from(field.shift) + u64::from(field.width) {
            value = self.extend_in_place(value, field.width.into(), false);
        }
        self.resize(value, ty, signed)
    }

    pub(super) fn write_bits(&mut self, unit: Memory, field: BitField, value: Value) {
        let value = self.resize(value, working_type(field, self.ty(value)), false);
        let ones = u64::MAX >> (64 - field.width);
        for (offset, chunk) in chunks(field) {
            let distance = i64::from(field.shift) - 8 * offset as i64;
            let mask = chunk.mask() & if distance >= 0 { ones << distance } else { ones >> -distance };
            let bits = self.shift_by(value, distance);
            let mut bits = self.resize(bits, chunk, false);
            if mask != chunk.mask() {
                let old = self.read_chunk(unit, field, offset, chunk);
                let kept = self.binary_imm(Op::And, old, !mask as i64);
                let new = self.binary_imm(Op::And, bits, mask as i64);
                bits = self.binary(Op::Or, kept, new);
            }
            match field.is_big_endian {
                true => self.write_reversed(mirrored(unit, field, offset, chunk), bits),
                false => self.write(unit.advanced(offset), bits),
            }
        }
    }

    pub(super) fn read_wide_bits(&mut self, unit: Memory, field: BitField, signed: bool) -> Wide {
        if field.width <= 64 {
            let low = self.read_bits(unit, field, Type::I64, signed);
            return self.widen(low, signed);
        }
        let (low, high) = halves(field);
        Wide {
            low: self.read_bits(unit, low, Type::I64, false),
            high: self.read_bits(unit, high, Type::I64, signed),
        }
    }

    pub(super) fn write_wide_bits(&mut self, unit: Memory, field: BitField, value: Wide) {
        if field.width <= 64 {
            return self.write_bits(unit, field, value.low);
        }
        let (low, high) = halves(field);
        self.write_bits(unit, low, value.low);
        self.write_bits(unit, high, value.high);
    }
}
