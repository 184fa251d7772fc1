//! Tail duplication: a jump to a short block is replaced by a copy of that block.
//!
//! It runs after layout, so only the jumps that remain are considered. It matters most for computed
//! gotos, which share one dispatch block until now: a copy at the end of each handler saves a jump and
//! gives the branch predictor a place of its own for each.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::reverse_post_order;

use super::asm::Op;
use super::recipe::Kind;
use super::shrink_wrap::{Extent, Extents};
use crate::mir::{Block, Function, Opcode};

pub(super) fn duplicate_tails(
    function: &mut Function,
    order: &mut Vec<Block>,
    extents: &Extents,
    epilogue_length: usize,
    heat: Option<f32>,
) {
    let mut changed = false;
    for (position, &block) in order.iter().enumerate() {
        // A copied block may itself end in a jump, but a cycle of those must not be unrolled for ever.
        for _ in 0..3 {
            let data = &function.blocks[block];
            let (Some(Opcode::JUMP), &[target]) =
                (data.insts.last().map(|last| last.opcode), &data.succs[..])
            else {
                break;
            };
            let is_open = extents[block] != Extent::Outside;
            let epilogue_length = if is_open { epilogue_length } else { 0 };
            if order.get(position + 1) == Some(&target)
                || target == block
                || extents[target] != if is_open { Extent::Inside } else { Extent::Outside }
                || !is_worth_copying(function, target, data.frequency, epilogue_length, heat)
            {
                break;
            }
            let copy = function.blocks[target].clone();
            let data = &mut function.blocks[block];
            data.insts.pop();
            data.insts.extend(copy.insts);
            (data.succs, data.probabilities) = (copy.succs, copy.probabilities);
            changed = true;
        }
    }
    if changed {
        let mut is_reachable = SecondaryMap::<Block, bool>::new();
        reverse_post_order(function).into_iter().for_each(|block| is_reachable[block] = true);
        order.retain(|&block| is_reachable[block]);
    }
}

/// `frequency` is that of the jump that would be saved, and `heat` what a profile says of the function.
fn is_worth_copying(
    function: &Function,
    block: Block,
    frequency: f32,
    epilogue_length: usize,
    heat: Option<f32>,
) -> bool {
    let data = &function.blocks[block];
    let Some(last) = data.insts.last() else { return false };
    let is_frequent = frequency >= 0.2 * data.frequency.max(1.0);
    let is_hot = heat.is_some_and(|heat| heat * frequency >= 1.0);
    let (extra, limit) = match Kind::of(last) {
        _ if is_hot => (0, 16),
        Kind::Exit => (epilogue_length, if is_frequent { 10 } else { 3 }),
        _ if last.opcode == Opcode(Op::Jmp as u16) => (0, 12),
        _ if frequency > 1.0 && is_frequent => (0, 4),
        _ => (0, 0),
    };
    data.insts.len() + extra <= limit && data.insts.iter().all(|inst| Kind::of(inst) != Kind::Assembly)
}
