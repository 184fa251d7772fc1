//! After allocation: a jump to a short block gives way to a copy of that block.
//!
//! This is the tail duplication of Hwu and others, "The superblock" (1993). It saves the jump, and the copy
//! has one predecessor, so its loads and its test can be scheduled among the work before it.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::reverse_post_order;

use crate::mir::{Block, Function, Inst, Opcode};

/// The most instructions to copy for a jump that runs on every other call or more. A rarer one gets fewer, in
/// proportion.
const MOST_INSTRUCTIONS: f32 = 12.0;

/// Replaces the jumps that would be taken if the blocks stood in this `order`. Says whether there were any.
/// Predecessor lists are neither read nor kept.
pub(crate) fn duplicate_tails(func: &mut Function, order: &[Block]) -> bool {
    let mut ways_in = SecondaryMap::<Block, u32>::new();
    // A trace must stay within one turn of its loop, for what is known of addresses holds only there.
    let mut heads_loop = SecondaryMap::<Block, bool>::new();
    let mut is_passed = SecondaryMap::<Block, bool>::new();
    for block in reverse_post_order(func) {
        is_passed[block] = true;
        for &succ in &func.blocks[block].succs {
            ways_in[succ] += 1;
            heads_loop[succ] |= is_passed[succ];
        }
    }
    let mut changed = false;
    for (position, &block) in order.iter().enumerate().rev() {
        let data = &func.blocks[block];
        let (Some(Opcode::JUMP), &[target]) = (data.insts.last().map(|end| end.opcode), &data.succs[..])
        else {
            continue;
        };
        let (tail, frequency) = (&func.blocks[target], data.frequency);
        if order.get(position + 1) == Some(&target)
            || heads_loop[target]
            || ways_in[target] == 1
            || tail.insts.len() as f32 > MOST_INSTRUCTIONS * (2.0 * frequency).min(1.0)
            || tail.insts.iter().any(Inst::is_call)
        {
            continue;
        }
        let tail = tail.clone();
        ways_in[target] -= 1;
        tail.succs.iter().for_each(|&succ| ways_in[succ] += 1);
        func.blocks[target].frequency = (tail.frequency - frequency).max(0.0);
        let data = &mut func.blocks[block];
        data.insts.pop();
        data.insts.extend(tail.insts);
        (data.succs, data.probabilities) = (tail.succs, tail.probabilities);
        changed = true;
    }
    changed
}
