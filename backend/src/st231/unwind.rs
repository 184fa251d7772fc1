//! How to unwind a frame at each bundle.
//!
//! The scheduler moves a prologue's operations among the others, so the notes are read off the finished
//! bundles: each path is followed from the entry, with what it has done to the stack pointer and which
//! registers it has saved. A saved register's slot keeps its value to the end, so nothing is ever restored.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::bundle::{Bundle, Item, Syllable};
use super::frame::Frame;
use super::isa::{Op, Operation};
use super::registers::{FRAME_POINTER, LINK, STACK_POINTER, ZERO};
use crate::emit::{Unwind, UnwindFormat};
use crate::mir::{Block, Function, Inst, PReg, Place, RegSet};

pub(super) const FORMAT: UnwindFormat = UnwindFormat {
    section_kind: object::elf::SHT_PROGBITS,
    return_address: LINK.0 as u16,
    at_entry: &[Unwind::Frame(STACK_POINTER.0 as u16, 0)],
};

#[derive(Clone, Copy, PartialEq)]
struct State {
    /// How far below the canonical frame address the stack pointer and the frame pointer are, where that is known.
    stack: Option<i32>,
    frame: Option<i32>,
    saved: RegSet,
}

impl State {
    const AT_ENTRY: State = State { stack: Some(0), frame: None, saved: RegSet::EMPTY };

    fn depth(self, register: PReg) -> Option<i32> {
        match register {
            STACK_POINTER => self.stack,
            FRAME_POINTER => self.frame,
            _ => None,
        }
    }

    /// The depth of an operation's result, or of the address that a store goes to.
    fn depth_of(self, inst: &Inst) -> Option<i32> {
        let register = |index: usize| inst.operands[index].reg();
        match (inst.op()?, inst.immediate()) {
            (Op::Add, Some(step)) => Some(self.depth(register(1))?.wrapping_sub(step.offset)),
            (Op::Add, None) if register(1) == ZERO => self.depth(register(2)),
            (Op::Stw | Op::Stl, Some(step)) => Some(self.depth(register(0))?.wrapping_sub(step.offset)),
            _ => None,
        }
    }

    fn after(self, bundle: &Bundle, frame: &Frame) -> State {
        let mut next = self;
        for syllable in bundle {
            let Syllable::Operation(inst) = syllable else { continue };
            let writes = |register| inst.defs().any(|def| def.place() == Some(Place::Reg(register)));
            if writes(STACK_POINTER) {
                next.stack = self.depth_of(inst);
            }
            if writes(FRAME_POINTER) && frame.base == FRAME_POINTER {
                next.frame = self.depth_of(inst);
            }
            if let (Some(op @ (Op::Stw | Op::Stl)), Some(depth)) = (inst.op(), self.depth_of(inst)) {
                for (data, at) in inst.operands[1..=op.data_registers()].iter().zip([0, 4]) {
                    if frame.saved.contains(&(data.reg(), frame.size - depth + at)) {
                        next.saved.insert(data.reg());
                    }
                }
            }
        }
        next
    }

    fn rule(self) -> Option<Unwind> {
        [FRAME_POINTER, STACK_POINTER]
            .into_iter()
            .find_map(|base| Some(Unwind::Frame(base.0.into(), self.depth(base)?)))
    }

    /// What has to be said to go from `self` to `next`.
    fn changes(self, next: State, frame: &Frame) -> impl Iterator<Item = Unwind> {
        let changed = frame
            .saved
            .iter()
            .filter(move |saved| self.saved.contains(saved.0) != next.saved.contains(saved.0));
        let registers = changed.map(move |&(register, offset)| match next.saved.contains(register) {
            true => Unwind::Saved(register.0.into(), offset - frame.size),
            false => Unwind::Restored(register.0.into()),
        });
        next.rule().filter(|&rule| Some(rule) != self.rule()).into_iter().chain(registers)
    }
}

/// The notes, each with the index of the item that it comes before.
pub(super) fn notes(items: &[Item], func: &Function, frame: &Frame) -> Vec<(usize, Unwind)> {
    let mut bundles = SecondaryMap::<Block, Vec<(usize, &Bundle)>>::new();
    let mut block = Block::ENTRY;
    for (index, item) in items.iter().enumerate() {
        match item {
            Item::Label(label) => block = label.block_number().map_or(block, Block::new),
            Item::Bundle(bundle) => bundles[block].push((index, bundle)),
        }
    }
    let mut states = vec![None; items.len()];
    let mut is_reached = SecondaryMap::<Block, bool>::new();
    let mut pending = vec![(Block::ENTRY, State::AT_ENTRY)];
    while let Some((block, mut state)) = pending.pop() {
        if !std::mem::replace(&mut is_reached[block], true) {
            for &(index, bundle) in &bundles[block] {
                states[index] = Some(state);
                state = state.after(bundle, frame);
            }
            pending.extend(func.blocks[block].succs.iter().map(|&succ| (succ, state)));
        }
    }
    let (mut notes, mut current) = (Vec::new(), State::AT_ENTRY);
    for (index, state) in states.into_iter().enumerate().filter_map(|(index, state)| Some((index, state?))) {
        notes.extend(std::mem::replace(&mut current, state).changes(state, frame).map(|note| (index, note)));
    }
    notes
}
