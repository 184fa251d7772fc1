//! Syllables as bits, and the relocations that complete them.

use super::bundle::{Item, Syllable, source_of};
use super::isa::{DISMISSIBLE, Format, Immediate, Op, Operation};
use super::registers::{is_branch, number};
use super::tables::Links;
use crate::emit::{Code, LabelOffsets, Referent, Relocation, Unwind};
use crate::mir::{Anchor, Inst};
use crate::options::Cpu;

/// With an addend, tells the simulator what allocation added an operation for.
pub(super) const R_LX_NONE: u32 = 0;
pub(super) const R_LX_16: u32 = 1;
pub(super) const R_LX_32: u32 = 2;
pub(super) const R_LX_32_PCREL: u32 = 3;
pub(super) const R_LX_23_PCREL: u32 = 4;
pub(super) const R_LX_HI23: u32 = 5;
pub(super) const R_LX_LO9: u32 = 6;

pub(super) const STOP: u32 = 1 << 31;
const IMMEDIATE_FORM: u32 = 1 << 27;
const TO_BRANCH_REGISTER: u32 = 1 << 25;
const DISMISSIBLE_FORM: u32 = 1 << 23;
const THROUGH_LINK: u32 = 1 << 23;
pub(super) const IMML: u32 = 0x1500_0000;
pub(super) const IMMR: u32 = 0x1580_0000;
const GUARDED_BY_TRUE: u32 = 0x6000_0000;
const GUARDED_BY_FALSE: u32 = 0x7000_0000;
const OFFSET_MASK: u32 = (1 << 23) - 1;

/// One `nop`, which is what code is padded with.
pub(super) const EMPTY_BUNDLE: [u8; 4] = STOP.to_le_bytes();

/// ELF's `e_flags`: the core and the embedded ABI.
pub(super) fn elf_flags(cpu: Cpu) -> u32 {
    match cpu {
        Cpu::St231 => 0x0302,
        Cpu::St231x => 0x8302,
    }
}

/// Each of `notes` has the index of the item that it comes before.
pub(super) fn encode(items: &[Item], mut notes: &[(usize, Unwind)], links: &Links) -> Code {
    let mut encoder = Encoder { code: Code { labels: label_offsets(items), ..Code::default() }, links };
    for (index, item) in items.iter().enumerate() {
        let Item::Bundle(bundle) = item else { continue };
        while let [(before, note), rest @ ..] = notes
            && *before == index
        {
            encoder.code.unwind.push((encoder.code.bytes.len() as u32, *note));
            notes = rest;
        }
        encoder.code.sources.extend(source_of(bundle).map(|loc| (encoder.code.bytes.len() as u32, loc)));
        for (position, &syllable) in bundle.iter().enumerate() {
            let bits = match syllable {
                Syllable::Operation(inst) => encoder.operation(inst),
                Syllable::ExtensionOfNext(inst) => IMMR | encoder.immediate(inst, R_LX_HI23) >> 9,
                Syllable::ExtensionOfLast(inst) => IMML | encoder.immediate(inst, R_LX_HI23) >> 9,
                Syllable::Nop => 0,
            };
            let stop = if position + 1 == bundle.len() { STOP } else { 0 };
            encoder.code.bytes.extend((bits | stop).to_le_bytes());
        }
    }
    encoder.code
}

fn label_offsets(items: &[Item]) -> LabelOffsets {
    let mut offset = 0;
    let labels = items.iter().filter_map(|item| match item {
        Item::Label(label) => Some((*label, offset)),
        Item::Bundle(bundle) => {
            offset += 4 * bundle.len() as u32;
            None
        }
    });
    labels.collect()
}

struct Encoder<'a> {
    code: Code,
    links: &'a Links,
}

