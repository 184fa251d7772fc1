//! Loop unswitching: a branch on an invariant inside a small, hot loop is taken once, before the loop, and
//! each outcome gets its own copy of it.

use super::with_loops;
use crate::analysis::Shaped;
use crate::ir::{Block, Function, Level, Op};
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pass::{Changed, Context};

/// The most that a loop may cost, at `-O2` and at `-O3`.
const MAX_COST: (usize, usize) = (40, 160);

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, context, loops| {
        let limit = if context.level == Level::O3 { MAX_COST.1 } else { MAX_COST.0 };
        let small = loops.into_iter().filter(|body| {
            body.is_innermost() && copy_cost(f, body.blocks()).is_some_and(|cost| cost <= limit)
        });
        let plans: Vec<(Shaped, Block)> =
            small.filter_map(|body| Some((body, invariant_branch(f, context, &body)?))).collect();
        let mut duplicator = Duplicator::default();
        for (body, block) in plans {
            let replica = duplicator.copy(f, body.blocks(), BackEdges::ToCopy);
            let (branch, copy) = (f[f.terminator(block)].clone(), replica.block(block));
            f.rewrite(f.terminator(body.preheader), branch.op, &branch.args);
            f[body.preheader].succs.push(replica.block(body.header));
            replica.accept(f, body.preheader);
            f.fold_to_jump(block, f[block].succs[0]);
            f.fold_to_jump(copy, f[copy].succs[1]);
        }
        Changed::graph_if(duplicator.repair(f))
    })
}

/// A block that branches on an invariant on every iteration, in a loop whose time is its own and not that of
/// calls.
fn invariant_branch(f: &Function, context: &Context, body: &Shaped) -> Option<Block> {
    if context.frequencies(f).block(body.header) < 1.0
        || body.insts(f).any(|value| matches!(f[value].op, Op::Call(..)))
    {
        return None;
    }
    body.blocks().iter().copied().find(|&block| {
        let branch = &f[f.terminator(block)];
        matches!(branch.op, Op::Branch(_))
            && body.is_invariant(f, branch.args[0])
            && context.dominators(f).dominates(block, body.latch)
            && body.exits(f).iter().all(|exit| exit.0 >= block)
    })
}
