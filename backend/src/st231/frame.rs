//! The layout of the stack frame.
//!
//! ```text
//! arguments in memory                    entry sp + 16
//! arguments from registers, if needed    entry sp - 16
//! objects, the smallest lowest
//! spill slots
//! saved registers
//! outgoing arguments                     sp + 16
//! the callee's scratch area              sp
//! ```
//!
//! What is used most lies lowest, where a short offset reaches it. The frame extends into the scratch
//! area that the caller left, so a small leaf function does not move the stack pointer at all.

use cranelift_entity::SecondaryMap;

use super::isa::{Immediate, Op};
use super::registers::{ARGUMENT_REGISTERS, CALLEE_SAVED, FRAME_POINTER, LINK, STACK_POINTER};
use super::tables::FrameNeeds;
use super::{SCRATCH_AREA, STACK_ALIGN};
use crate::mir::{Anchor, Function, PReg, Slot};

pub(super) struct Frame {
    /// How far the prologue moves the stack pointer.
    pub(super) size: i32,
    /// The register that slots are addressed from.
    pub(super) base: PReg,
    /// Each register that is saved, and where.
    pub(super) saved: Vec<(PReg, i32)>,
    offsets: SecondaryMap<Slot, i32>,
}

impl Frame {
    /// `None` if the frame is too large to address.
    pub(super) fn lay_out(func: &Function, needs: &FrameNeeds) -> Option<Frame> {
        let insts = || func.blocks.values().flat_map(|data| &data.insts);
        // Inline assembly that destroys the link register may hold a call.
        let calls = insts().any(|inst| inst.is_call() || inst.clobbers.contains(LINK));
        let mut to_save = func.written_registers() & CALLEE_SAVED;
        if needs.is_dynamic {
            to_save.insert(FRAME_POINTER);
        }
        let jumps_through_link =
            insts().any(|inst| [Op::GotoIndirect, Op::GotoTable].map(Op::opcode).contains(&inst.opcode));
        let link = (calls || jumps_through_link).then_some(LINK);

        let outgoing_end =
            if calls { (SCRATCH_AREA + needs.outgoing_bytes).next_multiple_of(STACK_ALIGN) } else { 0 };
        let mut end = u64::from(outgoing_end);
        let mut reserve = |size: u64, align: u32| {
            let offset = end.checked_next_multiple_of(align.max(1).into())?;
            end = offset.checked_add(size)?;
            i32::try_from(offset).ok()
        };
        // The link register comes first because returning waits longest for it.
        let saved = link.into_iter().chain(to_save.iter()).map(|register| Some((register, reserve(4, 4)?)));
        let saved = saved.collect::<Option<_>>()?;
        let mut slots: Vec<_> = func.slots.iter().collect();
        slots.sort_by_key(|(_, data)| (!data.is_spill, data.size));
        let mut offsets = SecondaryMap::new();
        for (slot, data) in slots {
            offsets[slot] = reserve(data.size, data.align)?;
        }

        let home_bytes = 4 * ARGUMENT_REGISTERS;
        let above = if needs.homes_arguments { home_bytes } else { 0 };
        let size = end.checked_add(above.into())?.saturating_sub(SCRATCH_AREA.into());
        let size = i32::try_from(size.checked_next_multiple_of(STACK_ALIGN.into())?).ok()?;
        offsets[needs.arguments] = size - (home_bytes - SCRATCH_AREA) as i32;
        offsets[needs.outgoing_end] = outgoing_end as i32;
        Some(Frame {
            size,
            base: if needs.is_dynamic { FRAME_POINTER } else { STACK_POINTER },
            saved,
            offsets,
        })
    }

    pub(super) fn offset(&self, slot: Slot) -> i32 {
        self.offsets[slot]
    }

    /// Where each slot is from the canonical frame address, which is the stack pointer at the entry.
    pub(super) fn into_slot_offsets(mut self) -> SecondaryMap<Slot, i32> {
        self.offsets.values_mut().for_each(|offset| *offset -= self.size);
        self.offsets
    }

    /// An immediate with its slot, if it has one, turned into a number.
    pub(super) fn resolve(&self, immediate: Immediate) -> Immediate {
        match immediate.anchor {
            Anchor::Slot(slot) => Immediate::constant(self.offset(slot)).plus(immediate.offset),
            _ => immediate,
        }
    }
}
