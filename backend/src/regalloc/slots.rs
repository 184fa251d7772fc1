//! Spill slots, which values share when their lifetimes do not overlap, and the instructions that reach them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::layout::{Point, Span};
use crate::mir::collections::Dense;
use crate::mir::{Function, Inst, Opcode, Operand, Payload, Place, Slot, SlotData, VReg};

pub(super) fn new_spill_slot(function: &mut Function, size: u8) -> Slot {
    function.slots.push(SlotData { size: size.into(), align: size.into(), is_spill: true })
}

/// Gives each of the values a slot of its size. Where `setjmp` is called, no lifetime is ever over.
pub(super) fn share_slots(function: &mut Function, mut lifetimes: Vec<(VReg, Span)>) -> Dense<Option<Slot>> {
    lifetimes.sort_unstable_by_key(|&(vreg, span)| (span.from, vreg));
    let mut slots = Dense::new(function.vregs.len(), None);
    let mut by_size: [BinaryHeap<Reverse<(Point, Slot)>>; u8::BITS as usize] = Default::default();
    for (vreg, span) in lifetimes {
        let size = function.vregs[vreg].size;
        let taken = &mut by_size[size.trailing_zeros() as usize];
        let slot = match taken.peek() {
            Some(&Reverse((until, slot))) if until <= span.from && !function.calls_setjmp => {
                taken.pop();
                slot
            }
            _ => new_spill_slot(function, size),
        };
        taken.push(Reverse((span.to, slot)));
        slots[vreg] = Some(slot);
    }
    slots
}

/// A copy, swap, spill or reload of `width` bytes.
pub(super) fn transfer(opcode: Opcode, to: Operand, from: Operand, width: u8) -> Inst {
    Inst::new(opcode, [to, from]).with_payload(Payload { width, ..Payload::default() })
}

pub(super) fn spill(slot: Slot, from: Operand, width: u8) -> Inst {
    transfer(Opcode::SPILL, Operand::write(from.vreg).at(Place::Slot(slot)), from, width)
}

pub(super) fn reload(to: Operand, slot: Slot, width: u8) -> Inst {
    transfer(Opcode::RELOAD, to, Operand::read(to.vreg).at(Place::Slot(slot)), width)
}
