//! Recipes: what a machine instruction stands for on x86-64.
//!
//! The allocator sees one instruction with operands and constraints. Behind it lies a short list of real
//! instructions with *holes* where the operands' registers will go. Most recipes are one instruction. A
//! comparison shares a recipe with the jump or move that reads its flags, so flags are never live
//! between machine instructions, and the allocator may put any code there.
//!
//! Inside a recipe, block labels count the block's successors and local labels count from zero, so a
//! recipe can be copied anywhere.

use psicc_middle::ir::FeatureSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::asm::{Address, Inst, Item, Op, Operand};
use crate::emit::Label;
use crate::mir::{self, InstFlags, PReg, Payload, RegSet, VReg};

/// An input of an instruction, before allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    None,
    /// A value that has to be in a register.
    Reg(VReg),
    /// A value that may also be read from where it was spilled.
    Any(VReg),
    Imm(i64),
    Mem(Address<VReg>),
}

impl Source {
    /// The same input, for an instruction that has a memory operand already or can have none.
    pub(super) fn never_spilled(self) -> Source {
        match self {
            Source::Any(vreg) => Source::Reg(vreg),
            other => other,
        }
    }
}

/// What expansion has to do besides filling the holes. It is kept in the payload's `form`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Plain,
    /// The last instruction leaves the function, so the frame is taken down before it.
    Exit,
    /// The last instruction jumps through the table with the index in the payload's `immediate`.
    Table,
    /// Inline assembly, with the index in the payload's `immediate`. There are no instructions.
    Assembly,
    /// A call between the first two local labels. An exception that comes out of it goes on at the third.
    Catching,
}

impl Kind {
    pub(super) fn of(inst: &mir::Inst) -> Kind {
        [Kind::Plain, Kind::Exit, Kind::Table, Kind::Assembly, Kind::Catching][usize::from(inst.payload.form)]
    }
}

/// A recipe in the making.
#[derive(Default)]
pub(super) struct Recipe {
    pub flags: InstFlags,
    pub clobbers: RegSet,
    /// The kind, and the index that goes with it.
    pub kind: (Kind, u32),
    /// It is a call or an exit, with a vector of more than 128 bits in a register.
    pub passes_wide_vector: bool,
    operands: SmallVec<[mir::Operand; 4]>,
    items: SmallVec<[Item; 2]>,
    labels: u8,
}

/// The index of the operand that goes in `register`, if that is a hole.
pub(super) fn hole_index(register: PReg) -> Option<usize> {
    register.index().checked_sub(PReg::LIMIT)
}

impl Recipe {
    pub(super) fn new(flags: InstFlags) -> Recipe {
        Recipe { flags, ..Recipe::default() }
    }

    /// Adds an operand and gives its hole.
    pub(super) fn operand(&mut self, operand: mir::Operand) -> PReg {
        self.operands.push(operand);
        PReg((PReg::LIMIT + self.operands.len() - 1) as u8)
    }

    pub(super) fn operands(&mut self) -> &mut [mir::Operand] {
        &mut self.operands
    }

    pub(super) fn read(&mut self, vreg: VReg) -> PReg {
        self.operand(mir::Operand::read(vreg))
    }

    pub(super) fn write(&mut self, vreg: VReg) -> PReg {
        self.operand(mir::Operand::write(vreg))
    }

    /// One register that holds `input` before and `result` after.
    pub(super) fn update(&mut self, result: VReg, input: VReg) -> PReg {
        let hole = self.operand(mir::Operand::write(result).tied(self.operands.len() + 1));
        self.read(input);
        hole
    }

    pub(super) fn address(&mut self, address: Address<VReg>) -> Address {
        address.map(|vreg| self.read(vreg))
    }

    pub(super) fn source(&mut self, source: Source) -> Operand {
        match source {
            Source::None => Operand::None,
            Source::Reg(vreg) => self.read(vreg).into(),
            Source::Any(vreg) => self.operand(mir::Operand::read(vreg).or_memory()).into(),
            Source::Imm(value) => value.into(),
            Source::Mem(address) => self.address(address).into(),
        }
    }

    /// A source that is still read after the recipe has begun to write.
    pub(super) fn late_source(&mut self, source: Source) -> Operand {
        let first = self.operands.len();
        let operand = self.source(source);
        self.operands[first..].iter_mut().for_each(|operand| operand.role = mir::Role::LateUse);
        operand
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels += 1;
        Label::local(u32::from(self.labels) - 1)
    }

    /// The CPU features that its instructions need besides these.
    pub(super) fn lacking(&self, features: FeatureSet) -> FeatureSet {
        let lack = |inst: &Inst| match inst.op {
            Op::Vector(_) => { *inst }.settle(features).err().unwrap_or(FeatureSet::EMPTY),
            op => op.row().feature.without(features),
        };
        self.items.iter().filter_map(Item::as_inst).map(lack).fold(FeatureSet::EMPTY, FeatureSet::union)
    }

    pub(super) fn push(&mut self, item: impl Into<Item>) {
        self.items.push(item.into());
    }
}

/// All the recipes of a function. An instruction's payload has its recipe's index in `extra`.
#[derive(Default)]
pub(super) struct Recipes {
    items: Vec<Item>,
    ends: Vec<u32>,
    /// Equal constants share a recipe, so that the allocator can tell that they are equal.
    constants: FxHashMap<SmallVec<[Item; 2]>, u32>,
}

impl Recipes {
    /// Files the recipe and gives the machine instruction that stands for it.
    pub(super) fn add(&mut self, recipe: Recipe) -> mir::Inst {
        let Recipe { flags, clobbers, kind: (kind, index), passes_wide_vector, operands, items, labels } =
            recipe;
        let mut payload =
            Payload { form: kind as u8, scale: labels, immediate: index.into(), ..Payload::default() };
        payload.condition = passes_wide_vector.into();
        // The last real instruction lends its opcode.
        let op = items.iter().rev().find_map(Item::as_inst).map_or(Op::Nop, |last| last.op);
        let mut file = |items: &[Item]| {
            self.items.extend_from_slice(items);
            self.ends.push(self.items.len() as u32);
            self.ends.len() as u32 - 1
        };
        payload.extra = if flags.contains(InstFlags::REMAT) {
            *self.constants.entry(items).or_insert_with_key(|items| file(items))
        } else {
            file(&items)
        };
        let mut inst = mir::Inst::new(op.opcode(), []).with_flags(flags).with_clobbers(clobbers);
        (inst.operands, inst.payload) = (operands, payload);
        inst
    }

    /// The recipe of one of the target's own instructions.
    pub(super) fn of(&self, inst: &mir::Inst) -> &[Item] {
        let index = inst.payload.extra as usize;
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.items[start as usize..self.ends[index] as usize]
    }

    pub(super) fn passes_wide_vector(inst: &mir::Inst) -> bool {
        inst.payload.condition != 0
    }

    /// How many local labels the instruction's recipe has.
    pub(super) fn label_count(inst: &mir::Inst) -> u32 {
        inst.payload.scale.into()
    }
}