impl Encoder<'_> {
    /// Adds a relocation of the syllable that is being made.
    fn relocate(&mut self, kind: u32, referent: Referent, addend: i32) {
        let offset = self.code.bytes.len() as u64;
        self.code.relocations.push(Relocation { offset, kind, referent, addend: addend.into() });
    }

    /// The bits of an immediate, or zero and a relocation of this kind.
    fn immediate(&mut self, inst: &Inst, kind: u32) -> u32 {
        let Immediate { anchor, offset } = inst.immediate().expect("the operation has an immediate");
        match self.links.referent(anchor) {
            Some(referent) => {
                self.relocate(kind, referent, offset);
                0
            }
            None => offset as u32,
        }
    }

    /// The field of a transfer of control that says where it goes, unless it goes through the link register.
    fn target(&mut self, anchor: Anchor) -> Option<u32> {
        Some(match self.links.referent(anchor)? {
            Referent::Label(label) => {
                (self.code.labels.get(label).wrapping_sub(self.code.bytes.len() as u32) >> 2) & OFFSET_MASK
            }
            referent => {
                self.relocate(R_LX_23_PCREL, referent, 0);
                0
            }
        })
    }

    fn operation(&mut self, inst: &Inst) -> u32 {
        if let Some(mark) = inst.mark() {
            self.relocate(R_LX_NONE, Referent::Symbol(self.links.function), mark.into());
        }
        let immediate = inst.immediate().map(|_| self.immediate(inst, R_LX_LO9));
        let is_transfer =
            inst.op().is_some_and(|op| matches!(op.info().format, Format::Branch | Format::Jump));
        let target = is_transfer.then(|| self.target(inst.payload.anchor)).flatten();
        bits(inst, immediate, target)
    }
}

/// The field of a transfer of control that goes so many bytes from its bundle, if it can.
pub(super) fn jump_field(distance: i64) -> Option<u32> {
    (distance % 4 == 0 && (-1 << 24..1 << 24).contains(&distance))
        .then_some((distance >> 2) as u32 & OFFSET_MASK)
}

/// An operation's syllable, with the low bits of `immediate` and the field `target`, if it has those.
pub(super) fn bits(inst: &Inst, immediate: Option<u32>, target: Option<u32>) -> u32 {
    let op = inst.op().expect("shared opcodes were expanded");
    let field = |index: usize| number(inst.operands[index].reg());
    let short = immediate.map(|value| (value & 0x1ff) << 12);
    // The fields of a result and two sources, of which the first is operand `a`.
    let computation = |a: usize| match short {
        Some(short) => IMMEDIATE_FORM | short | field(0) << 6 | field(a),
        None => {
            field(0) << if is_branch(inst.operands[0].reg()) { 18 } else { 12 } | field(a + 1) << 6 | field(a)
        }
    };
    let access = |data: usize, base: usize| {
        access_bits(op, inst) | short.unwrap_or(0) | field(data) << 6 | field(base)
    };
    let fields = match op.info().format {
        Format::Compare if is_branch(inst.operands[0].reg()) => TO_BRANCH_REGISTER | computation(1),
        Format::Binary | Format::Compare => computation(1),
        Format::Unary => field(0) << 6 | field(1),
        Format::Select => field(1) << 21 | computation(2),
        Format::Carry => field(4) << 21 | field(1) << 18 | field(0) << 12 | field(3) << 6 | field(2),
        Format::Load => return access(0, op.data_registers()),
        Format::Store => return access(1, 0),
        Format::Hint => short.unwrap_or(0) | field(0),
        Format::Branch => field(0) << 23 | target.expect("a branch has a target"),
        Format::Jump => target.unwrap_or(THROUGH_LINK),
        Format::Bare => 0,
        Format::Pseudo => unreachable!("{op:?} was expanded"),
    };
    op.info().bits | fields
}

/// The opcode of a load or a store, in its dismissible or guarded form if it is one.
fn access_bits(op: Op, inst: &Inst) -> u32 {
    const GUARDED_LOADS: [Op; 6] = [Op::Ldw, Op::Ldh, Op::Ldhu, Op::Ldb, Op::Ldbu, Op::Ldl];
    const GUARDED_STORES: [Op; 4] = [Op::Stw, Op::Sth, Op::Stb, Op::Stl];
    let (Some(guard), Some(sense)) = (inst.guard(), inst.guard_sense()) else {
        return op.info().bits | if inst.payload.condition & DISMISSIBLE != 0 { DISMISSIBLE_FORM } else { 0 };
    };
    let mut kinds = (0..).zip(GUARDED_LOADS).chain((8..).zip(GUARDED_STORES));
    let (kind, _) = kinds.find(|kind| kind.1 == op).expect("every access has a guarded form");
    (if sense { GUARDED_BY_TRUE } else { GUARDED_BY_FALSE }) | kind << 24 | number(guard.reg()) << 21
}
