//! Memory as one variable in SSA form (Novillo, "Memory SSA", 2007).
//!
//! Every write makes a new version of all memory, and versions merge where paths do. That is coarse but
//! cheap. [`MemorySsa::clobber`] sharpens it on demand for one location, by walking back over the writes
//! that cannot touch it. Two loads of one location with the same clobber read the same value.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::{Aliases, Dominators, Location};
use crate::ir::{Block, Effects, Function, Op, Value};

/// How many writes and merges one query looks at.
const WALK_BUDGET: u32 = 96;

/// A state of all memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) enum Version {
    #[default]
    Entry,
    /// What this instruction leaves.
    After(Value),
    /// What the predecessors of this block leave.
    Merge(Block),
}

pub(crate) struct MemorySsa<'a> {
    pub(crate) aliases: Aliases<'a>,
    dominators: &'a Dominators,
    before: Vec<Version>,
    at_end: Vec<Version>,
}

impl<'a> MemorySsa<'a> {
    /// The function must be tidy. Edges and instructions may be removed afterwards.
    pub(crate) fn compute(f: &Function, dominators: &'a Dominators, aliases: Aliases<'a>) -> MemorySsa<'a> {
        let mut before = vec![Version::Entry; f.insts.len()];
        let mut at_end: Vec<Version> = Vec::with_capacity(f.blocks.len());
        for (block, data) in &f.blocks {
            let mut incoming = data.preds.iter().map(|pred| at_end.get(pred.index()).copied());
            let first = incoming.next().unwrap_or(Some(Version::Entry));
            let mut version =
                first.filter(|_| incoming.all(|other| other == first)).unwrap_or(Version::Merge(block));
            for &value in &data.insts {
                before[value.index()] = version;
                if f[value].effects().contains(Effects::WRITES) {
                    version = Version::After(value);
                }
            }
            at_end.push(version);
        }
        MemorySsa { aliases, dominators, before, at_end }
    }

    pub(crate) fn before(&self, value: Value) -> Version {
        self.before[value.index()]
    }

    pub(crate) fn at_end(&self, block: Block) -> Version {
        self.at_end[block.index()]
    }

    pub(crate) fn dominators(&self) -> &'a Dominators {
        self.dominators
    }

    /// Whether the instruction was there when the analysis was made.
    pub(crate) fn knows(&self, value: Value) -> bool {
        value.index() < self.before.len()
    }

    /// What a load reads, with all that its alias scope says for a walk by [`MemorySsa::clobber`].
    pub(crate) fn read_by(f: &Function, load: Value) -> Option<Location> {
        Some(Location::scoped_read(f, load)?.within(!f.scopes.interleaved))
    }

    /// The earliest version found in which a load of the location gives what it does in `version`.
    pub(crate) fn clobber(&self, f: &Function, version: Version, location: &Location) -> Version {
        if self.aliases.is_read_only(f, location) {
            return Version::Entry;
        }
        let mut budget = WALK_BUDGET;
        let (mut version, mut location) = (version, *location);
        loop {
            let earlier = match version {
                Version::After(write) if budget > 0 && !self.changes(f, write, &location) => {
                    Some(self.before[write.index()])
                }
                Version::Merge(block) => self.skip_merge(f, block, &mut location, &mut budget),
                _ => None,
            };
            let Some(earlier) = earlier else { return version };
            budget = budget.saturating_sub(1);
            version = earlier;
        }
    }

    /// What took the place of a replaced write is not in the chain, so nothing gets past it.
    fn changes(&self, f: &Function, write: Value, location: &Location) -> bool {
        f[write].op == Op::Replaced || self.aliases.may_write(f, write, location)
    }

    /// The version at the end of the block's immediate dominator, if no path from there to the block writes
    /// the location.
    fn skip_merge(
        &self,
        f: &Function,
        block: Block,
        location: &mut Location,
        budget: &mut u32,
    ) -> Option<Version> {
        // Above its base's definition the location has no meaning, or that of another iteration round a loop.
        let idom = self.dominators.idom(block)?;
        if !self.dominators.dominates(f[location.base].block, idom) {
            return None;
        }
        let goal = self.at_end(idom);
        let mut merges: SmallVec<[Block; 16]> = SmallVec::from_slice(&[block]);
        let mut next = 0;
        while let Some(&merge) = merges.get(next) {
            next += 1;
            if f.scopes.repeated != 0 && f[merge].preds.iter().any(|&pred| pred >= merge) {
                *location = location.within(f.scopes_around(merge));
            }
            for &pred in &f[merge].preds {
                let mut version = self.at_end(pred);
                *budget = budget.checked_sub(1)?;
                while version != goal {
                    match version {
                        Version::After(write) if !self.changes(f, write, location) => {
                            *budget = budget.checked_sub(1)?;
                            version = self.before[write.index()];
                        }
                        Version::Merge(earlier) => {
                            if !merges.contains(&earlier) {
                                merges.push(earlier);
                            }
                            break;
                        }
                        _ => return None,
                    }
                }
            }
        }
        Some(goal)
    }
}
