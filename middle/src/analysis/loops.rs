//! The forest of natural loops.
//!
//! A loop is a header with the blocks that reach it again without leaving what it dominates. A cycle with
//! several entries is no loop of its own; its blocks belong to the loop around it. Nor is a cycle that holds a
//! deeper nest than programs have, since much that is done for each loop visits all its blocks.

use std::ops::Index;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

use super::{Dominators, Graph};
use crate::ir::Block;

/// The most loops that lie one inside the other.
const DEEPEST_NEST: u32 = 32;

/// A loop has a lower number than those around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

pub struct LoopData {
    pub header: Block,
    pub parent: Option<Loop>,
    /// One for an outermost loop.
    pub depth: u32,
    pub is_innermost: bool,
    /// In reverse post-order, with those of the loops inside; the header is first.
    pub blocks: Vec<Block>,
}

pub struct Loops {
    loops: PrimaryMap<Loop, LoopData>,
    innermost: Vec<PackedOption<Loop>>,
}

impl Loops {
    pub fn compute(graph: &impl Graph, dominators: &Dominators) -> Loops {
        let mut forest =
            Loops { loops: PrimaryMap::new(), innermost: vec![None.into(); graph.block_count()] };
        let (mut work, mut deepest) = (Vec::new(), None);
        for &header in dominators.rpo().iter().rev() {
            if deepest.is_some_and(|deepest| dominators.dominates(header, deepest)) {
                continue;
            }
            work.extend(graph.preds(header).iter().filter(|&&pred| dominators.dominates(header, pred)));
            if !work.is_empty() && forest.discover(graph, dominators, header, &mut work) == DEEPEST_NEST {
                deepest = Some(header);
            }
        }
        for id in forest.loops.keys().rev() {
            forest.loops[id].depth = forest[id].parent.map_or(1, |parent| forest[parent].depth + 1);
        }
        for &block in dominators.rpo() {
            let mut around = forest.innermost(block);
            while let Some(id) = around {
                forest.loops[id].blocks.push(block);
                around = forest[id].parent;
            }
        }
        forest
    }

    /// Walks back from the latches in `work`, stepping over the inner loops, which are known already. Gives the
    /// height of the nest, which `depth` holds until all loops are found.
    fn discover(
        &mut self,
        graph: &impl Graph,
        dominators: &Dominators,
        header: Block,
        work: &mut Vec<Block>,
    ) -> u32 {
        let id =
            self.loops.push(LoopData { header, parent: None, depth: 1, is_innermost: true, blocks: vec![] });
        self.innermost[header.index()] = id.into();
        while let Some(mut block) = work.pop() {
            match self.innermost(block) {
                None => self.innermost[block.index()] = id.into(),
                Some(mut inner) => {
                    while let Some(parent) = self[inner].parent {
                        inner = parent;
                    }
                    if inner == id {
                        continue;
                    }
                    self.loops[inner].parent = Some(id);
                    self.loops[id].is_innermost = false;
                    self.loops[id].depth = self[id].depth.max(self[inner].depth + 1);
                    block = self[inner].header;
                }
            }
            work.extend(graph.preds(block).iter().filter(|&&pred| dominators.is_reachable(pred)));
        }
        self[id].depth
    }

    /// Every loop, inner ones before those around them.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Loop> + ExactSizeIterator + use<> {
        self.loops.keys()
    }

    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    /// The innermost loop that holds the block. A block made after the analysis is in none.
    #[inline]
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost.get(block.index())?.expand()
    }

    /// How many loops hold the block.
    #[inline]
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost(block).map_or(0, |id| self[id].depth)
    }

    /// The loop whose header this block is.
    #[inline]
    pub(crate) fn headed_by(&self, block: Block) -> Option<Loop> {
        self.innermost(block).filter(|&id| self[id].header == block)
    }

    #[inline]
    pub fn contains(&self, id: Loop, block: Block) -> bool {
        let mut around = self.innermost(block);
        while let Some(inner) = around.filter(|&inner| inner < id) {
            around = self[inner].parent;
        }
        around == Some(id)
    }

    /// The edges that leave the loop.
    pub fn exits<'a>(&'a self, graph: &'a impl Graph, id: Loop) -> impl Iterator<Item = (Block, Block)> + 'a {
        let edges =
            self[id].blocks.iter().flat_map(|&from| graph.succs(from).iter().map(move |&to| (from, to)));
        edges.filter(move |&(_, to)| !self.contains(id, to))
    }
}

impl Index<Loop> for Loops {
    type Output = LoopData;

    #[inline]
    fn index(&self, id: Loop) -> &LoopData {
        &self.loops[id]
    }
}
