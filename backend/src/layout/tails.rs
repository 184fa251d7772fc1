//! Tail duplication: a jump to a short block gives way to a copy of that block.
//!
//! After Hwu and others, "The superblock" (1993). It runs once the blocks are in order, so only the jumps that
//! would be taken are considered. Each target says which copies pay.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use psicc_middle::analysis::reverse_post_order;

use crate::mir::{Block, Function, Opcode};

/// A copied block may itself end in a jump, but a cycle of those must not be unrolled for ever.
const MOST_COPIES: u32 = 3;

/// The most edges that the copies of one block may have. Only the dispatch of thousands of computed gotos comes
/// near it, and then the jumps to it that carry the largest shares of its runs get the copies.
const EDGE_BUDGET: f32 = 262_144.0;

/// A jump that a copy of its target could replace.
#[derive(Clone, Copy)]
pub(crate) struct Jump {
    pub from: Block,
    pub to: Block,
    /// How many blocks have been copied to the end of `from` already.
    pub copies: u32,
    /// No other edge leads to the target.
    pub is_only_way_in: bool,
    pub enters_loop_header: bool,
    /// How often the target ran before any copy of it was made.
    pub target_frequency: f32,
}

/// The end of the function that is served first. A block that has gained a copy is copied with it from then on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Top,
    Bottom,
}

/// Replaces the jumps that `pays` approves of, among those that would be taken if the blocks stood in this
/// `order`, and drops from it the blocks that are no longer reached. Says whether there were any.
///
/// Predecessor lists are neither read nor kept.
pub(crate) fn duplicate_tails(
    function: &mut Function,
    order: &mut Vec<Block>,
    start: Start,
    pays: impl Fn(&Function, Jump) -> bool,
) -> bool {
    let mut ways_in = SecondaryMap::<Block, u32>::new();
    let mut heads_loop = SecondaryMap::<Block, bool>::new();
    let mut is_passed = SecondaryMap::<Block, bool>::new();
    for block in reverse_post_order(function) {
        is_passed[block] = true;
        for &succ in &function.blocks[block].succs {
            ways_in[succ] += 1;
            heads_loop[succ] |= is_passed[succ];
        }
    }
    let frequencies: PrimaryMap<Block, f32> = function.blocks.values().map(|data| data.frequency).collect();
    let mut changed = false;
    for step in 0..order.len() {
        let position = if start == Start::Top { step } else { order.len() - 1 - step };
        let from = order[position];
        for copies in 0..MOST_COPIES {
            let data = &function.blocks[from];
            let (Some(Opcode::JUMP), &[to]) = (data.insts.last().map(|end| end.opcode), &data.succs[..])
            else {
                break;
            };
            let jump = Jump {
                from,
                to,
                copies,
                is_only_way_in: ways_in[to] == 1,
                enters_loop_header: heads_loop[to],
                target_frequency: frequencies[to],
            };
            let edges = function.blocks[to].succs.len() as f32;
            let is_affordable = edges <= 2.0
                || edges * ways_in[to] as f32 <= EDGE_BUDGET
                || edges * frequencies[to] <= EDGE_BUDGET * data.frequency;
            if order.get(position + 1) == Some(&to) || to == from || !is_affordable || !pays(function, jump) {
                break;
            }
            ways_in[to] -= 1;
            function.blocks[to].succs.iter().for_each(|&succ| ways_in[succ] += 1);
            replace_jump(function, from, to);
            changed = true;
        }
    }
    if changed {
        let mut is_reachable = SecondaryMap::<Block, bool>::new();
        reverse_post_order(function).into_iter().for_each(|block| is_reachable[block] = true);
        order.retain(|&block| is_reachable[block]);
    }
    changed
}

fn replace_jump(function: &mut Function, from: Block, to: Block) {
    let tail = &function.blocks[to];
    let (insts, succs, probabilities) = (tail.insts.clone(), tail.succs.clone(), tail.probabilities.clone());
    function.blocks[to].frequency = (tail.frequency - function.blocks[from].frequency).max(0.0);
    let data = &mut function.blocks[from];
    data.insts.pop();
    data.insts.extend(insts);
    (data.succs, data.probabilities) = (succs, probabilities);
}
