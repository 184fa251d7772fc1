//! The order of an allocated function's blocks.
//!
//! Blocks are joined into chains along the edges that gain most by falling through, after Pettis and
//! Hansen ("Profile guided code positioning", 1990). The chains then follow in reverse post-order,
//! which keeps the code near the source's order, but with each loop in one piece. Cold ones go to the end.
//!
//! Only successors matter here: the predecessor lists are left as allocation made them.

use cranelift_entity::{EntityRef, SecondaryMap};
use psicc_middle::analysis::{Dominators, Graph, Loop, Loops, reverse_post_order};
use smallvec::SmallVec;

use crate::mir::{Block, Function, Inst, Opcode};
use crate::options::FunctionOptions;

/// A block that runs less often than this, for one call of the function, is cold.
pub(crate) const COLD: f32 = 0.02;
/// The least chance of an edge that keeps its target warm.
const OFTEN: f32 = 0.3;

/// Sends each edge past the blocks that only jump, most of which held copies that came to nothing.
/// Afterwards two edges may join the same blocks, and some blocks are unreachable.
pub(crate) fn bypass_empty_blocks(function: &mut Function, options: &FunctionOptions) {
    let is_idle = |only: &Inst| only.opcode == Opcode::JUMP && !options.stops_at(only.loc);
    let mut forward: Vec<Block> = function.blocks.keys().collect();
    let resolve = |forward: &mut [Block], start: Block| {
        let mut end = start;
        while forward[end.index()] != end {
            forward[end.index()] = forward[forward[end.index()].index()];
            end = forward[end.index()];
        }
        end
    };
    for (block, data) in &function.blocks {
        if !data.address_taken && matches!(&data.insts[..], [only] if is_idle(only)) {
            // An empty loop ends up forwarding to itself, and so stays.
            forward[block.index()] = resolve(&mut forward, data.succs[0]);
        }
    }
    for succ in function.blocks.values_mut().flat_map(|data| &mut data.succs) {
        *succ = resolve(&mut forward, *succ);
    }
}

/// The reachable blocks in the order in which to emit them. The entry is first.
pub(crate) fn order(function: &Function, options: &FunctionOptions) -> Vec<Block> {
    let blocks = reverse_post_order(function);
    if !options.is_optimising() || blocks.len() < 3 {
        return blocks;
    }
    let blocks = with_loops_whole(function, blocks);
    let is_cold = cold_blocks(function, &blocks);
    let mut chains = Chains::new(function);
    for (from, to) in edges_by_gain(function, &blocks, &is_cold) {
        chains.join(from, to);
    }

    // A chain stands where its earliest block would, which need not be its head if a loop was rotated.
    let mut head_of = SecondaryMap::with_default(Block::ENTRY);
    for &head in blocks.iter().filter(|&&block| chains.is_head(block)) {
        chains.walk(head).for_each(|block| head_of[block] = head);
    }
    let mut placed = SecondaryMap::<Block, bool>::new();
    let mut order = Vec::with_capacity(blocks.len());
    for cold in [false, true] {
        for &block in blocks.iter().filter(|&&block| is_cold[block] == cold) {
            if !std::mem::replace(&mut placed[head_of[block]], true) {
                order.extend(chains.walk(head_of[block]));
            }
        }
    }
    order
}

/// Reverse post-order may put what follows a loop between its blocks. This moves it out.
fn with_loops_whole(function: &Function, blocks: Vec<Block>) -> Vec<Block> {
    fn arrange(loops: &Loops, around: Option<Loop>, blocks: &[Block], order: &mut Vec<Block>) {
        for &block in blocks {
            match loops.innermost(block) {
                inner if inner == around => order.push(block),
                Some(id) if loops[id].header == block && loops[id].parent == around => {
                    arrange(loops, Some(id), &loops[id].blocks, order);
                }
                _ => {}
            }
        }
    }
    let repeats = |&block: &Block| function.blocks[block].frequency > 1.01;
    if !blocks.iter().any(repeats) {
        return blocks;
    }
    let mut graph = Relinked { function, preds: vec![SmallVec::new(); function.blocks.len()] };
    for &block in &blocks {
        function.blocks[block].succs.iter().for_each(|succ| graph.preds[succ.index()].push(block));
    }
    let mut order = Vec::with_capacity(blocks.len());
    arrange(&Loops::compute(&graph, &Dominators::compute(&graph)), None, &blocks, &mut order);
    order
}

