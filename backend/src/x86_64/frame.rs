//! The stack frame: where each slot goes, and the code that makes the frame and takes it down.
//!
//! From the top: the return address, the frame pointer if there is one, the saved registers, the canary,
//! the slots, and room for outgoing arguments. Depths are measured down from the canonical frame address,
//! which is the caller's stack pointer and a multiple of 16. A function that calls nothing keeps its
//! slots in the red zone below the stack pointer if they fit.
//!
//! Where callers may misalign the stack, the prologue rounds the stack pointer down. The frame pointer then
//! reaches only the incoming arguments. Slots are addressed from the stack pointer or, if that moves, from a copy
//! of it in a *base pointer*. The same rounding aligns the slots of vectors of 256 and 512 bits, where selection has
//! kept the frame pointer free for that.

use cranelift_entity::SecondaryMap;
use psicc_middle::ir::{Convention, Thunk};
use psicc_middle::machine::x86_64::features::{AVX, AVX512BW, AVX512F};
use psicc_middle::machine::x86_64::simd::Simd;

use super::asm::{Address, Anchor, Cond, FramePlace, Inst, Item, Op, Size};
use super::registers::{CALLEE_SAVED, R10, R11, R15, RBP, RSP, dwarf_number, is_general, is_mask, is_upper};
use super::types::mask_move;
use crate::Error;
use crate::emit::{Label, StackUse, Unwind};
use crate::mir::{Constraint, Function, Loc, PReg, RegClass, RegSet, Slot};
use crate::target::Context;

/// The guard below the stack is at least this large.
pub(super) const PAGE: i32 = 4096;
/// The stack's alignment at a call, by the ABI.
const ABI_ALIGN: u32 = 16;
/// The most that a slot can have.
pub(super) const VECTOR_ALIGN: u32 = 64;
pub(super) const BASE_POINTER: PReg = R15;
const RED_ZONE: u64 = 128;
/// Offsets in the frame, with any displacement added, have to fit in 32 bits.
pub(super) const SIZE_LIMIT: u64 = (1 << 31) - (1 << 25);

/// What selection found out about the frame.
#[derive(Default)]
pub(super) struct FrameNeeds {
    has_base_pointer: bool,
    pub frame_pointer: bool,
    /// The stack pointer moves after the prologue.
    pub is_dynamic: bool,
    /// The most bytes that a call passes on the stack, and the alignment that they need.
    pub outgoing: u32,
    pub align: u32,
    /// The bytes of its own arguments on the stack.
    pub incoming: u32,
    pub canary: Option<Slot>,
    /// It relies on more alignment than its callers promise.
    is_realigned: bool,
    /// Slots get up to [`VECTOR_ALIGN`], and if any asks for more than the ABI's, the frame is realigned.
    pub aligns_vectors: bool,
}

impl FrameNeeds {
    /// Keeps the registers that address the frame out of allocation, once all else is selected.
    pub(super) fn reserve_registers(
        &mut self,
        function: &mut Function,
        context: &Context,
    ) -> Result<(), Error> {
        let insts = || function.blocks.values().flat_map(|block| &block.insts);
        if let Some(given) = context.options.incoming_stack_align.filter(|&given| given < ABI_ALIGN) {
            let at_calls = context.options.module.preferred_stack_align.unwrap_or(ABI_ALIGN);
            self.is_realigned = self.is_dynamic
                || function.slots.values().any(|slot| slot.align > given)
                || function.vregs.values().any(|vreg| vreg.class == RegClass::Vector)
                || (at_calls > given && insts().any(|inst| inst.is_call()));
            self.frame_pointer |= self.is_realigned;
        }
        if self.is_realigned && self.is_dynamic {
            let names_it = |inst: &&crate::mir::Inst| {
                inst.clobbers.contains(BASE_POINTER)
                    || inst
                        .operands
                        .iter()
                        .any(|operand| operand.constraint == Constraint::Fixed(BASE_POINTER))
            };
            if let Some(inst) = insts().find(names_it) {
                return Err(
                    context.error(inst.loc, "this cannot use r15, which addresses the realigned frame here")
                );
            }
            if function.reserved.contains(BASE_POINTER) {
                return Err(
                    context.error(Loc::NONE, "r15 is set aside, but has to address the realigned frame here")
                );
            }
            function.reserved.insert(BASE_POINTER);
            self.has_base_pointer = true;
        }
        if self.frame_pointer || self.aligns_vectors {
            function.reserved.insert(RBP);
        }
        Ok(())
    }
}

