//! The dominator tree, by Georgiadis' Semi-NCA algorithm: Lengauer and Tarjan's semidominators, then each
//! immediate dominator as a nearest common ancestor. Unlike the iterative method it stays fast where
//! thousands of edges meet, as after a long `else if` chain.
//!
//! A tidy function mostly allows a shortcut: without irreducible loops, one pass of Cooper, Harvey and Kennedy's iteration
//! settles every block.
//!
//! Numbering the tree in preorder makes a dominance query two comparisons.

use cranelift_entity::EntityRef;

use crate::ir::Block;
use crate::ir::graph::{Graph, Visit, depth_first};

const UNREACHED: u32 = u32::MAX;
/// How many steps up the tree the shortcut may take for each block.
const STEPS_PER_BLOCK: usize = 16;

#[derive(Clone, Copy)]
struct Node {
    idom: Block,
    depth: u32,
    /// The block's place in the tree's preorder, and how many blocks it dominates.
    preorder: u32,
    size: u32,
}

const UNREACHED_NODE: Node = Node { idom: Block::ENTRY, depth: 0, preorder: UNREACHED, size: 0 };

pub struct Dominators {
    nodes: Vec<Node>,
    rpo: Vec<Block>,
    preorder: Vec<Block>,
}

impl Dominators {
    pub fn compute(graph: &impl Graph) -> Dominators {
        let count = graph.block_count();
        let mut number = vec![UNREACHED; count];
        let (mut by_number, mut parents) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut rpo = Vec::with_capacity(count);
        depth_first(graph, |visit| match visit {
            Visit::Enter { block, parent } => {
                number[block.index()] = by_number.len() as u32;
                by_number.push(block);
                parents.push(number[parent.index()]);
            }
            Visit::Leave(block) => rpo.push(block),
        });
        rpo.reverse();

        let mut nodes = vec![UNREACHED_NODE; count];
        for (block, idom) in by_number.iter().zip(semi_nca(graph, &number, &by_number, parents)) {
            nodes[block.index()].idom = by_number[idom as usize];
        }
        let preorder = number_tree(&mut nodes, &rpo);
        Dominators { nodes, rpo, preorder }
    }

    /// The same tree, sooner if the blocks are numbered in reverse post-order.
    pub fn of_ordered(graph: &impl Graph) -> Dominators {
        Dominators::in_one_pass(graph).unwrap_or_else(|| Dominators::compute(graph))
    }

    /// The tree of the forward edges, if every other edge goes back to a dominator.
    fn in_one_pass(graph: &impl Graph) -> Option<Dominators> {
        let rpo: Vec<Block> = (0..graph.block_count()).map(Block::new).collect();
        let (mut nodes, mut back_edges) = (vec![UNREACHED_NODE; rpo.len()], Vec::new());
        let mut budget = STEPS_PER_BLOCK * rpo.len();
        for &block in &rpo[1..] {
            let mut idom = None;
            for &pred in graph.preds(block) {
                if pred >= block {
                    back_edges.push((pred, block));
                    continue;
                }
                let (mut a, mut b) = (idom.unwrap_or(pred), pred);
                while a != b {
                    (a, b) = (a.min(b), nodes[a.max(b).index()].idom);
                    budget = budget.checked_sub(1)?;
                }
                idom = Some(a);
            }
            nodes[block.index()].idom = idom?;
        }
        let preorder = number_tree(&mut nodes, &rpo);
        let tree = Dominators { nodes, rpo, preorder };
        back_edges.into_iter().all(|(from, to)| tree.dominates(to, from)).then_some(tree)
    }

    /// The reachable blocks in reverse post-order.
    #[inline]
    pub fn rpo(&self) -> &[Block] {
        &self.rpo
    }

    /// The reachable blocks in the tree's preorder. Siblings come in reverse post-order, so in a reducible
    /// graph a block also follows all its predecessors but those along back edges.
    #[inline]
    pub(crate) fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    #[inline]
    pub fn preorder_index(&self, block: Block) -> usize {
        self.nodes[block.index()].preorder as usize
    }

    #[inline]
    pub fn is_reachable(&self, block: Block) -> bool {
        self.nodes[block.index()].preorder != UNREACHED
    }

    /// `None` for the entry.
    #[inline]
    pub fn idom(&self, block: Block) -> Option<Block> {
        (block != Block::ENTRY).then(|| self.nodes[block.index()].idom)
    }

    /// The entry is at depth zero.
    #[inline]
    pub fn depth(&self, block: Block) -> u32 {
        self.nodes[block.index()].depth
    }

