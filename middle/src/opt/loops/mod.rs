//! The passes that work on loops, and the step that gives loops the [shape](Shaped) that they all want.

mod batch;
mod checks;
pub(crate) mod complete_unroll;
pub(crate) mod delete;
pub(crate) mod exit_values;
pub(crate) mod hinted_unroll;
pub(crate) mod idioms;
pub(crate) mod inductions;
pub(crate) mod interchange;
pub(crate) mod licm;
pub(crate) mod no_wrap;
pub(crate) mod predictive_commoning;
pub(crate) mod promote;
pub(crate) mod recount;
pub(crate) mod reuse;
pub(crate) mod rotate;
pub(crate) mod saturation;
pub(crate) mod stable_loads;
pub(crate) mod strength;
pub(crate) mod unit_stride;
pub(crate) mod unroll;
pub(crate) mod unswitch;
pub(crate) mod vectorize;
pub(crate) mod version;
pub(crate) mod widen;

use crate::analysis::Shaped;
use crate::ir::{Block, Function, Odds, Op, Value};
use crate::opt::duplicate::{BackEdges, Duplicator, Replica, copy_cost};
use crate::pass::{Changed, Context};

/// What a loop may cost that is copied in the hope of vectorising the copy, and how often it has to be entered.
const MAX_VERSIONED_COST: usize = 80;
const LEAST_VERSIONED_FREQUENCY: f32 = 0.02;
/// The chance that the test for such a copy is passed.
const VERSION_ODDS: f32 = 0.95;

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

/// Whether it is a small loop with one exit that does nothing but compute, load and store.
fn is_worth_a_version(f: &Function, context: &Context, body: &Shaped) -> bool {
    let is_plain = |value: Value| match f[value].op {
        Op::Load(_) | Op::Store(_) => !f[value].is_volatile() && f[value].guard.is_none(),
        op => matches!(op, Op::Phi | Op::Branch(_) | Op::Jump) || f.is_arithmetic(value),
    };
    body.is_innermost()
        && !body.hints(f).stays_scalar
        && context.frequencies(f).block(body.preheader) >= LEAST_VERSIONED_FREQUENCY
        && copy_cost(f, body.blocks()).is_some_and(|cost| cost <= MAX_VERSIONED_COST)
        && body.insts(f).all(is_plain)
        && matches!(body.exits(f)[..], [(from, _)] if from == body.latch)
}

/// Gives the loop a copy, which runs in its place if a predicate from before it is true.
fn add_version(f: &mut Function, body: &Shaped, test: Value, duplicator: &mut Duplicator) -> Replica {
    let replica = duplicator.copy(f, body.blocks(), BackEdges::ToCopy);
    f.rewrite(f.terminator(body.preheader), Op::Branch(Odds::new(VERSION_ODDS)), &[test]);
    f[body.preheader].succs.insert(0, replica.block(body.header));
    replica.accept(f, body.preheader);
    replica
}
