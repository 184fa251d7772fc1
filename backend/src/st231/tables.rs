//! What a function's instructions refer to by number, from selection until they are encoded.

use psicc_middle::analysis::Location;
use psicc_middle::ir;
use rustc_hash::FxHashMap;

use super::isa::Immediate;
use super::template::Template;
use crate::debug::Origins;
use crate::emit::{Label, Literal, Pool, Referent};
use crate::mir::{Anchor, Block, Function, Inst, Slot, VReg};

/// What an [`Anchor::Table`] stands for.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) enum Entry {
    /// A routine of the runtime.
    Routine(&'static str),
    /// A label whose address the program takes.
    Label(ir::Label),
    /// A jump table: for each case, the index of a successor of `block`.
    Jumps { block: Block, successors: Vec<u32> },
}

/// Whose memory an access touches.
#[derive(Clone, Copy, Debug)]
pub(super) enum Region {
    /// The program's, somewhere within the location that this instruction of the IR touches.
    Program(ir::Value, Location),
    /// The program's, with nothing known of where.
    Unknown,
    /// As `Unknown`, and it stays in order with every other such access.
    Volatile,
    /// Spill slots and saved registers, which no pointer reaches.
    Private,
    /// A jump table, which nothing writes.
    Constant,
}

impl Region {
    /// Whether accesses to the two regions keep their order, if their addresses have no say in it.
    pub(super) fn decides(self, other: Region) -> Option<bool> {
        match (self, other) {
            (Region::Volatile, Region::Volatile) => Some(true),
            (Region::Private, Region::Private) => None,
            (Region::Constant | Region::Private, _) | (_, Region::Constant | Region::Private) => Some(false),
            _ => None,
        }
    }
}

/// The bytes that a load or a store touches: `size` of them at `base + offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reference {
    pub(super) region: Region,
    pub(super) base: Option<VReg>,
    pub(super) offset: Immediate,
    pub(super) size: u32,
    /// The access belongs to another iteration of its loop than the code around it, so equal bases of
    /// locations do not mean equal addresses.
    pub(super) is_relocated: bool,
}

/// The parts of the frame that are not slots of their own, but are addressed as if they were.
#[derive(Clone, Copy, Debug)]
pub(super) struct FrameNeeds {
    /// Where the first word of the arguments would be if all of them were in memory.
    pub(super) arguments: Slot,
    /// The end of the area for outgoing arguments.
    pub(super) outgoing_end: Slot,
    /// The most bytes of arguments that a call passes in memory.
    pub(super) outgoing_bytes: u32,
    /// Arguments that came in registers are stored next to those that came in memory.
    pub(super) homes_arguments: bool,
    /// The stack pointer moves after the prologue.
    pub(super) is_dynamic: bool,
}

#[derive(Default)]
pub(super) struct Tables {
    pub(super) templates: Vec<Template>,
    pub(super) origins: Origins,
    entries: Vec<Entry>,
    anchors: FxHashMap<Entry, Anchor>,
    references: Vec<Reference>,
}

impl Tables {
    pub(super) fn anchor(&mut self, entry: Entry) -> Anchor {
        *self.anchors.entry(entry).or_insert_with_key(|entry| {
            self.entries.push(entry.clone());
            Anchor::Table(self.entries.len() as u32 - 1)
        })
    }

    /// Notes what the load or store `inst` touches.
    pub(super) fn describe(&mut self, inst: &mut Inst, reference: Reference) {
        inst.payload.extra = self.references.len() as u32;
        self.references.push(reference);
    }

    /// What a load or a store touches.
    pub(super) fn reference(&self, inst: &Inst) -> &Reference {
        &self.references[inst.payload.extra as usize]
    }
}

/// What the anchors of a finished function are to the object file.
pub(super) struct Links {
    pub(super) function: ir::Symbol,
    pub(super) pool: Pool,
    entries: Vec<Referent>,
}

impl Links {
    pub(super) fn new(tables: &Tables, func: &Function, function: ir::Symbol) -> Links {
        let mut pool = Pool::default();
        let entries = tables.entries.iter().map(|entry| match entry {
            Entry::Routine(name) => pool.routine(name),
            Entry::Label(label) => Referent::Label(Label::taken(*label)),
            Entry::Jumps { block, successors } => {
                let targets =
                    successors.iter().map(|&index| Label::block(func.blocks[*block].succs[index as usize]));
                Referent::Literal(pool.add(Literal::Addresses(targets.collect())))
            }
        });
        Links { function, entries: entries.collect(), pool }
    }

    /// `None` for an immediate that is only a number.
    pub(super) fn referent(&self, anchor: Anchor) -> Option<Referent> {
        match anchor {
            Anchor::None => None,
            Anchor::Symbol(symbol) => Some(Referent::Symbol(symbol)),
            Anchor::Block(block) => Some(Referent::Label(Label::block(block))),
            Anchor::Table(index) => Some(self.entries[index as usize]),
            Anchor::Slot(slot) => unreachable!("{slot} was given an offset"),
        }
    }
}
