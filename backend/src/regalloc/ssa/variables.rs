//! Gives every web one name, and replaces the φs by the copies that are still needed.

use cranelift_entity::EntityRef;

use crate::mir::collections::Partition;
use crate::mir::{Function, Inst, VReg};
use crate::regalloc::sequence::{Sequencer, Step};

/// No two members of a web may interfere.
pub(in crate::regalloc) fn merge_into_variables(function: &mut Function, webs: &Partition) {
    for vreg in function.vregs.keys() {
        let size = function.vregs[vreg].size;
        let leader = &mut function.vregs[webs.leader(vreg)];
        leader.size = leader.size.max(size);
    }
    for inst in function.blocks.values_mut().flat_map(|data| &mut data.insts) {
        for operand in inst.operands.iter_mut().filter(|operand| operand.is_open()) {
            operand.vreg = webs.leader(operand.vreg);
        }
    }
    let (mut sequencer, mut moves) = (Sequencer::default(), Vec::new());
    for merge in function.blocks.keys() {
        let phis = std::mem::take(&mut function.blocks[merge].phis);
        for index in 0..if phis.is_empty() { 0 } else { function.blocks[merge].preds.len() } {
            moves.clear();
            moves.extend(
                phis.iter().map(|phi| [phi.result, phi.args[index]].map(|vreg| webs.leader(vreg).index())),
            );
            let copies = sequential_copies(function, &mut sequencer, &moves);
            let pred = function.blocks[merge].preds[index];
            let insts = &mut function.blocks[pred].insts;
            let jump = insts.len() - 1;
            insts.splice(jump..jump, copies);
        }
    }
}

fn sequential_copies(function: &mut Function, sequencer: &mut Sequencer, moves: &[[usize; 2]]) -> Vec<Inst> {
    let ends = |index: usize| moves[index].map(VReg::new);
    let copy = |index: usize| Inst::copy(ends(index)[0], ends(index)[1]);
    let mut copies = Vec::new();
    sequencer.order(moves, |step| match step {
        Step::Move(index) => copies.push(copy(index)),
        Step::Cycle(cycle) => {
            let (&last, rest) = cycle.split_last().expect("a cycle has moves");
            let [to, from] = ends(last);
            let saved = function.vregs.push(function.vregs[from]);
            copies.push(Inst::copy(saved, from));
            copies.extend(rest.iter().map(|&index| copy(index)));
            copies.push(Inst::copy(to, saved));
        }
    });
    copies
}
