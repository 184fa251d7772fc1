//! How the cycles of a function nest, irreducible ones included, as the liveness of SSA values needs it.
//!
//! This is Havlak's forest (1997). A *header* is the target of an edge that goes back in the layout, and its loop
//! is all that reaches it again without passing an earlier block. A value that is live into a header is live
//! throughout that loop. An edge that enters a loop from the side may therefore be taken to lead to the header,
//! which leaves a reducible graph with the same live sets (Brandner and others, 2011).

use std::collections::BinaryHeap;

use cranelift_entity::packed_option::PackedOption;
use rustc_hash::FxHashMap;

use super::layout::Layout;
use crate::mir::collections::Dense;
use crate::mir::{Block, Function};

#[derive(Clone, Copy, Default)]
struct Place {
    /// The header of the innermost loop around the block, not counting one that it heads.
    parent: PackedOption<Block>,
    /// How many other blocks are in the loop that it heads.
    followers: u32,
    /// The header of the outermost loop that the block jumps into from the side.
    entered: PackedOption<Block>,
    /// A short cut up the chain of parents.
    ancestor: PackedOption<Block>,
}

/// The blocks that jump into a loop from the side, by their rank.
type SideEntries = BinaryHeap<(usize, Block)>;

pub(super) struct Nesting(Dense<Place>);

impl Nesting {
    /// Critical edges have been split.
    pub(super) fn find(layout: &Layout) -> Nesting {
        let mut nesting = Nesting(Dense::new(layout.order.len(), Place::default()));
        let (mut side_entries, mut work) = (FxHashMap::default(), Vec::new());
        for &header in layout.order.iter().rev() {
            work.extend(layout.preds[header].iter().filter(|&&pred| layout.is_back_edge(pred, header)));
            if !work.is_empty() {
                nesting.gather(layout, header, &mut work, &mut side_entries);
            }
        }
        for (header, entries) in side_entries {
            entries.into_iter().for_each(|(_, block)| nesting.0[block].entered = header.into());
        }
        nesting
    }

    /// Walks back from the latches in `work`, and takes in each inner loop as a whole.
    fn gather(
        &mut self,
        layout: &Layout,
        header: Block,
        work: &mut Vec<Block>,
        side_entries: &mut FxHashMap<Block, SideEntries>,
    ) {
        let (mut followers, mut entries) = (0, SideEntries::new());
        while let Some(block) = work.pop() {
            let member = self.outermost(block);
            if member == header {
                continue;
            }
            (self.0[member].parent, self.0[member].ancestor) = (header.into(), header.into());
            followers += self.size(member);
            for &pred in &layout.preds[member] {
                match layout.rank(pred) {
                    rank if rank < layout.rank(header) => entries.push((rank, pred)),
                    _ => work.push(pred),
                }
            }
            if let Some(mut inner) = side_entries.remove(&member) {
                while let Some(&(_, pred)) = inner.peek().filter(|entry| entry.0 >= layout.rank(header)) {
                    inner.pop();
                    self.0[pred].entered = member.into();
                    work.push(pred);
                }
                entries.append(&mut inner);
            }
        }
        self.0[header].followers = followers;
        if !entries.is_empty() {
            side_entries.insert(header, entries);
        }
    }

    fn outermost(&mut self, mut block: Block) -> Block {
        while let Some(ancestor) = self.0[block].ancestor.expand() {
            self.0[block].ancestor = self.0[ancestor].ancestor.expand().unwrap_or(ancestor).into();
            block = ancestor;
        }
        block
    }

    fn size(&self, block: Block) -> u32 {
        1 + self.0[block].followers
    }

    /// Reorders `layout` so that the blocks of each loop follow one another. Edges go back only if they did.
    pub(super) fn make_loops_contiguous(&self, function: &Function, layout: &mut Layout) {
        if !layout.has_cycle() {
            return layout.renumber(function);
        }
        let mut order = layout.order.clone();
        let (mut next_outside, mut next_inside) = (0, Dense::new(order.len(), 0));
        for &block in &layout.order {
            let next =
                self.0[block].parent.expand().map_or(&mut next_outside, |header| &mut next_inside[header]);
            let rank = std::mem::replace(next, *next + self.size(block));
            (order[rank as usize], next_inside[block]) = (block, rank + 1);
        }
        layout.reorder(function, order);
    }

    /// The last block of the loop that `block` heads, where loops are contiguous.
    pub(super) fn last_in_loop(&self, layout: &Layout, block: Block) -> Option<Block> {
        layout.is_header(block).then(|| layout.order[layout.rank(block) + self.0[block].followers as usize])
    }

    /// The headers of the loops around `block`, from the inside out, without `block` itself.
    pub(super) fn headers_around(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(self.0[block].parent.expand(), |&header| self.0[header].parent.expand())
    }

    /// The successors of `block` in the reducible graph, less those that an edge goes back to.
    pub(super) fn forward_succs<'a>(
        &'a self,
        function: &'a Function,
        layout: &'a Layout,
        block: Block,
    ) -> impl Iterator<Item = Block> {
        let entered = self.0[block].entered.expand();
        let succs = function.blocks[block].succs.iter().copied().filter(move |_| entered.is_none());
        succs.chain(entered).filter(move |&succ| !layout.is_back_edge(block, succ))
    }
}
