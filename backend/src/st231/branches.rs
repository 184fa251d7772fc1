//! Block layout, and the branches that it calls for.
//!
//! Afterwards a conditional branch goes to its anchor or falls into the next block, and a block that
//! needs no jump ends in `fall`. Unreachable blocks are empty and have no edges.

use super::isa::{Op, Operation};
use crate::layout::{self, Jump};
use crate::mir::{Anchor, Block, Function, Inst, Opcode};
use crate::options::FunctionOptions;
use crate::schedule;

/// Gives the blocks in the order in which to emit them.
pub(super) fn lay_out(func: &mut Function, options: &FunctionOptions) -> Vec<Block> {
    if options.is_optimising() {
        schedule::hoist_edge_code(func, |inst| inst.op() == Some(Op::Add));
    }
    layout::bypass_empty_blocks(func, options);
    let mut chosen = layout::order(func, options);
    if options.for_speed()
        && layout::duplicate_tails(func, &mut chosen, layout::Start::Bottom, is_worth_copying)
    {
        chosen = layout::order(func, options);
    }
    let mut order = Vec::with_capacity(chosen.len());
    for (position, &block) in chosen.iter().enumerate() {
        order.push(block);
        order.extend(resolve_terminator(func, block, chosen.get(position + 1).copied()));
    }
    rebuild_edges(func, &order);
    order
}

fn goto(target: Block) -> Inst {
    let mut inst = Inst::of(Op::Goto, []);
    inst.payload.anchor = Anchor::Block(target);
    inst
}

/// Makes the terminator right for a block that `next` follows. If neither way of a branch leads there,
/// gives a new block that has to come between.
fn resolve_terminator(func: &mut Function, block: Block, next: Option<Block>) -> Option<Block> {
    let data = &mut func.blocks[block];
    let end = data.insts.last_mut().expect("a block has a terminator");
    let is_branch = end.op() == Some(Op::Br) || end.op() == Some(Op::Brf);
    if end.opcode == Opcode::JUMP || (is_branch && data.succs[0] == data.succs[1]) {
        data.succs.truncate(1);
        data.probabilities = [1.0].into_iter().collect();
        *end = if Some(data.succs[0]) == next { Inst::of(Op::Fall, []) } else { goto(data.succs[0]) }
            .with_loc(end.loc);
        return None;
    }
    if !is_branch {
        return None;
    }
    let falls_into = data.succs.iter().position(|&succ| Some(succ) == next);
    let untaken = falls_into.unwrap_or(usize::from(data.probabilities[0] >= data.probabilities[1]));
    if untaken == 0 {
        end.opcode = end.op().and_then(Op::negated).expect("a branch has an opposite").opcode();
    }
    end.payload.anchor = Anchor::Block(data.succs[1 - untaken]);
    if falls_into.is_some() {
        return None;
    }
    let (target, between) = (data.succs[untaken], func.new_block(func.edge_frequency(block, untaken)));
    func.blocks[between].insts.push(goto(target));
    func.add_edge(between, target, 1.0);
    func.blocks[block].succs[untaken] = between;
    Some(between)
}

fn rebuild_edges(func: &mut Function, order: &[Block]) {
    let mut is_placed = cranelift_entity::SecondaryMap::<Block, bool>::new();
    order.iter().for_each(|&block| is_placed[block] = true);
    for (block, data) in &mut func.blocks {
        data.preds.clear();
        if !is_placed[block] {
            *data = Default::default();
        }
    }
    for &block in order {
        for succ in func.blocks[block].succs.clone() {
            func.blocks[succ].preds.push(block);
        }
    }
}

/// A copy of a tail saves the jump, and its loads and its test can be scheduled among the work before it.
fn is_worth_copying(func: &Function, jump: Jump) -> bool {
    /// For a jump that runs on every other call or more. A rarer one gets fewer, in proportion.
    const MOST_INSTRUCTIONS: f32 = 12.0;
    let (tail, frequency) = (&func.blocks[jump.to].insts, func.blocks[jump.from].frequency);
    // A trace must stay within one iteration of its loop, for what is known of addresses holds only there.
    !jump.enters_loop_header
        && !jump.is_only_way_in
        && jump.copies == 0
        && tail.len() as f32 <= MOST_INSTRUCTIONS * (2.0 * frequency).min(1.0)
        && !tail.iter().any(|inst| inst.is_call() || inst.op() == Some(Op::Assembly))
}
