//! Which values belong together in an aligned pair of registers.
//!
//! A 64-bit value on a 32-bit machine is two values, and only the instruction that moves both at once
//! needs them side by side. Colouring should keep them so for as long as they live. A value has at most
//! one mate; where instructions disagree the first wins, and repairing serves the others.

use crate::mir::collections::Dense;
use crate::mir::{Constraint, Function, Inst, Opcode, VReg};
use crate::regalloc::layout::Layout;
use crate::regalloc::parallel_copy::moves_of;

pub(super) struct Pairs {
    /// The low and the high half of the pair that a value is in. `None` if the function has no pair.
    pair_of: Option<Dense<Option<[VReg; 2]>>>,
    /// Each pair, with how often the instruction that made it runs.
    pub all: Vec<([VReg; 2], f32)>,
}

/// The halves of each pair among the operands.
fn pair_operands(inst: &Inst) -> impl Iterator<Item = [VReg; 2]> {
    let pairs = inst.operands.windows(2).filter(|halves| halves[1].constraint == Constraint::PairHigh);
    pairs.map(|halves| [halves[0].vreg, halves[1].vreg])
}

impl Pairs {
    pub(super) fn none() -> Pairs {
        Pairs { pair_of: None, all: Vec::new() }
    }

    pub(super) fn find(function: &Function, layout: &Layout) -> Pairs {
        let mut pairs = Pairs { pair_of: Some(Dense::new(function.vregs.len(), None)), all: Vec::new() };
        let insts = || {
            let blocks = layout.order.iter().map(|&block| &function.blocks[block]);
            blocks.flat_map(|data| data.insts.iter().map(|inst| (inst, data.frequency)))
        };
        for (inst, frequency) in insts() {
            pair_operands(inst).for_each(|halves| pairs.join(halves, frequency));
            pairs.follow_copy(inst, [0, 1], frequency);
        }
        insts().rev().for_each(|(inst, frequency)| pairs.follow_copy(inst, [1, 0], frequency));
        pairs
    }

    fn join(&mut self, halves: [VReg; 2], frequency: f32) {
        let Some(pair_of) = &mut self.pair_of else { return };
        if halves[0] != halves[1] && halves.iter().all(|&half| pair_of[half].is_none()) {
            halves.iter().for_each(|&half| pair_of[half] = Some(halves));
            self.all.push((halves, frequency));
        }
    }

    /// Where a parallel copy has both halves of a pair at its `known` ends, the `other` ends are a pair too.
    fn follow_copy(&mut self, inst: &Inst, [other, known]: [usize; 2], frequency: f32) {
        if inst.opcode != Opcode::PARALLEL_COPY || self.all.is_empty() {
            return;
        }
        let moves = moves_of(inst);
        for low in moves {
            let Some([_, high]) = self.of(low[known].vreg).filter(|pair| pair[0] == low[known].vreg) else {
                continue;
            };
            if let Some(high) = moves.iter().find(|ends| ends[known].vreg == high) {
                self.join([low[other].vreg, high[other].vreg], frequency);
            }
        }
    }

    pub(super) fn of(&self, value: VReg) -> Option<[VReg; 2]> {
        self.pair_of.as_ref()?[value]
    }

    /// How many registers the value takes together with its mate.
    pub(super) fn width(&self, value: VReg) -> usize {
        1 + usize::from(self.of(value).is_some())
    }

    /// The value itself, unless it is the high half of a pair.
    pub(super) fn low_half(&self, value: VReg) -> VReg {
        self.of(value).map_or(value, |pair| pair[0])
    }
}
