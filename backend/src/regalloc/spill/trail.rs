//! The *trail* of a variable: its live range as a graph of stops.
//!
//! A stop is the start of a block that the variable is live into, a use, a definition, or the end of a
//! block that it is live out of. Within a block each stop but a definition follows from the one before,
//! across a *gap* of points at which the variable takes room if it stays in a register.

use super::problem::{Access, Problem, Site};
use crate::mir::collections::Dense;
use crate::mir::{Block, Function, VReg};
use crate::regalloc::layout::{Layout, Span, read_point, write_point};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Entry,
    Site(Access),
    Exit,
}

#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub kind: Kind,
    pub block: Block,
    /// The first instruction of the block for an entry, and its terminator for an exit.
    pub inst: u32,
    pub gap: Span,
}

impl Stop {
    /// Whether the value comes from the stop before.
    pub(super) fn continues(&self) -> bool {
        matches!(self.kind, Kind::Exit | Kind::Site(Access::Use | Access::Foldable))
    }
}

pub(super) struct Trail {
    /// In the order of the instructions.
    pub stops: Vec<Stop>,
    /// The index of each block's entry stop, valid where `live_into` names this variable.
    entries: Dense<u32>,
    exits: Dense<u32>,
    live_into: Dense<Option<VReg>>,
    variable: Option<VReg>,
}

impl Trail {
    pub(super) fn new(function: &Function) -> Trail {
        let count = function.blocks.len();
        Trail {
            stops: Vec::new(),
            entries: Dense::new(count, 0),
            exits: Dense::new(count, 0),
            live_into: Dense::new(count, None),
            variable: None,
        }
    }

    /// Becomes the trail of `variable`, which is live into `blocks` and mentioned at `sites`.
    pub(super) fn follow(
        &mut self,
        function: &Function,
        problem: &Problem,
        variable: VReg,
        mut blocks: &[Block],
        mut sites: &[Site],
    ) {
        let layout = problem.layout;
        self.stops.clear();
        self.variable = Some(variable);
        blocks.iter().for_each(|&block| self.live_into[block] = self.variable);
        while let Some(block) = (blocks.first().copied().into_iter())
            .chain(sites.first().map(|site| site.block))
            .min_by_key(|&block| layout.rank(block))
        {
            let insts = layout.insts(block);
            let mut from = read_point(insts.start);
            if blocks.first() == Some(&block) {
                blocks = &blocks[1..];
                self.entries[block] = self.stops.len() as u32;
                self.stops.push(Stop { kind: Kind::Entry, block, inst: insts.start, gap: Span::default() });
            }
            while let Some((site, rest)) = sites.split_first().filter(|(site, _)| site.block == block) {
                let to = match site.access {
                    Access::Use => read_point(site.inst),
                    Access::Foldable => write_point(site.inst),
                    Access::Def | Access::Undef => from,
                };
                self.stops.push(Stop {
                    kind: Kind::Site(site.access),
                    block,
                    inst: site.inst,
                    gap: Span { from, to },
                });
                (from, sites) = (site.next_point, rest);
            }
            if function.blocks[block].succs.iter().any(|&succ| self.live_into[succ] == self.variable) {
                self.exits[block] = self.stops.len() as u32;
                let gap = Span { from, to: problem.exit_point(block) };
                self.stops.push(Stop { kind: Kind::Exit, block, inst: insts.end - 1, gap });
            }
        }
    }

    /// The entry stop of a block that the variable is live into.
    pub(super) fn entry_of(&self, block: Block) -> usize {
        self.entries[block] as usize
    }

    /// The exit stops that lead to the entry stop of `block`.
    pub(super) fn exits_into(&self, layout: &Layout, block: Block) -> impl Iterator<Item = usize> {
        layout.preds[block].iter().map(|&pred| self.exits[pred] as usize)
    }

    /// The entry stops that the exit stop of `block` leads to.
    pub(super) fn entries_after(&self, function: &Function, block: Block) -> impl Iterator<Item = usize> {
        let succs = function.blocks[block].succs.iter();
        succs.filter(|&&succ| self.live_into[succ] == self.variable).map(|&succ| self.entries[succ] as usize)
    }
}
