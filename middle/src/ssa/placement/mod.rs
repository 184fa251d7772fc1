//! Where a variable needs φs: the *join set*, or iterated dominance frontier, of the blocks that define it.
//!
//! Three placers compute the same set (French 2004, section 4.1).

mod bilardi_pingali;
mod cytron;
mod reuse;
mod sreedhar_gao;

use cranelift_entity::EntityRef;

use self::reuse::KnownSets;
use crate::analysis::Dominators;
use crate::ir::{Block, Function};
use crate::pass::{PhiPlacer, Placement};
use crate::stats;

trait Placer {
    /// Adds the join set of `defining` to `joins`, which is empty or a join set itself.
    fn extend(&mut self, f: &Function, dominators: &Dominators, defining: &[Block], joins: &mut BlockSet);
}

/// A set of blocks that is emptied in time proportional to its size.
struct BlockSet {
    members: Vec<Block>,
    is_member: Vec<bool>,
}

impl BlockSet {
    fn new(block_count: usize) -> BlockSet {
        BlockSet { members: Vec::new(), is_member: vec![false; block_count] }
    }

    fn contains(&self, block: Block) -> bool {
        self.is_member[block.index()]
    }

    /// Whether the block is new.
    fn insert(&mut self, block: Block) -> bool {
        let is_new = !std::mem::replace(&mut self.is_member[block.index()], true);
        if is_new {
            self.members.push(block);
        }
        is_new
    }

    fn clear(&mut self) {
        self.members.drain(..).for_each(|block| self.is_member[block.index()] = false);
    }
}

/// Answers for the variables of one function.
pub(super) struct JoinSets<'d> {
    dominators: &'d Dominators,
    placement: Placement,
    /// Built for the first question; many functions ask none.
    placer: Option<(Box<dyn Placer>, BlockSet)>,
    known: KnownSets,
}

impl<'d> JoinSets<'d> {
    pub(super) fn new(dominators: &'d Dominators, placement: Placement) -> JoinSets<'d> {
        JoinSets { dominators, placement, placer: None, known: KnownSets::default() }
    }

    /// The blocks of `defining` are distinct and in the dominator tree's preorder.
    pub(super) fn of(&mut self, f: &Function, defining: &[Block]) -> &[Block] {
        let dominators = self.dominators;
        let (placer, joins) = self.placer.get_or_insert_with(|| {
            let placer: Box<dyn Placer> = match self.placement.placer {
                PhiPlacer::Cytron => Box::new(cytron::Frontiers::new(f, dominators)),
                PhiPlacer::SreedharGao => Box::new(sreedhar_gao::DjGraph::new(f)),
                PhiPlacer::BilardiPingali => Box::new(bilardi_pingali::AugmentedTree::new(f, dominators)),
            };
            (placer, BlockSet::new(f.blocks.len()))
        });
        joins.clear();
        if self.placement.reuse_join_sets {
            let rest = self.known.recall(defining, joins);
            if !rest.is_empty() {
                placer.extend(f, dominators, &rest, joins);
                self.known.remember(defining, joins);
            }
        } else {
            placer.extend(f, dominators, defining, joins);
        }
        stats::count("join_sets", 1);
        stats::count("placed_phis", joins.members.len() as u32);
        &joins.members
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::ir::{Signature, Symbol, Type};

    /// The iterated dominance frontier, straight from its definition.
    fn by_definition(f: &Function, dominators: &Dominators, defining: &[Block]) -> BTreeSet<Block> {
        let mut joins = BTreeSet::new();
        let mut work = defining.to_vec();
        while let Some(block) = work.pop() {
            for &succ in dominators.subtree(block).iter().flat_map(|&below| &f[below].succs) {
                if (succ == block || !dominators.dominates(block, succ)) && joins.insert(succ) {
                    work.push(succ);
                }
            }
        }
        joins
    }

    #[test]
    fn the_placers_agree_on_random_graphs() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let mut f = Function::new(Symbol::new(0), Signature::default(), Type::I64);
            let count = random.usize(2..40);
            for index in 1..count {
                let block = f.add_block();
                f.add_edge(Block::new(random.usize(index.saturating_sub(3)..index)), block);
            }
            for _ in 0..random.usize(..count) {
                f.add_edge(Block::new(random.usize(..count)), Block::new(random.usize(1..count)));
            }
            let dominators = Dominators::compute(&f);
            for (_, placer) in PhiPlacer::NAMED {
                let mut sets =
                    JoinSets::new(&dominators, Placement { placer, reuse_join_sets: random.bool() });
                for _ in 0..12 {
                    let defining: Vec<_> =
                        dominators.preorder().iter().copied().filter(|_| random.usize(..count) < 3).collect();
                    let joins: BTreeSet<_> = sets.of(&f, &defining).iter().copied().collect();
                    assert_eq!(joins, by_definition(&f, &dominators, &defining), "{placer:?}");
                }
            }
        }
    }
}
