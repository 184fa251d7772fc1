//! Loop rotation: `while (test) body` becomes `if (test) do body while (test)`.
//!
//! The header is copied for the way in, and the original is left as the end of each iteration. An iteration
//! then takes one branch instead of two, and the body is sure to run once the loop is entered, so its loads can
//! be hoisted.

use super::with_loops;
use crate::ir::{Block, Function, Op};
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pass::{Changed, Context};

/// The most that a header may cost, when optimising for speed and for size.
const MAX_COST: (usize, usize) = (20, 3);

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, context, loops| {
        let limit = if context.optimizes_for_size() { MAX_COST.1 } else { MAX_COST.0 };
        let wanted: Vec<_> = loops
            .into_iter()
            .filter(|body| {
                let leaves = |block: Block| f[block].succs.iter().any(|&succ| !body.contains(succ));
                // A latch that only merges paths which each ended in a test shows a loop rotated before.
                let is_bare = f[body.latch].insts.len() == f.phis(body.latch).count() + 1;
                let ends_in_test =
                    leaves(body.latch) || (is_bare && f[body.latch].preds.iter().all(|&pred| leaves(pred)));
                matches!(f[f.terminator(body.header)].op, Op::Branch(_))
                    && leaves(body.header)
                    && !ends_in_test
                    && copy_cost(f, &[body.header]).is_some_and(|cost| cost <= limit)
            })
            .collect();
        let mut duplicator = Duplicator::default();
        for body in &wanted {
            duplicator.copy(f, &[body.header], BackEdges::ToOriginal).take_edge(f, body.preheader);
            // The loop now starts where the test led. That block heads no other loop, which would have a preheader.
            let hints = std::mem::take(&mut f[body.header].hints);
            if let Some(&first) = f[body.header].succs.iter().find(|&&succ| body.contains(succ)) {
                f[first].hints = hints;
            }
        }
        Changed::graph_if(duplicator.repair(f))
    })
}