/// A function with predecessor lists that match its successors.
struct Relinked<'f> {
    function: &'f Function,
    preds: Vec<SmallVec<[Block; 4]>>,
}

impl Graph for Relinked<'_> {
    fn block_count(&self) -> usize {
        self.preds.len()
    }

    fn succs(&self, block: Block) -> &[Block] {
        &self.function.blocks[block].succs
    }

    fn preds(&self, block: Block) -> &[Block] {
        &self.preds[block.index()]
    }
}

/// A path does not turn cold merely by passing many tests: a block is warm if a warm one often goes on to it.
fn cold_blocks(function: &Function, blocks: &[Block]) -> SecondaryMap<Block, bool> {
    let mut is_cold = SecondaryMap::with_default(true);
    for &block in blocks {
        let data = &function.blocks[block];
        is_cold[block] &= block != Block::ENTRY && data.frequency < COLD;
        for (index, &succ) in data.succs.iter().enumerate() {
            is_cold[succ] &= is_cold[block] || function.edge_frequency(block, index) < OFTEN * data.frequency;
        }
    }
    is_cold
}

/// The edges that could fall through, those that would gain most first.
fn edges_by_gain(
    function: &Function,
    blocks: &[Block],
    is_cold: &SecondaryMap<Block, bool>,
) -> impl Iterator<Item = (Block, Block)> {
    let mut rank = SecondaryMap::<Block, i32>::new();
    for (&block, position) in blocks.iter().zip(0..) {
        rank[block] = position;
    }
    let mut edges = Vec::new();
    for &from in blocks {
        let data = &function.blocks[from];
        for (index, &to) in data.succs.iter().enumerate().filter(|_| data.succs.len() <= 2) {
            let frequency = function.edge_frequency(from, index);
            let (gain, tie_break) = match data.succs.len() {
                _ if is_cold[from] != is_cold[to] => continue,
                // Falling through saves a whole instruction besides the taken branch. Of two equal
                // arms the later falls into their join, so that the earlier can follow their test.
                1 => (2.0 * frequency, -rank[from]),
                // A test at the bottom of a loop is where it should be.
                _ if rank[to] <= rank[from] => continue,
                _ => (frequency, rank[to]),
            };
            edges.push((gain, tie_break, from, to));
        }
    }
    edges.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    edges.into_iter().map(|(.., from, to)| (from, to))
}

/// Disjoint paths through the graph. Each block starts as a chain of its own.
struct Chains {
    next: Vec<Option<Block>>,
    has_previous: Vec<bool>,
    /// For the first or last block of a chain, the block at its other end.
    other_end: Vec<Block>,
}

impl Chains {
    fn new(function: &Function) -> Chains {
        let count = function.blocks.len();
        Chains {
            next: vec![None; count],
            has_previous: vec![false; count],
            other_end: function.blocks.keys().collect(),
        }
    }

    fn is_head(&self, block: Block) -> bool {
        !self.has_previous[block.index()]
    }

    /// Puts `to` after `from`, if those are the head and the tail of different chains.
    fn join(&mut self, from: Block, to: Block) {
        let (head, tail) = (self.other_end[from.index()], self.other_end[to.index()]);
        if self.next[from.index()].is_none() && self.is_head(to) && head != to {
            self.next[from.index()] = Some(to);
            self.has_previous[to.index()] = true;
            self.other_end[head.index()] = tail;
            self.other_end[tail.index()] = head;
        }
    }

    fn walk(&self, head: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(head), |block| self.next[block.index()])
    }
}
