//! Control-flow graphs in the abstract, and the order in which passes walk them.

use cranelift_entity::EntityRef;

use crate::ir::{Block, Function};

/// Blocks numbered from zero, entered at [`Block::ENTRY`].
pub trait Graph {
    fn block_count(&self) -> usize;
    fn succs(&self, block: Block) -> &[Block];
    fn preds(&self, block: Block) -> &[Block];
}

impl Graph for Function {
    #[inline]
    fn block_count(&self) -> usize {
        self.blocks.len()
    }

    #[inline]
    fn succs(&self, block: Block) -> &[Block] {
        &self[block].succs
    }

    #[inline]
    fn preds(&self, block: Block) -> &[Block] {
        &self[block].preds
    }
}

/// What a depth-first walk reports.
pub(crate) enum Visit {
    Enter { block: Block, parent: Block },
    Leave(Block),
}

/// Walks the reachable blocks depth first, taking successors last to first.
pub(crate) fn depth_first(graph: &impl Graph, mut visit: impl FnMut(Visit)) {
    let mut seen = vec![false; graph.block_count()];
    let mut stack = vec![(Block::ENTRY, graph.succs(Block::ENTRY).iter())];
    seen[Block::ENTRY.index()] = true;
    visit(Visit::Enter { block: Block::ENTRY, parent: Block::ENTRY });
    while let Some((parent, succs)) = stack.last_mut() {
        let parent = *parent;
        match succs.rfind(|succ| !seen[succ.index()]) {
            Some(&block) => {
                seen[block.index()] = true;
                visit(Visit::Enter { block, parent });
                stack.push((block, graph.succs(block).iter()));
            }
            None => {
                visit(Visit::Leave(parent));
                stack.pop();
            }
        }
    }
}

/// The reachable blocks, each before its successors except along the edges that close cycles. Where there
/// is a choice, a block's first successor comes first.
pub fn reverse_post_order(graph: &impl Graph) -> Vec<Block> {
    let mut order = Vec::with_capacity(graph.block_count());
    depth_first(graph, |visit| {
        if let Visit::Leave(block) = visit {
            order.push(block);
        }
    });
    order.reverse();
    order
}
