//! Constants as bytes in the target's memory: writing them into an object's image, and reading them back.

use std::ops::Range;

use super::{Constant, Real};
use crate::tree::{Relocation, StaticData};
use crate::types::{BitField, IntegerFormat, Type, Types};

/// In bytes: the access unit of a packed bit-field of 128 bits.
const LARGEST_SCALAR: usize = 17;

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
                self.relocations.insert(offset, Relocation { size: size as u8, address });
            }
            (Constant::Aggregate(data), None) => {
                self.clear(offset..offset + size);
                data.bytes.runs().for_each(|(start, run)| self.bytes.write(offset + start, run));
                self.relocations.extend(data.relocations.iter().map(|(at, &it)| (offset + at, it)));
            }
        }
        Some(())
    }

    pub(crate) fn write_bytes(&mut self, offset: u64, bytes: &[u8]) {
        self.forget_relocations(offset..offset + bytes.len() as u64);
        self.bytes.write(offset, bytes);
    }

    pub(crate) fn clear(&mut self, range: Range<u64>) {
        self.forget_relocations(range.clone());
        self.bytes.clear(range);
    }

    fn write_bits(&mut self, offset: u64, field: BitField, value: i128) {
        let unit = &mut [0; LARGEST_SCALAR][..field.unit_size.into()];
        self.bytes.read(offset, unit);
        for bit in 0..usize::from(field.width) {
            let at = usize::from(field.shift) + bit;
            let byte = if field.is_big_endian { unit.len() - 1 - at / 8 } else { at / 8 };
            unit[byte] = unit[byte] & !(1 << (at % 8)) | ((value >> bit) as u8 & 1) << (at % 8);
        }
        self.bytes.write(offset, unit);
    }

    fn forget_relocations(&mut self, range: Range<u64>) {
        while !self.relocations.is_empty() {
            let Some((offset, _)) = self.relocations_in(range.clone()).next() else { return };
            self.relocations.remove(&offset);
        }
    }

    /// The relocations that overlap a range, with their offsets.
    fn relocations_in(&self, range: Range<u64>) -> impl Iterator<Item = (u64, Relocation)> {
        let near = self.relocations.range(range.start.saturating_sub(LARGEST_SCALAR as u64)..range.end);
        near.map(|(&at, &it)| (at, it)).filter(move |(at, it)| at + u64::from(it.size) > range.start)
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
        let relocations: Vec<_> = self.relocations_in(range.clone()).collect();
        if relocations.iter().any(|&(at, it)| at < offset || at + u64::from(it.size) > range.end) {
            return None;
        }
        let bits = |shift: usize, width: usize| {
            let bytes = &mut [0; LARGEST_SCALAR][..size as usize];
            self.bytes.read(offset, bytes);
            if bit_field.is_some_and(|field| field.is_big_endian) {
                bytes.reverse();
            }
            let bit = |at: usize| i128::from(bytes[at / 8] >> (at % 8) & 1);
            (0..width).fold(0, |value, index| value | bit(shift + index) << index)
        };
        match (types.integer_format(ty), types.float_format(ty), &relocations[..]) {
            (Some(format), _, []) => {
                let (shift, width) = bit_field.map_or((0, format.bits), |field| (field.shift, field.width));
                let format = IntegerFormat { bits: width, ..format };
                Some(Constant::Integer(format.wrap(bits(shift.into(), width.into()))))
            }
            (Some(_), _, [(_, only)]) if u64::from(only.size) == size => {
                Some(Constant::Address(only.address))
            }
            (_, Some(format), []) => {
                Some(Constant::Float(Real { format, bits: bits(0, size as usize * 8) as u128 }))
            }
            (None, None, _) => {
                let relocations = relocations.iter().map(|&(at, it)| (at - offset, it)).collect();
                Some(Constant::Aggregate(Box::new(StaticData {
                    size,
                    bytes: self.bytes.slice(range),
                    relocations,
                })))
            }
            _ => None,
        }
    }
}
