//! The slots of variables and temporaries.
//!
//! Large objects whose lifetimes are apart share a slot, which keeps the frames of big switches and of code
//! that passes structs around small. Small ones never do: most will end up in registers, and a shared slot
//! would tie the fate of one to the address of another. Lifetimes nest, so the slots in use are a stack.

use psicc_middle::ir::{Function, Slot};

/// The largest object that has a slot to itself.
const PRIVATE_SIZE: u64 = 64;
/// How many free slots are compared to find the best.
const SEARCH_WIDTH: usize = 16;

#[derive(Default)]
pub(super) struct Frame {
    in_use: Vec<Slot>,
    free: Vec<Slot>,
}

/// The start of a scope or a statement.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Frame {
    /// A slot that is good until the latest mark is released.
    pub(super) fn take(&mut self, func: &mut Function, size: u64, align: u32) -> Slot {
        if size <= PRIVATE_SIZE {
            return func.add_slot(size, align);
        }
        let candidates = self.free.len().saturating_sub(SEARCH_WIDTH)..self.free.len();
        let closest = candidates.min_by_key(|&index| func.slots[self.free[index]].size.abs_diff(size));
        let slot = closest.map_or_else(|| func.add_slot(size, align), |index| self.free.swap_remove(index));
        let data = &mut func.slots[slot];
        (data.size, data.align) = (data.size.max(size), data.align.max(align));
        self.in_use.push(slot);
        slot
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.in_use.len())
    }

    pub(super) fn release(&mut self, mark: Mark) {
        self.free.extend(self.in_use.drain(mark.0..));
    }
}