    /// A block dominates itself.
    #[inline]
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let above = &self.nodes[above.index()];
        self.nodes[below.index()].preorder.wrapping_sub(above.preorder) < above.size
    }

    /// All that `block` dominates, in preorder, itself first.
    pub fn subtree(&self, block: Block) -> &[Block] {
        let node = &self.nodes[block.index()];
        &self.preorder[node.preorder as usize..][..node.size as usize]
    }

    pub fn children(&self, block: Block) -> impl Iterator<Item = Block> + '_ {
        let mut rest = &self.subtree(block)[1..];
        std::iter::from_fn(move || {
            let &child = rest.first()?;
            rest = &rest[self.nodes[child.index()].size as usize..];
            Some(child)
        })
    }

    /// The deepest block that dominates both.
    pub(crate) fn common_ancestor(&self, a: Block, b: Block) -> Block {
        let (mut upper, lower) = if self.depth(a) <= self.depth(b) { (a, b) } else { (b, a) };
        while !self.dominates(upper, lower) {
            upper = self.nodes[upper.index()].idom;
        }
        upper
    }
}

/// The immediate dominators, with blocks named by their depth-first numbers.
fn semi_nca(graph: &impl Graph, number: &[u32], by_number: &[Block], parents: Vec<u32>) -> Vec<u32> {
    let count = by_number.len();
    let mut semi: Vec<u32> = (0..count as u32).collect();
    // The least semidominator on the compressed path from a block up to its `ancestor`.
    let mut least = semi.clone();
    let mut ancestor = parents.clone();
    let mut path = Vec::new();
    for current in (1..count).rev() {
        for pred in graph.preds(by_number[current]) {
            let start = number[pred.index()];
            if start == UNREACHED {
                continue;
            }
            let mut top = start as usize;
            while top > current && ancestor[top] as usize > current {
                path.push(top);
                top = ancestor[top] as usize;
            }
            while let Some(below) = path.pop() {
                least[below] = least[below].min(least[top]);
                ancestor[below] = ancestor[top];
                top = below;
            }
            semi[current] = semi[current].min(least[start as usize]);
        }
        least[current] = semi[current];
    }
    let mut idom = parents;
    for current in 1..count {
        while idom[current] > semi[current] {
            idom[current] = idom[idom[current] as usize];
        }
    }
    idom
}

/// Fills in everything but `idom`, and gives the preorder.
fn number_tree(nodes: &mut [Node], rpo: &[Block]) -> Vec<Block> {
    for (index, block) in rpo.iter().enumerate().rev() {
        let node = &mut nodes[block.index()];
        node.size += 1;
        let Node { idom, size, .. } = *node;
        if index > 0 {
            nodes[idom.index()].size += size;
        }
    }
    let mut preorder = vec![Block::ENTRY; rpo.len()];
    let mut next_child = vec![1; nodes.len()];
    nodes[Block::ENTRY.index()].preorder = 0;
    for &block in &rpo[1..] {
        let Node { idom, size, .. } = nodes[block.index()];
        let place = next_child[idom.index()];
        next_child[idom.index()] += size;
        next_child[block.index()] = place + 1;
        nodes[block.index()].preorder = place;
        nodes[block.index()].depth = nodes[idom.index()].depth + 1;
        preorder[place as usize] = block;
    }
    preorder
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Function, Signature, Symbol, Type};

    fn reaches_without(f: &Function, avoided: Block, goal: Block) -> bool {
        let mut seen = vec![Block::ENTRY];
        let mut next = 0;
        while let Some(&block) = seen.get(next) {
            next += 1;
            if block != avoided {
                seen.extend(f[block].succs.iter().filter(|succ| !seen.contains(succ)).collect::<Vec<_>>());
            }
        }
        goal != avoided && seen.contains(&goal)
    }

    #[test]
    fn agrees_with_the_definition_on_random_graphs() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut f = Function::new(Symbol::new(0), Signature::default(), Type::I64);
            let count = random.usize(2..14);
            for _ in 1..count {
                f.add_block();
            }
            for _ in 0..random.usize(count..count * 3) {
                f.add_edge(Block::new(random.usize(..count)), Block::new(random.usize(1..count)));
            }
            let before = (f.clone(), Dominators::compute(&f));
            f.tidy();
            for (f, dominators) in [before, (f.clone(), Dominators::of_ordered(&f))] {
                for &above in dominators.rpo() {
                    for &below in dominators.rpo() {
                        assert_eq!(dominators.dominates(above, below), !reaches_without(&f, above, below));
                    }
                }
            }
        }
    }
}
