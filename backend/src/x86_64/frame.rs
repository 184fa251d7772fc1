//! The stack frame: where each slot goes, and the code that makes the frame and takes it down.
//!
//! From the top: the return address, the frame pointer if there is one, the saved registers, the canary,
//! the slots, and room for outgoing arguments. Depths are measured down from the canonical frame address,
//! which is the caller's stack pointer and a multiple of 16. A function that calls nothing keeps its
//! slots in the red zone below the stack pointer if they fit.

use cranelift_entity::SecondaryMap;

use super::asm::{Address, Anchor, Cond, FramePlace, Inst, Item, Op, Size};
use super::registers::{CALLEE_SAVED, R11, RBP, RSP, dwarf_number};
use crate::Options;
use crate::emit::{Label, Unwind};
use crate::mir::{Function, PReg, Slot};

/// The guard below the stack is at least this large.
pub(super) const PAGE: i32 = 4096;
const RED_ZONE: u64 = 128;
/// Offsets in the frame, with any displacement added, have to fit in 32 bits.
const SIZE_LIMIT: u64 = (1 << 31) - (1 << 25);

/// What selection found out about the frame.
#[derive(Default)]
pub(super) struct FrameNeeds {
    pub frame_pointer: bool,
    /// The stack pointer moves after the prologue.
    pub is_dynamic: bool,
    /// The most bytes that a call passes on the stack, and the alignment that they need.
    pub outgoing: u32,
    pub align: u32,
    pub canary: Option<Slot>,
}

pub(super) struct Frame {
    /// The registers that are pushed, in order. A frame pointer is the first.
    saved: Vec<PReg>,
    frame_pointer: bool,
    /// The stack pointer's depth is not known, so the epilogue works from the frame pointer.
    is_dynamic: bool,
    depths: SecondaryMap<Slot, i32>,
    /// How far the stack pointer moves after the pushes.
    adjustment: i32,
    outgoing: i32,
    align: u32,
    probes: bool,
}

impl Frame {
    /// `None` if the frame is too large.
    pub(super) fn lay_out(function: &Function, needs: &FrameNeeds, options: &Options) -> Option<Frame> {
        let mut written = function.written_registers() & CALLEE_SAVED;
        if needs.frame_pointer {
            written.remove(RBP);
        }
        let saved: Vec<PReg> = needs.frame_pointer.then_some(RBP).into_iter().chain(written.iter()).collect();
        let pushed = 8 + 8 * saved.len() as u64;

        // Small slots go next to the register that addresses them, in reach of a one-byte displacement.
        // But nothing may lie between the canary and the arrays that it guards.
        let mut slots: Vec<Slot> = function.slots.keys().collect();
        slots.sort_by_key(|&slot| function.slots[slot].size);
        if !needs.frame_pointer || needs.canary.is_some() {
            slots.reverse();
        }
        slots.sort_by_key(|&slot| Some(slot) != needs.canary);
        let mut depths = SecondaryMap::with_capacity(slots.len());
        let mut depth = pushed;
        for slot in slots {
            let data = function.slots[slot];
            depth = depth
                .checked_add(data.size)
                .filter(|&end| end < SIZE_LIMIT)?
                .next_multiple_of(data.align.max(1).into());
            depths[slot] = depth as i32;
        }

        let calls = function.blocks.values().flat_map(|block| &block.insts).any(|inst| inst.is_call());
        let is_leaf = !calls && !needs.is_dynamic && needs.canary.is_none();
        let outgoing = needs.outgoing.next_multiple_of(needs.align);
        let bottom = match is_leaf {
            true if options.red_zone => depth.next_multiple_of(8).saturating_sub(RED_ZONE).max(pushed),
            true => depth.next_multiple_of(8),
            false => (depth + u64::from(outgoing)).next_multiple_of(16),
        };
        (bottom < SIZE_LIMIT).then_some(Frame {
            saved,
            frame_pointer: needs.frame_pointer,
            is_dynamic: needs.is_dynamic || needs.align > 16,
            depths,
            adjustment: (bottom - pushed) as i32,
            outgoing: outgoing as i32,
            align: needs.align,
            probes: options.stack_clash_protection,
        })
    }

    /// Where each slot is, from the canonical frame address.
    pub(super) fn into_slot_offsets(mut self) -> SecondaryMap<Slot, i32> {
        self.depths.values_mut().for_each(|depth| *depth = -*depth);
        self.depths
    }

    /// How many instructions the epilogue has.
    pub(super) fn epilogue_length(&self) -> usize {
        self.saved.len() + usize::from(self.adjustment != 0 || self.is_dynamic)
    }

    /// Whether there is a prologue to put off, and it may run when any register is in use.
    pub(super) fn may_open_late(&self) -> bool {
        self.epilogue_length() > 0 && !(self.probes && self.adjustment >= PAGE)
    }

    fn pushed(&self) -> i32 {
        8 + 8 * self.saved.len() as i32
    }

    /// The register that the frame is addressed from, and its depth.
    fn reference(&self, is_open: bool) -> (PReg, i32) {
        match is_open {
            false => (RSP, 8),
            true if self.frame_pointer => (RBP, 16),
            true => (RSP, self.pushed() + self.adjustment),
        }
    }

