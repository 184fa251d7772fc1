//! Reuse of join sets between variables (French 2004, chapter 7).
//!
//! The join set of a union is the union of the join sets. So a variable starts from the set of an earlier one
//! whose defining blocks are among its own, and only its other blocks are left to a placer.

use rustc_hash::FxHashMap;

use super::BlockSet;
use crate::analysis::Dominators;
use crate::ir::Block;
use crate::stats;

/// How many earlier sets are kept for each block, which bounds the search for a subset.
const KNOWN_PER_BLOCK: usize = 4;

/// The defining blocks of an earlier variable, and their join set.
struct Known {
    defining: Vec<Block>,
    joins: Vec<Block>,
}

/// By the last of their defining blocks, which are in the dominator tree's preorder.
#[derive(Default)]
pub(super) struct KnownSets(FxHashMap<Block, Vec<Known>>);

impl KnownSets {
    /// Adds to `joins` the join set of the largest known subset of `defining`, and gives the other blocks.
    pub(super) fn recall(
        &self,
        dominators: &Dominators,
        defining: &[Block],
        joins: &mut BlockSet,
    ) -> Vec<Block> {
        let holds = |set: &[Block], block: Block| {
            let number = |&block: &Block| dominators.preorder_index(block);
            set.binary_search_by_key(&number(&block), number).is_ok()
        };
        let candidates = defining.iter().filter_map(|block| self.0.get(block)).flatten();
        let subsets = candidates.filter(|known| known.defining.iter().all(|&block| holds(defining, block)));
        let Some(known) = subsets.max_by_key(|known| known.defining.len()) else { return defining.to_vec() };
        known.joins.iter().for_each(|&block| _ = joins.insert(block));
        if known.defining.len() == defining.len() {
            stats::count("join_sets_reused", 1);
        } else {
            stats::count("subset_blocks", defining.len() as u32);
            stats::count("subset_blocks_saved", known.defining.len() as u32);
        }
        defining.iter().copied().filter(|&block| !holds(&known.defining, block)).collect()
    }

    pub(super) fn remember(&mut self, defining: &[Block], joins: &BlockSet) {
        let Some(&last) = defining.last() else { return };
        let known = self.0.entry(last).or_default();
        if known.len() < KNOWN_PER_BLOCK {
            known.push(Known { defining: defining.to_vec(), joins: joins.members.clone() });
        }
    }
}
