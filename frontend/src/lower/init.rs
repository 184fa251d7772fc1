//! The initialisers of automatic objects.
//!
//! An object that is mostly constants is copied from a read-only image, and one that is mostly zeros is
//! cleared; the stores that are left follow. A later store may overwrite an earlier one, so a constant joins
//! the image, or a zero is left out, only if it lies beyond every store that stays.

use super::function::Lowering;
use super::memory::Memory;
use super::place::Place;
use crate::tree::{ExprKind, InitialStore, Initializer, InitializerId};

/// Fewer constants than this are stored one by one, which the optimiser sees through best.
const IMAGE_MIN_CONSTANTS: usize = 12;
/// An image may have this many bytes for each constant that is not zero.
const IMAGE_BYTES_PER_CONSTANT: u64 = 32;

impl Lowering<'_, '_> {
    pub(super) fn initialize(&mut self, object: &Place, initializer: InitializerId) {
        let Initializer { clear, stores } = &self.unit.initializers[initializer];
        let size = self.types.size_of(object.ty);
        if let [InitialStore { offset: 0, bit_field: None, value }] = stores[..]
            && !clear
            && self.types.is_scalar(object.ty)
            && self.types.size_of(self.unit.type_of(value)) == size
        {
            let value = self.value(value);
            return self.write_value(self.tagged(object), value, object.ty);
        }

        let constants =
            stores.iter().filter(|store| self.constant_bits(store).is_some_and(|bits| bits != 0)).count();
        let has_image =
            constants >= IMAGE_MIN_CONSTANTS && size <= constants as u64 * IMAGE_BYTES_PER_CONSTANT;
        let mut image = vec![0; if has_image { size as usize } else { 0 }];
        let mut remaining = Vec::new();
        let mut stored_up_to = 0;
        for store in stores {
            let (start, width) = self.bit_range(store);
            match self.constant_bits(store).filter(|_| start >= stored_up_to) {
                Some(bits) if has_image => deposit(&mut image, start, width, bits),
                Some(0) if *clear => {}
                _ => {
                    stored_up_to = stored_up_to.max(start + width);
                    remaining.push(store);
                }
            }
        }

        if has_image {
            let align = object.memory.align.min(self.types.largest_alignment());
            let symbol = self.globals.constant(&image, align);
            let source = Memory::at(self.ir.func.global(symbol, 0), align);
            self.ir.copy(object.memory, source, size);
        } else if *clear {
            self.ir.clear(object.memory, size);
        }
        for store in remaining {
            let (memory, ty) = (object.memory.advanced(store.offset), self.unit.type_of(store.value));
            if store.bit_field.is_some() {
                let value = self.value(store.value);
                self.store(&Place::untagged(memory, ty, store.bit_field), value);
            } else {
                self.evaluate_into(store.value, memory);
            }
        }
    }

    fn constant_bits(&self, store: &InitialStore) -> Option<u128> {
        match self.unit.exprs[store.value].kind {
            ExprKind::Integer(bits) | ExprKind::Float(bits) => Some(bits.unsigned()),
            _ => None,
        }
    }

    /// The first bit that a store writes, and how many.
    fn bit_range(&self, store: &InitialStore) -> (u64, u64) {
        match store.bit_field {
            Some(field) => (8 * store.offset + u64::from(field.shift), field.width.into()),
            None => (8 * store.offset, 8 * self.types.size_of(self.unit.type_of(store.value))),
        }
    }
}

/// Writes the low `width` bits of `bits` at bit `start` of a little-endian image.
fn deposit(image: &mut [u8], start: u64, width: u64, bits: u128) {
    if start.is_multiple_of(8) && width.is_multiple_of(8) {
        let (start, length) = (start as usize / 8, width as usize / 8);
        return image[start..start + length].copy_from_slice(&bits.to_le_bytes()[..length]);
    }
    for index in 0..width {
        let (byte, bit) = (&mut image[((start + index) / 8) as usize], (start + index) % 8);
        *byte = *byte & !(1 << bit) | ((bits >> index) as u8 & 1) << bit;
    }
}
