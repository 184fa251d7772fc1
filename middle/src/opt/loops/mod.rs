//! The passes that work on loops, and the step that gives loops the [shape](Shaped) that they all want.

mod batch;
mod checks;
pub(crate) mod complete_unroll;
pub(crate) mod delete;
pub(crate) mod hinted_unroll;
pub(crate) mod idioms;
pub(crate) mod interchange;
pub(crate) mod licm;
pub(crate) mod predictive_commoning;
pub(crate) mod promote;
pub(crate) mod recount;
pub(crate) mod reuse;
pub(crate) mod rotate;
pub(crate) mod strength;
pub(crate) mod unit_stride;
pub(crate) mod unroll;
pub(crate) mod unswitch;
pub(crate) mod vectorize;
pub(crate) mod version;
pub(crate) mod widen;

use crate::analysis::Shaped;
use crate::ir::{Block, Function};
use crate::pass::{Changed, Context};

/// Gives every loop its shape.
pub(crate) fn shape(f: &mut Function, context: &mut Context) -> Changed {
    if f.blocks.iter().all(|(block, data)| data.preds.iter().all(|&pred| pred < block)) {
        return Changed::Nothing;
    }
    let loops = context.loops(f);
    let blocks = f.blocks.len();
    for id in loops.iter() {
        let header = loops[id].header;
        let is_latch = |pred: Block| loops.contains(id, pred);
        let (latches, entries): (Vec<Block>, Vec<Block>) =
            f[header].preds.iter().partition(|&&pred| is_latch(pred));
        if latches.len() > 1 {
            f.merge_preds(header, is_latch);
        }
        if entries.len() > 1 || f[entries[0]].succs.len() > 1 || f.has_fixed_edges(entries[0]) {
            f.merge_preds(header, |pred| entries.contains(&pred));
        }
    }
    Changed::graph_if(f.blocks.len() != blocks)
}

/// Shapes the loops, then runs `pass` on those of a function that has any.
pub(crate) fn with_loops(
    f: &mut Function,
    context: &mut Context,
    pass: impl FnOnce(&mut Function, &Context, Vec<Shaped>) -> Changed,
) -> Changed {
    let shaped = shape(f, context);
    context.finish(f, shaped);
    f.interleave_iterations();
    let loops = context.loops(f);
    let all: Vec<Shaped> = loops.iter().filter_map(|id| Shaped::of(f, loops, id)).collect();
    // Shaping is in the analyses already, and is no reason to run other passes again.
    if all.is_empty() { Changed::Nothing } else { pass(f, context, all) }
}
