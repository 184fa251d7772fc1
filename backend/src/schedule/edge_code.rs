//! After allocation: copies on the likely edge of a branch move to before the branch.
//!
//! On an edge they need a block and a jump of their own. Before the branch they go in slots that were
//! empty, and do no harm on the other way out as long as what they write is dead there.

use super::liveness::{Liveness, Name};
use crate::mir::{Function, Inst, Opcode};

/// An edge that is less likely than this keeps its code.
const LEAST_PROBABILITY: f32 = 0.3;

/// Empties the blocks on edges whose instructions are all copies, as `is_copy` tells, if it can.
pub(crate) fn hoist_edge_code(func: &mut Function, is_copy: impl Fn(&Inst) -> bool) {
    let liveness = Liveness::compute(func);
    for block in func.blocks.keys() {
        let data = &func.blocks[block];
        let &[first, second] = &data.succs[..] else { continue };
        let mut ways = [(first, second, data.probabilities[0]), (second, first, data.probabilities[1])];
        ways.sort_by(|a, b| b.2.total_cmp(&a.2));
        let movable = ways.into_iter().find(|&(edge, other, probability)| {
            let Some((jump, code)) = func.blocks[edge].insts.split_last() else { return false };
            let branch_reads = || data.insts.last().into_iter().flat_map(Inst::uses).map(Name::of);
            let is_needed =
                |name| liveness.at_top(func, other).chain(branch_reads()).any(|live| live == name);
            probability >= LEAST_PROBABILITY
                && func.blocks[edge].preds.len() == 1
                && jump.opcode == Opcode::JUMP
                && !code.is_empty()
                && code.iter().all(|inst| is_copy(inst) && !Name::written_by(inst).any(is_needed))
        });
        if let Some((edge, ..)) = movable {
            let length = func.blocks[edge].insts.len() - 1;
            let code: Vec<Inst> = func.blocks[edge].insts.drain(..length).collect();
            let insts = &mut func.blocks[block].insts;
            insts.splice(insts.len() - 1..insts.len() - 1, code);
        }
    }
}
