//! Constants as bytes in the target's memory: writing them into an object's image, and reading them back.

use std::ops::Range;

use super::{Constant, Real};
use crate::tree::{Relocation, StaticData};
use crate::types::{BitField, IntegerFormat, Type, Types};

impl StaticData {
    /// Writes a constant of type `ty`. Fails for an address in a bit-field.
    pub(crate) fn write(
        &mut self,
        types: &Types,
        offset: u64,
        bit_field: Option<BitField>,
        ty: Type,
        value: &Constant,
    ) -> Option<()> {
        let size = types.size_of(ty);
        match (value, bit_field) {
            (&Constant::Integer(value), Some(field)) => self.write_bits(offset, field, value),
            (_, Some(_)) => return None,
            (&Constant::Integer(value), None) => {
                self.write_bytes(offset, &value.to_le_bytes()[..size as usize])
            }
            (Constant::Float(value), None) => {
                self.write_bytes(offset, &value.bits.to_le_bytes()[..size as usize])
            }
            (&Constant::Address(address), None) => {
                self.clear(offset..offset + size);
                self.relocate(Relocation { offset, size: size as u8, address });
            }
            (Constant::Aggregate(data), None) => {
                self.clear(offset..offset + size);
                self.write_bytes(offset, &data.bytes);
                for &relocation in &data.relocations {
                    self.relocate(Relocation { offset: offset + relocation.offset, ..relocation });
                }
            }
        }
        Some(())
    }

    pub(crate) fn write_bytes(&mut self, offset: u64, bytes: &[u8]) {
        let range = offset..offset + bytes.len() as u64;
        if !self.relocations.is_empty() {
            self.relocations.drain(self.relocations_in(&range));
        }
        // Zeros past the end stay implicit, so that `char big[1 << 30] = {0}` costs nothing.
        if offset < self.bytes.len() as u64 || bytes.iter().any(|&byte| byte != 0) {
            self.bytes_mut(range).copy_from_slice(bytes);
        }
    }

    pub(crate) fn clear(&mut self, range: Range<u64>) {
        self.relocations.drain(self.relocations_in(&range));
        let stored = self.stored(&range);
        self.bytes[stored].fill(0);
    }

    fn write_bits(&mut self, offset: u64, field: BitField, value: i128) {
        let unit = self.bytes_mut(offset..offset + u64::from(field.unit_size));
        for bit in 0..usize::from(field.width) {
            let at = usize::from(field.shift) + bit;
            unit[at / 8] = unit[at / 8] & !(1 << (at % 8)) | ((value >> bit) as u8 & 1) << (at % 8);
        }
    }

    fn relocate(&mut self, relocation: Relocation) {
        let index = self.relocations.partition_point(|other| other.offset < relocation.offset);
        self.relocations.insert(index, relocation);
    }

    fn bytes_mut(&mut self, range: Range<u64>) -> &mut [u8] {
        if (self.bytes.len() as u64) < range.end {
            self.bytes.resize(range.end as usize, 0);
        }
        &mut self.bytes[range.start as usize..range.end as usize]
    }

    /// The part of a range that `bytes` holds.
    fn stored(&self, range: &Range<u64>) -> Range<usize> {
        let length = self.bytes.len() as u64;
        range.start.min(length) as usize..range.end.min(length) as usize
    }

    /// The indices of the relocations that overlap a range.
    fn relocations_in(&self, range: &Range<u64>) -> Range<usize> {
        let start = self.relocations.partition_point(|r| r.offset + u64::from(r.size) <= range.start);
        start..self.relocations.partition_point(|r| r.offset < range.end).max(start)
    }

    /// Reads a constant of type `ty`. Fails outside the object, and for a piece of an address.
    pub(crate) fn read(
        &self,
        types: &Types,
        offset: u64,
        bit_field: Option<BitField>,
        ty: Type,
    ) -> Option<Constant> {
        let size = bit_field.map_or(types.size_of(ty), |field| field.unit_size.into());
        let range = offset..offset.checked_add(size).filter(|&end| end <= self.size)?;
        let bytes = &self.bytes[self.stored(&range)];
        let relocations = &self.relocations[self.relocations_in(&range)];
        if relocations.iter().any(|r| r.offset < offset || r.offset + u64::from(r.size) > range.end) {
            return None;
        }
        let bits = |shift: usize, width: usize| {
            let bit = |at: usize| bytes.get(at / 8).map_or(0, |byte| i128::from(byte >> (at % 8) & 1));
            (0..width).fold(0, |value, index| value | bit(shift + index) << index)
        };
        match (types.integer_format(ty), types.float_format(ty), relocations) {
            (Some(format), _, []) => {
                let (shift, width) = bit_field.map_or((0, format.bits), |field| (field.shift, field.width));
                let format = IntegerFormat { bits: width, ..format };
                Some(Constant::Integer(format.wrap(bits(shift.into(), width.into()))))
            }
            (Some(_), _, [only]) if u64::from(only.size) == size => Some(Constant::Address(only.address)),
            (_, Some(format), []) => {
                Some(Constant::Float(Real { format, bits: bits(0, size as usize * 8) as u128 }))
            }
            (None, None, _) => {
                let relocations =
                    relocations.iter().map(|&r| Relocation { offset: r.offset - offset, ..r }).collect();
                Some(Constant::Aggregate(Box::new(StaticData { size, bytes: bytes.to_vec(), relocations })))
            }
            _ => None,
        }
    }
}
