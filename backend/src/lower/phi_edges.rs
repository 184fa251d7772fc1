//! The edges on which instruction selection has to give φs their operands.

use psicc_middle::ir::{Block, Function};

#[derive(Clone, Copy)]
pub(crate) struct PhiEdge {
    from: Block,
    pub(crate) to: Block,
    /// Its number among the predecessors of `to`, which would be quadratic to search for.
    pub(crate) pred_index: usize,
}

/// In order of source.
pub(crate) struct PhiEdges(Vec<PhiEdge>);

impl PhiEdges {
    pub(crate) fn of(f: &Function) -> PhiEdges {
        let mut edges = Vec::new();
        for to in f.blocks.keys().filter(|&block| f.phis(block).next().is_some()) {
            let edge = |(pred_index, &from)| PhiEdge { from, to, pred_index };
            edges.extend(f[to].preds.iter().enumerate().map(edge));
        }
        edges.sort_by_key(|edge| edge.from);
        PhiEdges(edges)
    }

    pub(crate) fn leaving(&self, block: Block) -> &[PhiEdge] {
        let rest = &self.0[self.0.partition_point(|edge| edge.from < block)..];
        &rest[..rest.iter().take_while(|edge| edge.from == block).count()]
    }
}
