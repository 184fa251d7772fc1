//! Unrolls a loop as often as `#pragma GCC unroll` asks, where nothing that knows better has: complete unrolling,
//! or the unrolling for a scheduler. Each copy of the body keeps its exits, so the loop need not be counted.

use std::num::NonZeroU16;

use super::complete_unroll::MAX_DEMANDED;
use super::with_loops;
use crate::diagnostics::Kind;
use crate::ir::Function;
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let is_asked =
        |f: &Function| f.blocks.values().any(|block| block.hints.unroll.is_some_and(|times| times.get() > 1));
    if !is_asked(f) {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        let mut duplicator = Duplicator::default();
        for body in loops {
            let Some(wanted) = body.hints(f).unroll.filter(|times| times.get() > 1) else { continue };
            f[body.header].hints.unroll = Some(NonZeroU16::MIN);
            let Some(cost) = copy_cost(f, body.blocks()).filter(|_| body.is_innermost()) else {
                let message =
                    "loop not unrolled: it holds another loop, or code that cannot be copied".into();
                context.report(f, f[f.terminator(body.latch)].loc, Kind::Missed("unroll"), message);
                continue;
            };
            let times = usize::from(wanted.get()).min(MAX_DEMANDED / cost.max(1));
            let copies: Vec<_> =
                (1..times).map(|_| duplicator.copy(f, body.blocks(), BackEdges::ToOriginal)).collect();
            let mut latch = body.latch;
            for copy in copies {
                copy.take_edge(f, latch);
                latch = copy.block(body.latch);
            }
        }
        Changed::graph_if(duplicator.repair(f))
    })
}