    /// Turns a place in the frame into a register and a displacement.
    pub(super) fn resolve(&self, address: Address, is_open: bool) -> Address {
        let Anchor::Frame(place) = address.anchor else { return address };
        let (register, depth) = self.reference(is_open);
        let (base, offset) = match place {
            FramePlace::Slot(slot) => (register, depth - self.depths[slot]),
            FramePlace::Incoming => (register, depth),
            FramePlace::Outgoing => (RSP, 0),
            FramePlace::AboveOutgoing => (RSP, self.outgoing),
        };
        Address { base: Some(base), anchor: Anchor::None, ..address.offset(offset) }
    }

    /// Says where the canonical frame address is, in code that runs with the frame open or not.
    pub(super) fn describe_address(&self, is_open: bool, out: &mut Vec<Item>) {
        let (register, depth) = self.reference(is_open);
        out.push(Item::Unwind(Unwind::Frame(dwarf_number(register), depth)));
    }

    /// Says where the caller's registers are, likewise.
    pub(super) fn describe_registers(&self, is_open: bool, out: &mut Vec<Item>) {
        for (&register, depth) in self.saved.iter().zip((16..).step_by(8)) {
            let register = dwarf_number(register);
            out.push(Item::Unwind(if is_open {
                Unwind::Saved(register, -depth)
            } else {
                Unwind::Restored(register)
            }));
        }
    }

    /// `spare_label` is for the loop that probes a large frame.
    pub(super) fn prologue(&self, spare_label: Label, out: &mut Vec<Item>) {
        for (&register, depth) in self.saved.iter().zip((16..).step_by(8)) {
            out.push(Inst::unary(Op::Push, Size::Quad, register).into());
            if !self.frame_pointer || register == RBP {
                out.push(Item::Unwind(Unwind::FrameOffset(depth)));
            }
            out.push(Item::Unwind(Unwind::Saved(dwarf_number(register), -depth)));
            if self.frame_pointer && register == RBP {
                out.push(Inst::binary(Op::Mov, Size::Quad, RBP, RSP).into());
                self.describe_address(true, out);
            }
        }
        let probed = if self.probes { self.adjustment / PAGE * PAGE } else { 0 };
        if probed > 0 {
            self.probe(probed, spare_label, out);
        }
        if self.adjustment > probed {
            out.push(Inst::binary(Op::Sub, Size::Quad, RSP, i64::from(self.adjustment - probed)).into());
            if !self.frame_pointer {
                out.push(Item::Unwind(Unwind::FrameOffset(self.pushed() + self.adjustment)));
            }
        }
        if self.align > 16 {
            out.push(Inst::binary(Op::And, Size::Quad, RSP, -i64::from(self.align)).into());
        }
    }

    /// Moves down a page at a time and touches each, so as not to leap over the guard. It destroys `r11`,
    /// which holds nothing at a function's entry.
    fn probe(&self, bytes: i32, again: Label, out: &mut Vec<Item>) {
        let described_from =
            |register| Item::Unwind(Unwind::Frame(dwarf_number(register), self.pushed() + bytes));
        out.push(Inst::binary(Op::Lea, Size::Quad, R11, Address::based(RSP, -bytes)).into());
        out.extend((!self.frame_pointer).then(|| described_from(R11)));
        out.push(Item::Label(again));
        out.push(Inst::binary(Op::Sub, Size::Quad, RSP, i64::from(PAGE)).into());
        out.push(Inst::binary(Op::Or, Size::Quad, Address::based(RSP, 0), 0).into());
        out.push(Inst::binary(Op::Cmp, Size::Quad, RSP, R11).into());
        out.push(Inst::branch(Cond::NotEqual, again).into());
        out.extend((!self.frame_pointer).then(|| described_from(RSP)));
    }

    /// The saved registers are not described as restored: their copies stay valid in the red zone.
    pub(super) fn epilogue(&self, out: &mut Vec<Item>) {
        if self.frame_pointer && self.saved.len() == 1 && self.epilogue_length() > 1 {
            out.push(Inst::bare(Op::Leave).into());
            return self.describe_address(false, out);
        }
        let note_depth = |depth, out: &mut Vec<Item>| {
            out.extend((!self.frame_pointer).then_some(Item::Unwind(Unwind::FrameOffset(depth))));
        };
        if self.is_dynamic {
            out.push(Inst::binary(Op::Lea, Size::Quad, RSP, Address::based(RBP, 16 - self.pushed())).into());
        } else if self.adjustment != 0 {
            out.push(Inst::binary(Op::Add, Size::Quad, RSP, i64::from(self.adjustment)).into());
            note_depth(self.pushed(), out);
        }
        for (index, &register) in self.saved.iter().enumerate().rev() {
            out.push(Inst::unary(Op::Pop, Size::Quad, register).into());
            note_depth(8 + 8 * index as i32, out);
        }
        if self.frame_pointer {
            self.describe_address(false, out);
        }
    }
}
