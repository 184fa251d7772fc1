//! The initialisers of automatic objects.
//!
//! An object that is mostly constants is copied from a read-only image, and one that is mostly zeros is
//! cleared; the stores that are left follow. A later store may overwrite an earlier one, so a constant joins
//! the image, or a zero is left out, only if it lies beyond every store that stays.

use super::function::Lowering;
use super::memory::Memory;
use super::place::Place;
use super::value::Rvalue;
use crate::tree::{ExprId, ExprKind, InitialStore, Initializer, InitializerId};
use crate::types::{BitField, Qualifiers, Type};

/// Fewer constants than this are stored one by one, which the optimiser sees through best.
const IMAGE_MIN_CONSTANTS: usize = 12;
/// An image may have this many bytes for each constant that is not zero.
const IMAGE_BYTES_PER_CONSTANT: u64 = 32;

/// A compound literal of at most this many bytes is built apart and copied, which the optimiser undoes.
const LARGEST_COPIED_LITERAL: u64 = 128;

/// One step of writing a compound literal whose values have been evaluated, with its offset.
enum Step {
    Clear(u64, u64),
    Store(u64, Option<BitField>, Type, Rvalue),
}

impl Lowering<'_, '_> {
    /// The initialiser of the large compound literal that an expression reads.
    pub(super) fn large_literal(&self, expr: ExprId) -> Option<InitializerId> {
        let ExprKind::Load(place) = self.unit.exprs[expr].kind else { return None };
        let ExprKind::Temporary { initializer, .. } = self.unit.exprs[place].kind else { return None };
        let ty = self.unit.type_of(place);
        let is_large =
            self.types.size_of(ty) > LARGEST_COPIED_LITERAL && ty.unqualified() == self.unit.type_of(expr);
        (is_large && !ty.is_volatile()).then_some(initializer)
    }

    /// `place = (T){...}` without a copy on the stack. The values may read the place, so all of them are
    /// evaluated before it changes. That pays only if they are few for the size of the literal.
    pub(super) fn assign_literal(&mut self, place: ExprId, value: ExprId) -> Option<Place> {
        let (literal, ty) = (self.large_literal(value)?, self.unit.type_of(place));
        let count = self.unit.initializers[literal].stores.len() as u64;
        if ty.qualifiers().intersects(Qualifiers::VOLATILE | Qualifiers::ATOMIC | Qualifiers::SPACE)
            || count * IMAGE_BYTES_PER_CONSTANT > self.types.size_of(ty)
        {
            return None;
        }
        let mut steps = Vec::new();
        self.evaluate_literal(literal, 0, ty, &mut steps);
        let place = self.used_place(place, super::sanitize::Usage::Store);
        for step in steps {
            match step {
                Step::Clear(offset, size) => self.ir.clear(place.memory.advanced(offset), size),
                Step::Store(offset, bit_field, ty, value) => {
                    self.store(&Place::untagged(place.memory.advanced(offset), ty, bit_field), value)
                }
            }
        }
        Some(place)
    }

    fn evaluate_literal(&mut self, literal: InitializerId, start: u64, ty: Type, steps: &mut Vec<Step>) {
        let Initializer { clear, stores } = &self.unit.initializers[literal];
        steps.extend(clear.then(|| Step::Clear(start, self.types.size_of(ty))));
        for &InitialStore { offset, bit_field, value } in stores {
            let ty = self.unit.type_of(value);
            if let Some(inner) = self.large_literal(value) {
                self.evaluate_literal(inner, start + offset, ty, steps);
                continue;
            }
            let (is_fixed, value) = (self.reads_constant(value), self.value(value));
            let value = if is_fixed { value } else { self.detach(value, ty) };
            steps.push(Step::Store(start + offset, bit_field, ty, value));
        }
    }

    fn reads_constant(&self, value: ExprId) -> bool {
        let ExprKind::Load(place) = self.unit.exprs[value].kind else { return false };
        match self.unit.exprs[place].kind {
            ExprKind::Symbol(id) => self.unit.symbols[id].ty.is_const(),
            kind => matches!(kind, ExprKind::String(_)),
        }
    }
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
            _ if store.bit_field.is_some_and(|field| field.is_big_endian) => None,
            ExprKind::Integer(bits) | ExprKind::Float(bits) => Some(bits.unsigned()),
            _ => None,
        }
    }

    /// The first bit that a store writes, and how many.
    fn bit_range(&self, store: &InitialStore) -> (u64, u64) {
        match store.bit_field {
            Some(field) if field.is_big_endian => (8 * store.offset, 8 * u64::from(field.unit_size)),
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
