//! A coloured block as copy motion sees it: a parallel copy, mostly empty, before every instruction, and
//! the live registers there.
//!
//! The one way to change it is Colombet's *region recolouring* (section 7.2.2): rename the registers of
//! some consecutive instructions by a permutation, which is applied where the region starts and undone
//! where it ends.

use std::ops::Range;

use super::shuffle::{Move, Shuffle};
use crate::mir::{Constraint, Function, Inst, Opcode, Operand, Place, RegSet, Role, VReg};
use crate::regalloc::parallel_copy::moves_of;

#[derive(Clone)]
pub(super) struct Line {
    pub shuffle: Shuffle,
    /// Between the shuffle and the instruction.
    pub live: RegSet,
    pub inst: Inst,
}

pub(super) struct Body {
    pub lines: Vec<Line>,
    pub frequency: f32,
}

fn registers<'a>(operands: impl Iterator<Item = &'a Operand>) -> RegSet {
    operands.filter(|operand| operand.slot().is_none()).map(Operand::reg).collect()
}

pub(super) fn reads(inst: &Inst) -> RegSet {
    registers(inst.uses())
}

pub(super) fn writes(inst: &Inst) -> RegSet {
    registers(inst.defs()) | inst.clobbers
}

/// The registers that `inst` needs to keep their names.
pub(super) fn named(inst: &Inst) -> RegSet {
    let is_named = |&(index, operand): &(usize, &Operand)| {
        operand.role == Role::Physical
            || matches!(operand.constraint, Constraint::Fixed(_))
            || inst.is_confined(index)
    };
    registers(inst.operands.iter().enumerate().filter(is_named).map(|(_, operand)| operand)) | inst.clobbers
}

/// Whether the definitions of `inst` can be renamed apart from its uses.
pub(super) fn is_separable(inst: &Inst) -> bool {
    inst.operands
        .iter()
        .all(|operand| operand.partner().is_none() && !matches!(operand.role, Role::EarlyDef | Role::LateUse))
}

/// The registers in which `inst` starts a value that has no tie to the one before.
pub(super) fn renewed(inst: &Inst) -> RegSet {
    if is_separable(inst) { writes(inst) } else { writes(inst) - reads(inst) }
}

pub(super) fn rename(inst: &mut Inst, permutation: &Shuffle, is_picked: impl Fn(&Operand) -> bool) {
    for operand in inst.operands.iter_mut().filter(|operand| operand.slot().is_none() && is_picked(operand)) {
        operand.set_place(Place::Reg(permutation.image(operand.reg())));
    }
}

impl Body {
    pub(super) fn new(function: &Function, insts: Vec<Inst>, frequency: f32) -> Body {
        let mut lines = Vec::with_capacity(insts.len());
        let mut shuffle = Shuffle::default();
        for inst in insts {
            if inst.opcode == Opcode::PARALLEL_COPY {
                let moves =
                    moves_of(&inst).iter().filter(|[to, from]| to.reg() != from.reg()).map(|[to, from]| {
                        let width = function.vregs[to.vreg].size.min(function.vregs[from.vreg].size);
                        Move { to: to.reg(), from: from.reg(), width }
                    });
                let next = Shuffle(moves.collect());
                shuffle = shuffle.then(&next, shuffle.written() | next.written());
            } else {
                lines.push(Line { shuffle: std::mem::take(&mut shuffle), live: RegSet::EMPTY, inst });
            }
        }
        Body { lines, frequency }
    }

    /// `stand_in` gives a virtual register that is wide enough for a move.
    pub(super) fn into_insts(self, mut stand_in: impl FnMut(Move) -> VReg) -> Vec<Inst> {
        let mut insts = Vec::with_capacity(self.lines.len() + 1);
        for Line { shuffle, live, inst } in self.lines {
            if !shuffle.is_empty() {
                let staying = live - shuffle.written();
                let operands = shuffle.0.iter().flat_map(|&step| {
                    let vreg = stand_in(step);
                    let mut source = Operand::read(vreg).at(Place::Reg(step.from));
                    source.dies = !staying.contains(step.from);
                    [Operand::write(vreg).at(Place::Reg(step.to)), source]
                });
                insts.push(Inst::new(Opcode::PARALLEL_COPY, operands).with_loc(inst.loc));
            }
            insts.push(inst);
        }
        insts
    }

    pub(super) fn last(&self) -> usize {
        self.lines.len() - 1
    }

    /// The live registers before the shuffle of line `index`.
    pub(super) fn live_above(&self, index: usize) -> RegSet {
        self.lines[index].shuffle.live_before(self.lines[index].live)
    }

    /// Sets the liveness of `range`, given the live registers after it.
    pub(super) fn update_liveness(&mut self, range: Range<usize>, mut live: RegSet) {
        for line in self.lines[range].iter_mut().rev() {
            line.live = (live - writes(&line.inst)) | reads(&line.inst);
            live = line.shuffle.live_before(line.live);
        }
    }

    /// The shuffle of line `index`, if a region that is renamed by `permutation` started there.
    pub(super) fn entering(&self, index: usize, permutation: &Shuffle) -> Shuffle {
        let line = &self.lines[index];
        line.shuffle.then(permutation, permutation.images(line.live))
    }

    /// The shuffle of line `index`, if such a region ended just above it.
    pub(super) fn leaving(&self, index: usize, permutation: &Shuffle) -> Shuffle {
        let line = &self.lines[index];
        permutation.inverse().then(&line.shuffle, line.live)
    }

    /// Renames the instructions of `range` and the shuffles between them, but not those at its ends.
    pub(super) fn recolour(&mut self, range: Range<usize>, permutation: &Shuffle) {
        for index in range.clone() {
            let line = &mut self.lines[index];
            rename(&mut line.inst, permutation, |_| true);
            line.live = permutation.images(line.live);
            for step in line.shuffle.0.iter_mut().filter(|_| index > range.start) {
                (step.to, step.from) = (permutation.image(step.to), permutation.image(step.from));
            }
        }
    }
}
