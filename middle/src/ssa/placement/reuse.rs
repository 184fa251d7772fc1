//! Reuse of join sets between variables (French 2004, chapter 7).
//!
//! The join set of a union is the union of the join sets. So a variable starts from the set of an earlier one
//! whose defining blocks are among its own, and only its other blocks are left to a placer.
//!
//! The earlier sets form a trie, since their blocks are in order. An equal set is always found, by one descent.

use std::collections::BTreeMap;

use super::BlockSet;
use crate::ir::Block;
use crate::stats;

/// How many steps the search for a subset may take for each defining block.
const STEPS_PER_BLOCK: usize = 256;

/// It stands for the set of the blocks on the way to it.
#[derive(Default)]
struct Node {
    parent: Option<(usize, Block)>,
    children: BTreeMap<Block, usize>,
    /// The join set, if some variable had just these defining blocks.
    joins: Option<Vec<Block>>,
}

/// The root comes first.
#[derive(Default)]
pub(super) struct KnownSets(Vec<Node>);

impl KnownSets {
    /// Adds to `joins` the join set of the largest known subset of `defining`, and gives the other blocks.
    pub(super) fn recall(&self, defining: &[Block], joins: &mut BlockSet) -> Vec<Block> {
        let Some(mut node) = self.largest_subset(defining) else { return defining.to_vec() };
        self.0[node].joins.iter().flatten().for_each(|&block| _ = joins.insert(block));
        let mut rest = Vec::new();
        for &block in defining.iter().rev() {
            match self.0[node].parent {
                Some((parent, known)) if known == block => node = parent,
                _ => rest.push(block),
            }
        }
        rest.reverse();
        if rest.is_empty() {
            stats::count("join_sets_reused", 1);
        } else {
            let saved = defining.len() - rest.len();
            stats::count("subsets", 1);
            stats::count("subset_shares_saved", saved as f64 / defining.len() as f64);
            stats::count("subset_blocks", defining.len() as u32);
            stats::count("subset_blocks_saved", saved as u32);
        }
        rest
    }

    fn largest_subset(&self, defining: &[Block]) -> Option<usize> {
        // A node, its depth, and the next of `defining` to try from it.
        let mut work = Vec::from_iter(self.0.first().map(|_| (0, 0, 0)));
        let (mut best, mut best_size) = (None, 0);
        for _ in 0..STEPS_PER_BLOCK * defining.len() {
            let Some((node, size, next)) = work.pop() else { return best };
            if size > best_size && self.0[node].joins.is_some() {
                (best, best_size) = (Some(node), size);
            }
            if size + defining.len() - next > best_size && next < defining.len() {
                work.push((node, size, next + 1));
                work.extend(
                    self.0[node].children.get(&defining[next]).map(|&child| (child, size + 1, next + 1)),
                );
            }
        }
        stats::count("join_set_budget_exhausted", 1);
        best
    }

    pub(super) fn remember(&mut self, defining: &[Block], joins: &BlockSet) {
        if self.0.is_empty() {
            self.0.push(Node::default());
        }
        let mut node = 0;
        for &block in defining {
            let (parent, fresh) = (node, self.0.len());
            node = *self.0[parent].children.entry(block).or_insert(fresh);
            if node == fresh {
                self.0.push(Node { parent: Some((parent, block)), ..Node::default() });
            }
        }
        self.0[node].joins = Some(joins.members.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_subset_is_found_among_many_that_end_alike() {
        let blocks = |numbers: &[u32]| numbers.iter().copied().map(Block::from_u32).collect::<Vec<_>>();
        let (mut known, mut joins) = (KnownSets::default(), BlockSet::new(20));
        (0..10).for_each(|first| known.remember(&blocks(&[first, 19]), &joins));
        known.remember(&blocks(&[9, 11, 19]), &joins);
        assert_eq!(known.recall(&blocks(&[8, 19]), &mut joins), []);
        assert_eq!(known.recall(&blocks(&[1, 9, 11, 12, 19]), &mut joins), blocks(&[1, 12]));
    }
}
