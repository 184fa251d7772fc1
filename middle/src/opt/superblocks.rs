//! Gives the paths that a profile finds frequent a copy of their own, which the rare paths leave and never
//! rejoin. It is the tail duplication of superblocks (Hwu et al., 1993), on regions in place of traces.
//!
//! What a rare path calls or changes then no longer counts against the frequent ones. In a loop the copy
//! becomes an inner loop, which the rare paths re-enter from outside, so more is invariant in it. From a
//! function's entry it becomes a way through that may need no frame.

use cranelift_entity::SecondaryMap;

use super::duplicate::{BackEdges, Duplicator, copy_cost};
use super::loops::shape;
use crate::analysis::{Frequencies, Loop, Loops};
use crate::ir::{Block, Builder, Function, Op};
use crate::pass::{Changed, Context};

/// A block is rare if fewer than this share of the runs of its region's first block come to it.
const RARE: f32 = 0.04;
/// A call has to be this much more frequent to belong to a region: it costs more to have one there.
const RARE_CALL: f32 = 0.15;
/// The most runs that may take a rare path, as a share of all.
const MOST_STRAYS: f32 = 0.2;
const MAX_COST: usize = 250;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let Some(heat) = f.measured_heat().filter(|_| !context.optimizes_for_size()) else {
        return Changed::Nothing;
    };
    let shaped = shape(f, context);
    context.finish(f, shaped);
    let (loops, frequencies) = (context.loops(f), context.frequencies(f));
    let headers = loops
        .iter()
        .filter(|&id| {
            loops[id].is_innermost && turning_loop(f, loops, frequencies, loops[id].header) == Some(id)
        })
        .map(|id| &loops[id].blocks[..]);
    let outside: Vec<Block> =
        f.blocks.keys().filter(|&block| turning_loop(f, loops, frequencies, block).is_none()).collect();
    let mut finder = Finder {
        f,
        loops,
        frequencies,
        needs_call: context.machine.tuning.in_order.is_some(),
        inflow: SecondaryMap::new(),
        is_inside: SecondaryMap::new(),
    };
    let regions: Vec<Vec<Block>> = (headers.chain([&outside[..]]))
        .filter(|blocks| heat * frequencies.block(blocks[0]) >= 1.0)
        .filter_map(|blocks| finder.frequent_part(blocks))
        .collect();
    let mut duplicator = Duplicator::default();
    for region in regions {
        let (first, replica) = (region[0], duplicator.copy(f, &region, BackEdges::ToCopy));
        let phis: Vec<_> = f.phis(first).collect();
        let rest = f.split_block(first, phis.len());
        phis.into_iter().for_each(|phi| f[replica.value(phi)].args.push(phi));
        Builder::new(f, first).jump(replica.block(first));
        duplicator.open_side_entries(&region, rest);
    }
    Changed::graph_if(duplicator.repair(f))
}

/// The innermost loop of `block` that is not, as a rule, left on its first iteration.
fn turning_loop(f: &Function, loops: &Loops, frequencies: &Frequencies, block: Block) -> Option<Loop> {
    std::iter::successors(loops.innermost(block), |&id| loops[id].parent).find(|&id| {
        let header = loops[id].header;
        let latches = f[header].preds.iter().filter(|&&pred| pred >= header);
        latches.map(|&latch| frequencies.block(latch)).sum::<f32>() >= RARE * frequencies.block(header)
    })
}

struct Finder<'a> {
    f: &'a Function,
    loops: &'a Loops,
    frequencies: &'a Frequencies,
    /// A region has to leave out a call.
    needs_call: bool,
    /// How often control comes to a block from the region.
    inflow: SecondaryMap<Block, f32>,
    is_inside: SecondaryMap<Block, bool>,
}

impl Finder<'_> {
    /// The region that starts at the first of `blocks`, which are those of one loop or those of none, if it
    /// is worth a copy.
    fn frequent_part(&mut self, blocks: &[Block]) -> Option<Vec<Block>> {
        let f = self.f;
        let loop_of = |block| turning_loop(f, self.loops, self.frequencies, block);
        let around = loop_of(blocks[0]);
        let mut region = Vec::new();
        // The share of runs that take a rare path, or that leave the function's region for a loop.
        let mut strays = 0.0;
        self.inflow[blocks[0]] = 1.0;
        for &block in blocks {
            let inflow = self.inflow[block];
            let calls = f[block].insts.iter().any(|&value| matches!(f[value].op, Op::Call(..)));
            if inflow < if calls { RARE_CALL } else { RARE } {
                strays += inflow;
                continue;
            }
            region.push(block);
            self.is_inside[block] = true;
            for (index, &succ) in f[block].succs.iter().enumerate() {
                let flow = inflow * self.frequencies.probability(block, index);
                match loop_of(succ) == around {
                    true => self.inflow[succ] += flow,
                    false if around.is_none() => strays += flow,
                    false => {}
                }
            }
        }
        let is_rejoined = |&block: &Block| f[block].preds.iter().any(|&pred| !self.is_inside[pred]);
        // A rare path that only computes is better if-converted, on a machine that issues in order.
        let is_rare_call = |&block: &Block| {
            !self.is_inside[block] && f[block].insts.iter().any(|&value| matches!(f[value].op, Op::Call(..)))
        };
        let is_worth_it = strays <= MOST_STRAYS
            && (!self.needs_call || blocks.iter().any(is_rare_call))
            && region[1..].iter().any(is_rejoined)
            && copy_cost(f, &region).is_some_and(|cost| cost <= MAX_COST);
        region.iter().for_each(|&block| self.is_inside[block] = false);
        is_worth_it.then_some(region)
    }
}
