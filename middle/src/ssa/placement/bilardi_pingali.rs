//! φ placement on the augmented dominator tree (Bilardi and Pingali, 2003).
//!
//! This lies between storing every frontier and storing none. The tree is cut into *zones*. A *boundary*
//! node keeps its whole edge dominance frontier (EDF), an *interior* node only the up-edges that leave it,
//! and a query walks down from its root to the boundaries. A node becomes a boundary when its zone would
//! outgrow its frontier, so the tree takes linear space and a walk costs no more than its answer.

use std::collections::BinaryHeap;
use std::ops::Range;

use cranelift_entity::EntityRef;

use super::{BlockSet, Placer};
use crate::analysis::Dominators;
use crate::ir::{Block, Function};

/// The paper's β, which trades space for the time of a query.
const BETA: usize = 1;

#[derive(Clone, Default)]
struct Node {
    is_boundary: bool,
    /// Its list among the tree's `targets`.
    edges: Range<usize>,
}

pub(super) struct AugmentedTree {
    nodes: Vec<Node>,
    /// Of an edge, only the block that it enters matters.
    targets: Vec<Block>,
    roots: BinaryHeap<(u32, Block)>,
    visited: BlockSet,
}

impl AugmentedTree {
    pub(super) fn new(f: &Function, dominators: &Dominators) -> AugmentedTree {
        let count = f.blocks.len();
        let mut tree = AugmentedTree {
            nodes: vec![Node::default(); count],
            targets: Vec::new(),
            roots: BinaryHeap::new(),
            visited: BlockSet::new(count),
        };
        let (mut frontier_sizes, mut zone_sizes) = (vec![0; count], vec![1; count]);
        for &block in dominators.preorder().iter().rev() {
            let start = tree.targets.len();
            tree.targets.extend(f[block].succs.iter().filter(|&&succ| dominators.idom(succ) != Some(block)));
            let frontier_size = frontier_sizes[block.index()] + tree.targets.len() - start;
            let below = &dominators.subtree(block)[1..];
            let is_boundary = below.is_empty() || zone_sizes[block.index()] > BETA * frontier_size + 1;
            if is_boundary {
                tree.gather(dominators, block);
                zone_sizes[block.index()] = 1;
            }
            tree.nodes[block.index()] = Node { is_boundary, edges: start..tree.targets.len() };
            if let Some(idom) = dominators.idom(block) {
                // The up-edges into this block leave the frontiers here: its siblings' subtrees hold their sources.
                let entering = f[block].preds.iter().filter(|&&pred| pred != idom).count();
                let size = &mut frontier_sizes[idom.index()];
                *size = size.wrapping_add(frontier_size).wrapping_sub(entering);
                zone_sizes[idom.index()] += zone_sizes[block.index()];
            }
        }
        tree
    }

    /// Appends the edges of `root`'s frontier that start strictly below it.
    fn gather(&mut self, dominators: &Dominators, root: Block) {
        let mut rest = &dominators.subtree(root)[1..];
        while let Some(&block) = rest.first() {
            let node = &self.nodes[block.index()];
            for index in node.edges.clone() {
                if dominators.depth(self.targets[index]) <= dominators.depth(root) {
                    self.targets.push(self.targets[index]);
                }
            }
            rest = &rest[if node.is_boundary { dominators.subtree(block).len() } else { 1 }..];
        }
    }
}

impl Placer for AugmentedTree {
    fn extend(&mut self, _: &Function, dominators: &Dominators, defining: &[Block], joins: &mut BlockSet) {
        self.visited.clear();
        self.roots.extend(defining.iter().map(|&block| (dominators.depth(block), block)));
        while let Some((level, root)) = self.roots.pop() {
            let mut rest = dominators.subtree(root);
            while let Some(&block) = rest.first() {
                let node = &self.nodes[block.index()];
                let is_new = self.visited.insert(block);
                rest = &rest[if is_new && !node.is_boundary { 1 } else { dominators.subtree(block).len() }..];
                if !is_new {
                    continue;
                }
                for &target in &self.targets[node.edges.clone()] {
                    if !joins.contains(target) && dominators.depth(target) <= level {
                        joins.insert(target);
                        self.roots.push((dominators.depth(target), target));
                    }
                }
            }
        }
    }
}
