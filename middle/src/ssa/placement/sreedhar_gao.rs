//! φ placement on the DJ-graph (Sreedhar and Gao, 1995).
//!
//! The graph is the dominator tree (D-edges) with the remaining edges of control flow (J-edges). The
//! frontier of a root is what the J-edges out of its subtree reach at the root's level or above. The
//! *piggy bank* hands out the deepest root first, so no subtree is walked twice for one variable. Nothing
//! is computed beforehand, but each variable may walk the whole tree.

use std::collections::BinaryHeap;

use super::{BlockSet, Placer};
use crate::analysis::Dominators;
use crate::ir::{Block, Function};

pub(super) struct DjGraph {
    piggy_bank: BinaryHeap<(u32, Block)>,
    visited: BlockSet,
}

impl DjGraph {
    pub(super) fn new(f: &Function) -> DjGraph {
        DjGraph { piggy_bank: BinaryHeap::new(), visited: BlockSet::new(f.blocks.len()) }
    }
}

impl Placer for DjGraph {
    fn extend(&mut self, f: &Function, dominators: &Dominators, defining: &[Block], joins: &mut BlockSet) {
        self.visited.clear();
        self.piggy_bank.extend(defining.iter().map(|&block| (dominators.depth(block), block)));
        while let Some((level, root)) = self.piggy_bank.pop() {
            let mut rest = dominators.subtree(root);
            while let Some(&block) = rest.first() {
                if !self.visited.insert(block) {
                    rest = &rest[dominators.subtree(block).len()..];
                    continue;
                }
                rest = &rest[1..];
                // A D-edge leads below the root, so the test of levels admits J-edges only.
                for &succ in &f[block].succs {
                    if dominators.depth(succ) <= level && joins.insert(succ) {
                        self.piggy_bank.push((dominators.depth(succ), succ));
                    }
                }
            }
        }
    }
}
