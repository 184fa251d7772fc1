//! φ placement by dominance frontiers (Cytron, Ferrante, Rosen, Wegman and Zadeck, 1991).
//!
//! Every block's frontier is computed once, and a work list closes a variable's blocks under it. A query
//! is as fast as can be, but the frontiers of deeply nested loops take quadratic space.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::{BlockSet, Placer};
use crate::analysis::Dominators;
use crate::ir::{Block, Function};

pub(super) struct Frontiers {
    frontiers: Vec<SmallVec<[Block; 4]>>,
    work: Vec<Block>,
}

impl Frontiers {
    /// A join is in the frontier of the blocks on the tree's paths from its predecessors up to its
    /// immediate dominator.
    pub(super) fn new(f: &Function, dominators: &Dominators) -> Frontiers {
        let mut frontiers = vec![SmallVec::new(); f.blocks.len()];
        for (join, data) in f.blocks.iter().filter(|(_, data)| data.preds.len() > 1) {
            for &pred in &data.preds {
                let path = std::iter::successors(Some(pred), |&block| dominators.idom(block));
                for block in path.take_while(|&block| Some(block) != dominators.idom(join)) {
                    if frontiers[block.index()].last() == Some(&join) {
                        break;
                    }
                    frontiers[block.index()].push(join);
                }
            }
        }
        Frontiers { frontiers, work: Vec::new() }
    }
}

impl Placer for Frontiers {
    fn extend(&mut self, _: &Function, _: &Dominators, defining: &[Block], joins: &mut BlockSet) {
        self.work.extend(defining);
        while let Some(block) = self.work.pop() {
            self.work.extend(self.frontiers[block.index()].iter().filter(|&&join| joins.insert(join)));
        }
    }
}
