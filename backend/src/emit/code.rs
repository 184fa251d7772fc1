//! What a target makes of one function: code, and the constants and tables that go with it.
//!
//! Functions are compiled independently, so nothing here has a place in the object file yet.
//! Code names what it needs by [`Referent`], and emission resolves those once all functions are done.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use psicc_middle::ir::{self, Block, Loc, Symbol};
use rustc_hash::FxHashMap;

use super::Unwind;
use crate::debug::Record;
use crate::mir::Slot;

/// A place in a function's code. The three kinds are numbered in turn, so that one table holds all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label(u32);

impl Label {
    /// The start of a machine block.
    pub(crate) fn block(block: Block) -> Label {
        Label(block.as_u32() * 3)
    }

    /// A label whose address the program takes. Data may refer to it, so a target defines every one.
    pub(crate) fn taken(label: ir::Label) -> Label {
        Label(label.index() as u32 * 3 + 1)
    }

    /// Any other place, numbered by the target.
    pub(crate) fn local(number: u32) -> Label {
        Label(number * 3 + 2)
    }

    pub(crate) fn block_number(self) -> Option<usize> {
        self.0.is_multiple_of(3).then_some(self.0 as usize / 3)
    }

    pub(crate) fn local_number(self) -> Option<u32> {
        (self.0 % 3 == 2).then_some(self.0 / 3)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where each label is, from the start of the function.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelOffsets(Vec<u32>);

impl LabelOffsets {
    pub(crate) fn get(&self, label: Label) -> u32 {
        self.0[label.index()]
    }
}

impl From<Vec<u32>> for LabelOffsets {
    /// From the offsets by [`Label::index`].
    fn from(offsets: Vec<u32>) -> LabelOffsets {
        LabelOffsets(offsets)
    }
}

impl FromIterator<(Label, u32)> for LabelOffsets {
    fn from_iter<I: IntoIterator<Item = (Label, u32)>>(labels: I) -> LabelOffsets {
        let mut offsets = Vec::new();
        for (label, offset) in labels {
            offsets.resize(offsets.len().max(label.index() + 1), 0);
            offsets[label.index()] = offset;
        }
        LabelOffsets(offsets)
    }
}

/// Something whose address only the linker knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Referent {
    Symbol(Symbol),
    /// A library routine that the back end itself calls, by its index in the function's [`Pool`].
    Routine(u32),
    /// An entry of the function's [`Pool`].
    Literal(u32),
    Label(Label),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relocation {
    pub offset: u64,
    /// ELF's `r_type`.
    pub kind: u32,
    pub referent: Referent,
    pub addend: i64,
}

pub(crate) type ConstantBytes = smallvec::SmallVec<[u8; 16]>;

/// Read-only data that belongs to a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Literal {
    /// Bytes that are aligned to their number.
    Constant(ConstantBytes),
    /// For each label, four bytes: its distance from the start of the table.
    Distances(Vec<Label>),
    /// The address of each label.
    Addresses(Vec<Label>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    pub literals: Vec<Literal>,
    pub routines: Vec<&'static str>,
    constants: FxHashMap<ConstantBytes, u32>,
}

impl Pool {
    /// Adds a literal and gives its index.
    pub(crate) fn add(&mut self, literal: Literal) -> u32 {
        self.literals.push(literal);
        self.literals.len() as u32 - 1
    }

    pub(crate) fn constant(&mut self, bytes: &[u8]) -> Referent {
        Referent::Literal(*self.constants.entry(bytes.into()).or_insert_with(|| {
            self.literals.push(Literal::Constant(bytes.into()));
            self.literals.len() as u32 - 1
        }))
    }

    pub(crate) fn routine(&mut self, name: &'static str) -> Referent {
        let index = self.routines.iter().position(|&known| known == name).unwrap_or_else(|| {
            self.routines.push(name);
            self.routines.len() - 1
        });
        Referent::Routine(index as u32)
    }
}

/// A function's bytes. All offsets are from its start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Code {
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation>,
    pub labels: LabelOffsets,
    /// How to unwind the frame from each offset on.
    pub unwind: Vec<(u32, Unwind)>,
    /// Where in the source the code from each offset on comes from. Kept only for debug information.
    pub sources: Vec<(u32, Loc)>,
    /// The bytes from here on lie in another section. No instruction ends here, so an offset says which part it is in.
    pub cold_start: Option<u32>,
}

impl Code {
    /// The hot part, and the cold part if there is one.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Range<u32>> + use<> {
        parts(self.cold_start, self.bytes.len())
    }
}

fn parts(cold_start: Option<u32>, length: usize) -> impl Iterator<Item = Range<u32>> {
    let end = length as u32;
    std::iter::once(0..cold_start.unwrap_or(end)).chain(cold_start.map(|start| start..end))
}

/// The lines between a function's own label and its end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub text: String,
    /// As for [`Code`], by offsets in the text.
    pub sources: Vec<(u32, Loc)>,
    pub cold_start: Option<u32>,
}

impl Text {
    pub(crate) fn parts(&self) -> impl Iterator<Item = Range<u32>> + use<> {
        parts(self.cold_start, self.text.len())
    }

    /// Says where the lines that follow come from.
    pub(crate) fn note_source(&mut self, loc: Loc) {
        self.sources.push((self.text.len() as u32, loc));
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Code(Code),
    Text(Text),
}

impl Body {
    pub(crate) fn len(&self) -> usize {
        match self {
            Body::Code(code) => code.bytes.len(),
            Body::Text(text) => text.text.len(),
        }
    }

    pub(crate) fn cold_start(&self) -> Option<u32> {
        let (Body::Code(Code { cold_start, .. }) | Body::Text(Text { cold_start, .. })) = self;
        *cold_start
    }

    pub(crate) fn sources(&self) -> &[(u32, Loc)] {
        let (Body::Code(Code { sources, .. }) | Body::Text(Text { sources, .. })) = self;
        sources
    }
}

/// How much of the stack one run of a function takes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StackUse {
    pub bytes: u32,
    /// It takes more as it runs.
    pub is_dynamic: bool,
}

/// An exception that unwinds to between `start` and `end` goes on at `landing_pad`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CallSite {
    pub start: Label,
    pub end: Label,
    pub landing_pad: Label,
}

/// No-operations at a function's entry, which a section of their own lists for tracers.
#[derive(Clone, Debug)]
pub(crate) struct PatchArea {
    /// Those that stand before the function's address.
    pub prefix: Vec<u8>,
    /// Where the first one is, from that address.
    pub offset: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct CompiledFunction {
    pub symbol: Symbol,
    /// In bytes. The symbol may ask for more.
    pub align: u32,
    pub body: Body,
    pub pool: Pool,
    /// From the canonical frame address. Only debug information needs them.
    pub slot_offsets: SecondaryMap<Slot, i32>,
    /// That address is first rounded down to a multiple of this.
    pub realignment: u32,
    pub stack: StackUse,
    /// The calls that an exception can come out of and be caught, in the order of their addresses.
    pub call_sites: Vec<CallSite>,
    pub patch_area: Option<PatchArea>,
    pub debug: Option<Record>,
}

impl CompiledFunction {
    pub(crate) fn new(symbol: Symbol, align: u32, body: Body, pool: Pool) -> CompiledFunction {
        CompiledFunction {
            symbol,
            align,
            body,
            pool,
            slot_offsets: SecondaryMap::new(),
            realignment: 1,
            stack: StackUse::default(),
            call_sites: Vec::new(),
            patch_area: None,
            debug: None,
        }
    }
}