pub(super) struct Frame {
    /// The registers that are pushed, in order. A frame pointer is the first.
    saved: Vec<PReg>,
    /// The vector registers that are saved, each with its depth.
    saved_vectors: Vec<(PReg, i32)>,
    /// How much of each, and the move for a mask register.
    saved_width: (Size, Simd),
    frame_pointer: bool,
    /// In a realigned frame, the register that slots are addressed from.
    slot_base: Option<PReg>,
    /// The stack pointer's depth is not known, so the epilogue works from the frame pointer.
    is_dynamic: bool,
    depths: SecondaryMap<Slot, i32>,
    /// How far the stack pointer moves after the pushes.
    adjustment: i32,
    outgoing: i32,
    align: u32,
    probes: bool,
    pub usage: StackUse,
}

impl Frame {
    pub(super) fn lay_out(
        function: &Function,
        needs: &FrameNeeds,
        context: &Context,
    ) -> Result<Frame, Error> {
        let frame = Frame::within_limit(function, needs, context).ok_or_else(|| {
            context.error(
                Loc::NONE,
                "the local objects and stack arguments need more than the limit of 2 GiB of stack",
            )
        })?;
        if context.options.is_naked && frame.epilogue_length() > 0 {
            return Err(context.error(Loc::NONE, "a naked function cannot have code that needs a frame"));
        }
        Ok(frame)
    }

    fn within_limit(function: &Function, needs: &FrameNeeds, context: &Context) -> Option<Frame> {
        let (options, limit) = (context.options, if needs.aligns_vectors { VECTOR_ALIGN } else { ABI_ALIGN });
        let slot_align = function.slots.values().map(|slot| slot.align.min(limit)).fold(ABI_ALIGN, u32::max);
        let is_realigned = needs.is_realigned || slot_align > ABI_ALIGN;
        let (frame_pointer, align) = (needs.frame_pointer || is_realigned, needs.align.max(slot_align));
        let has_base_pointer = needs.has_base_pointer;
        let mut written = function.written_registers();
        if options.stack_clash_protection || options.branches_through_registers() {
            written |= RegSet::of(&[R10, R11]);
        }
        written &= if options.is_naked { RegSet::EMPTY } else { function.preserved.unwrap_or(CALLEE_SAVED) };
        if has_base_pointer {
            written.insert(BASE_POINTER);
        }
        if frame_pointer {
            written.remove(RBP);
        }
        let general = written.iter().filter(|&register| is_general(register));
        let saved: Vec<PReg> = frame_pointer.then_some(RBP).into_iter().chain(general).collect();
        let pushed = 8 + 8 * saved.len() as u64;

        // Small slots go next to the register that addresses them, in reach of a one-byte displacement.
        // But nothing may lie between the canary and the arrays that it guards.
        let mut slots: Vec<Slot> = function.slots.keys().collect();
        slots.sort_by_key(|&slot| function.slots[slot].size);
        if !frame_pointer || is_realigned || needs.canary.is_some() {
            slots.reverse();
        }
        slots.sort_by_key(|&slot| Some(slot) != needs.canary);
        let mut depths = SecondaryMap::with_capacity(slots.len());
        let has = |feature| options.features.contains(feature);
        let width: u32 = match context.function.signature.convention {
            Convention::PreserveAll if has(AVX) => 32 << u32::from(has(AVX512F)),
            _ => 16,
        };
        let vectors = written.iter().filter(|&register| {
            !is_general(register) && (has(AVX512F) || !(is_mask(register) || is_upper(register)))
        });
        let saved_vectors: Vec<(PReg, i32)> =
            vectors.zip((pushed as i32 + width as i32..).step_by(width as usize)).collect();
        let mut depth = pushed + u64::from(width) * saved_vectors.len() as u64;
        for slot in slots {
            let data = function.slots[slot];
            depth = depth
                .checked_add(data.size)
                .filter(|&end| end < SIZE_LIMIT)?
                .next_multiple_of(data.align.clamp(1, limit).into());
            depths[slot] = depth as i32;
        }

        let calls = function.blocks.values().flat_map(|block| &block.insts).any(|inst| inst.is_call());
        let is_leaf =
            !calls && !needs.is_dynamic && needs.canary.is_none() && needs.outgoing == 0 && !is_realigned;
        // A thunk makes a call, even for a jump.
        let has_red_zone =
            options.module.red_zone && options.indirect_branch == Thunk::Keep && saved_vectors.is_empty();
        let outgoing = u64::from(needs.outgoing).next_multiple_of(needs.align.into());
        let bottom = match is_leaf {
            true if has_red_zone => depth.next_multiple_of(8).saturating_sub(RED_ZONE).max(pushed),
            true => depth.next_multiple_of(8),
            false => (depth + outgoing).next_multiple_of(if is_realigned { align.into() } else { 16 }),
        };
        (bottom + u64::from(needs.incoming) < SIZE_LIMIT).then_some(Frame {
            saved,
            saved_vectors,
            saved_width: (Size::of_vector(width), mask_move(has(AVX512BW))),
            slot_base: is_realigned.then_some(if has_base_pointer { BASE_POINTER } else { RSP }),
            frame_pointer,
            is_dynamic: needs.is_dynamic || align > ABI_ALIGN || is_realigned,
            depths,
            adjustment: (bottom - pushed) as i32,
            outgoing: outgoing as i32,
            align,
            probes: options.stack_clash_protection,
            usage: StackUse { bytes: bottom.max(depth) as u32, is_dynamic: needs.is_dynamic },
        })
    }

