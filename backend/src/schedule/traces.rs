//! The choice of traces, and the copying of their instructions out of the function and back.
//!
//! Every block is in one trace. Each block of a trace but the first has the one before it as its only
//! predecessor, so code moves up and down a trace without any copy of it being needed elsewhere.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::reverse_post_order;

use super::liveness::{Liveness, Name};
use super::{Bundles, Model};
use crate::mir::{Block, Function, Inst, VReg};

/// Priorities take time in proportion to a trace's exits.
const MOST_BLOCKS: usize = 40;
/// A path that is less likely than this is not worth the registers that speculating on it takes.
const LEAST_PROBABILITY: f32 = 0.2;

/// Cuts into traces all blocks but those that are `scheduled` already, which must be whole loops.
pub(super) fn select(func: &Function, scheduled: &[Block]) -> Vec<Vec<Block>> {
    let mut taken = SecondaryMap::<Block, bool>::new();
    scheduled.iter().for_each(|&block| taken[block] = true);
    let mut traces = Vec::new();
    for head in reverse_post_order(func) {
        if !taken[head] {
            let path = std::iter::successors(Some(head), |&block| continuation(func, head, block));
            let trace: Vec<Block> = path.take(MOST_BLOCKS).collect();
            trace.iter().for_each(|&block| taken[block] = true);
            traces.push(trace);
        }
    }
    traces
}

/// The likely path round the loop of these blocks, from its header, if no other path joins it.
pub(super) fn round_loop(func: &Function, blocks: &[Block]) -> Option<Vec<Block>> {
    let mut trace = vec![blocks[0]];
    while trace.len() <= MOST_BLOCKS {
        let data = &func.blocks[trace[trace.len() - 1]];
        let inside = data.succs.iter().zip(&data.probabilities).filter(|way| blocks.contains(way.0));
        let (&next, _) = inside.max_by(|a, b| a.1.total_cmp(b.1))?;
        if next == blocks[0] {
            return Some(trace);
        }
        trace.push(Some(next).filter(|&next| has_one_way_in(func, next))?);
    }
    None
}

fn has_one_way_in(func: &Function, block: Block) -> bool {
    let data = &func.blocks[block];
    data.preds.len() == 1 && data.phis.is_empty() && !data.address_taken
}

/// The likeliest successor that is reached from `block` alone, unless the trace is a loop that ends here.
fn continuation(func: &Function, head: Block, block: Block) -> Option<Block> {
    let data = &func.blocks[block];
    if data
        .succs
        .iter()
        .zip(&data.probabilities)
        .any(|(&succ, &probability)| succ == head && probability > 0.5)
    {
        return None;
    }
    let can_follow = |&(&succ, &probability): &(&Block, &f32)| {
        probability >= LEAST_PROBABILITY && has_one_way_in(func, succ)
    };
    let candidates = data.succs.iter().zip(&data.probabilities).rev().filter(can_follow);
    candidates.max_by(|a, b| a.1.total_cmp(b.1)).map(|(&succ, _)| succ)
}

/// The end of one of a trace's blocks.
pub(super) struct Exit {
    pub(super) block: Block,
    /// The terminator's index among the trace's instructions.
    pub(super) node: usize,
    /// The chance that control which enters the trace leaves it here.
    pub(super) probability: f32,
    /// What is live on the edges that leave the trace here.
    pub(super) live: Vec<Name>,
}

pub(super) struct Trace {
    pub(super) insts: Vec<Inst>,
    pub(super) exits: Vec<Exit>,
    pub(super) live_in: Vec<Name>,
    /// If the trace is a loop, each φ of its header and the value that it takes for the next iteration.
    pub(super) carried: Vec<(VReg, VReg)>,
}

/// An instruction of a trace, by its index, and the cycle in which it issues.
#[derive(Clone, Copy)]
pub(super) struct Issue {
    pub(super) node: usize,
    pub(super) cycle: u32,
}

impl Trace {
    pub(super) fn copy(func: &Function, blocks: &[Block], liveness: &Liveness) -> Trace {
        let live_in = liveness.at_top(func, blocks[0]).collect();
        let head = &func.blocks[blocks[0]];
        let back_edge = head.preds.iter().position(|pred| blocks.last() == Some(pred));
        let carried = head.phis.iter().filter_map(|phi| Some((phi.result, phi.args[back_edge?]))).collect();
        let mut trace = Trace { insts: Vec::new(), exits: Vec::new(), live_in, carried };
        let mut reach = 1.0;
        for (position, &block) in blocks.iter().enumerate() {
            let data = &func.blocks[block];
            trace.insts.extend_from_slice(&data.insts);
            let (mut live, mut onward) = (Vec::new(), 0.0);
            for (succ, probability) in data.succs.iter().zip(&data.probabilities) {
                match blocks.get(position + 1) == Some(succ) {
                    true => onward = *probability,
                    false => live.extend(liveness.on_edge(func, block, *succ)),
                }
            }
            live.sort_unstable();
            live.dedup();
            trace.exits.push(Exit {
                block,
                node: trace.insts.len() - 1,
                probability: reach * (1.0 - onward),
                live,
            });
            reach *= onward;
        }
        trace
    }

    /// The exit whose terminator this node is.
    pub(super) fn exit_at(&self, node: usize) -> Option<&Exit> {
        self.exits.binary_search_by_key(&node, |exit| exit.node).ok().map(|index| &self.exits[index])
    }

    /// The registers that a node reads, counting for a terminator all that has to be there if it leaves.
    pub(super) fn reads(&self, node: usize) -> impl Iterator<Item = Name> {
        let leaving = self.exit_at(node).into_iter().flat_map(|exit| exit.live.iter().copied());
        self.insts[node].uses().map(Name::of).chain(leaving)
    }

    /// Replaces the instructions of the blocks by the trace's, in this order.
    pub(super) fn put_back(
        self,
        func: &mut Function,
        order: &[Issue],
        model: &impl Model,
        bundles: &mut Bundles,
    ) {
        let mut insts: Vec<Option<Inst>> = self.insts.into_iter().map(Some).collect();
        self.exits.iter().for_each(|exit| func.blocks[exit.block].insts.clear());
        let mut exits = self.exits.iter().peekable();
        for &Issue { node, cycle } in order {
            let mut inst = insts[node].take().expect("an instruction issues once");
            let exit = *exits.peek().expect("the last terminator issues last");
            if node > exit.node {
                model.speculate(&mut inst);
            }
            func.blocks[exit.block].insts.push(inst);
            bundles[exit.block].push(cycle);
            exits.next_if(|exit| exit.node == node);
        }
    }
}