    /// What the canonical frame address is rounded down to before slots are counted from it.
    pub(super) fn realignment(&self) -> u32 {
        if self.slot_base.is_some() { self.align } else { 1 }
    }

    /// Where each slot is, from the canonical frame address.
    pub(super) fn into_slot_offsets(mut self) -> SecondaryMap<Slot, i32> {
        self.depths.values_mut().for_each(|depth| *depth = -*depth);
        self.depths
    }

    /// How many instructions the epilogue has.
    pub(super) fn epilogue_length(&self) -> usize {
        self.saved.len() + self.saved_vectors.len() + usize::from(self.adjustment != 0 || self.is_dynamic)
    }

    /// Whether there is a prologue to put off, and it may run when any register is in use.
    pub(super) fn may_open_late(&self) -> bool {
        self.epilogue_length() > 0
            && self.saved.iter().all(|&register| CALLEE_SAVED.contains(register))
            && self.saved_vectors.is_empty()
            && !(self.probes && self.adjustment >= PAGE)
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
            FramePlace::Slot(slot) if let Some(base) = self.slot_base => {
                (base, self.pushed() + self.adjustment - self.depths[slot])
            }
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
        out.extend(
            self.vector_homes()
                .map(|(op, size, register, home)| Inst::binary(op, size, home, register).into()),
        );
        if self.align > ABI_ALIGN || self.slot_base.is_some() {
            out.push(Inst::binary(Op::And, Size::Quad, RSP, -i64::from(self.align)).into());
        }
        if self.slot_base == Some(BASE_POINTER) {
            out.push(Inst::binary(Op::Mov, Size::Quad, BASE_POINTER, RSP).into());
        }
    }

    /// Each saved vector or mask register with its place, and the instruction that moves it.
    fn vector_homes(&self) -> impl Iterator<Item = (Op, Size, PReg, Address)> {
        let ((base, depth), (width, mask_move)) = (self.reference(true), self.saved_width);
        self.saved_vectors.iter().map(move |&(register, own)| {
            let (simd, size) = if is_mask(register) { (mask_move, Size::Xmm) } else { (Simd::Movups, width) };
            (simd.into(), size, register, Address::based(base, depth - own))
        })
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
        out.extend(
            self.vector_homes()
                .map(|(op, size, register, home)| Inst::binary(op, size, register, home).into()),
        );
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
