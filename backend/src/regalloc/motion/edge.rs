//! Copy motion off edges (Colombet, section 7.3.1).
//!
//! Code on a critical edge costs a block and a jump. A permutation can instead be applied above the
//! branch, and undone on the other edges that leave it, or below the merge, and undone on the other edges
//! that enter it. The hottest edge on a work list is taken first, and of the motions that lower the estimated cost
//! the best is made. The edges that get compensation go on the list again.
//! What duplicates a value, and so is no permutation, can still go above the branch if the other paths do
//! not need the registers that it writes.
//!
//! The edge of a computed goto cannot be split. It leads to a landing block of its own, so a copy that
//! cannot leave it still has a place, and the thesis's last resort, colouring the region anew, is not needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::block::Boundary;
use super::body::{Body, Line, reads, writes};
use super::shuffle::Shuffle;
use crate::mir::collections::Dense;
use crate::mir::{Block, EdgeCosts, Function, Opcode, RegSet};
use crate::regalloc::layout::{Layout, merge_after};

/// What the size of a jump weighs, as a frequency.
const JUMP_SIZE: f32 = 0.05;
/// A branch or merge with more edges than this is left alone.
const MOST_EDGES: usize = 8;
/// How often one block may have its turn.
const MOST_TURNS: u8 = 4;

/// Where a block's copy, or a cycle of it, could go.
enum Destination {
    /// From the block's top to above the branch before it.
    Up { branch: Block, start: Boundary },
    /// From its end into the merge after it.
    Down { merge: Block, end: Option<Boundary> },
    /// From before its branch on to every edge. There it may be dead, or cancel.
    PastBranch { ends: SmallVec<[Option<Boundary>; 2]> },
}

struct Motion {
    /// What the region that it crosses is renamed by.
    permutation: Shuffle,
    destination: Destination,
}

pub(super) struct EdgeMotion<'a> {
    pub function: &'a Function,
    pub layout: &'a Layout,
    pub costs: EdgeCosts,
    pub bodies: &'a mut Dense<Body>,
    /// Blocks from this number on were made for edges, and go away if they are empty.
    pub first_edge_block: u32,
    /// How far into the neighbouring block a permutation may go.
    pub reach: usize,
    /// A reload may go above a branch to save a jump, though it then runs more often.
    pub hoists_reloads: bool,
}

impl<'a> EdgeMotion<'a> {
    pub(super) fn run(&mut self) {
        let blocks = self.function.blocks.keys();
        let mut work: BinaryHeap<_> =
            blocks.filter(|&block| self.has_code(block)).map(|block| self.priority(block)).collect();
        let mut turns = Dense::new(if work.is_empty() { 0 } else { self.function.blocks.len() }, 0);
        while let Some(next @ (_, Reverse(block))) = work.pop() {
            if work.peek() == Some(&next) || turns[block] == MOST_TURNS {
                continue;
            }
            turns[block] += 1;
            while let Some(motion) = self.best_motion(block) {
                let (centre, others) = self.touched_by(block, &motion.destination);
                self.make(block, motion);
                let changed = others.iter().copied().chain([centre]);
                work.extend(
                    changed
                        .filter(|&other| other != block && self.has_code(other))
                        .map(|other| self.priority(other)),
                );
            }
            self.speculate(block);
        }
    }

    /// The bits of a frequency order as it does.
    fn priority(&self, block: Block) -> (u32, Reverse<Block>) {
        (self.bodies[block].frequency.to_bits(), Reverse(block))
    }

    fn has_code(&self, block: Block) -> bool {
        let body = &self.bodies[block];
        !body.lines[0].shuffle.is_empty()
            || !body.lines[body.last()].shuffle.is_empty()
            || (self.is_edge(block) && body.last() > 0)
    }

    fn is_edge(&self, block: Block) -> bool {
        block.as_u32() >= self.first_edge_block
    }

    fn is_empty_edge(&self, block: Block) -> bool {
        self.is_edge(block) && matches!(&self.bodies[block].lines[..], [only] if only.shuffle.is_empty())
    }

    fn splitting_cost(&self, edge: Block) -> f32 {
        let (EdgeCosts { isolation, jump }, frequency) = (self.costs, self.bodies[edge].frequency);
        let jumps = !self.layout.falls_through(self.function, edge);
        isolation * frequency + if jumps { jump * frequency + JUMP_SIZE } else { 0.0 }
    }

    /// What it would add to put `shuffle` in place of that of one line.
    fn change(&self, block: Block, line: usize, shuffle: &Shuffle) -> f32 {
        let body = &self.bodies[block];
        let cost = |shuffle: &Shuffle| {
            let splits_edge = self.is_edge(block) && body.last() == 0 && !shuffle.is_empty();
            shuffle.cost() * body.frequency + if splits_edge { self.splitting_cost(block) } else { 0.0 }
        };
        cost(shuffle) - cost(&body.lines[line].shuffle)
    }

    fn branch_before(&self, block: Block) -> Option<Block> {
        let &[pred] = &self.function.blocks[block].preds[..] else { return None };
        (self.function.blocks[pred].succs.len() <= MOST_EDGES).then_some(pred)
    }

    fn best_motion(&self, block: Block) -> Option<Motion> {
        let (body, mut best) = (&self.bodies[block], None);
        let mut least = -1e-3 * body.frequency - f32::MIN_POSITIVE;
        let mut consider = |weighed: Option<(f32, Destination)>, permutation: Shuffle| {
            if let Some((cost, destination)) = weighed.filter(|weighed| weighed.0 < least) {
                (least, best) = (cost, Some(Motion { permutation, destination }));
            }
        };
        let (top, bottom) = (&body.lines[0], &body.lines[body.last()]);
        if let Some(branch) = self.branch_before(block) {
            for permutation in top.shuffle.expansions(top.live) {
                consider(self.weigh_up(branch, &permutation), permutation);
            }
        }
        for undoing in bottom.shuffle.expansions(bottom.live).iter().map(Shuffle::inverse) {
            let weighed = match merge_after(self.function, block) {
                Some(merge) => self.weigh_down(merge, &undoing),
                None => self.weigh_past_branch(block, &undoing),
            };
            consider(weighed, undoing);
        }
        best
    }

    fn weigh_up(&self, branch: Block, cycle: &Shuffle) -> Option<(f32, Destination)> {
        let above = &self.bodies[branch];
        let start = above.best_start(above.lines.len(), self.reach.max(1), cycle)?;
        let succs = self.function.blocks[branch].succs.iter();
        let undoing: f32 =
            succs.map(|&succ| self.change(succ, 0, &self.bodies[succ].leaving(0, cycle))).sum();
        Some((start.cost * above.frequency + undoing, Destination::Up { branch, start }))
    }

    fn weigh_down(&self, merge: Block, undoing: &Shuffle) -> Option<(f32, Destination)> {
        let preds = &self.function.blocks[merge].preds;
        if preds.len() > MOST_EDGES || preds.contains(&merge) {
            return None;
        }
        let (end, undoing_cost) = self.best_end_in(merge, undoing);
        let applying = preds.iter().map(|&pred| {
            let last = self.bodies[pred].last();
            self.change(pred, last, &self.bodies[pred].entering(last, undoing))
        });
        Some((undoing_cost + applying.sum::<f32>(), Destination::Down { merge, end }))
    }

    fn weigh_past_branch(&self, block: Block, undoing: &Shuffle) -> Option<(f32, Destination)> {
        let (succs, body) = (&self.function.blocks[block].succs, &self.bodies[block]);
        let splits_edge =
            |&succ: &Block| self.is_empty_edge(succ) && !self.bodies[succ].leaving(0, undoing).is_empty();
        if !(2..=MOST_EDGES).contains(&succs.len())
            || succs.contains(&block)
            || !body.can_cross(body.last(), undoing)
            || succs.iter().any(splits_edge)
        {
            return None;
        }
        let mut cost = self.change(block, body.last(), &body.entering(body.last(), undoing));
        let ends = succs.iter().map(|&succ| self.best_end_in(succ, undoing));
        let ends = ends.inspect(|end| cost += end.1).map(|end| end.0).collect();
        Some((cost, Destination::PastBranch { ends }))
    }

    /// The branch or merge that a motion crosses, and the blocks on its edges.
    fn touched_by(&self, block: Block, destination: &Destination) -> (Block, &'a [Block]) {
        let blocks = &self.function.blocks;
        match *destination {
            Destination::Up { branch, .. } => (branch, &blocks[branch].succs),
            Destination::Down { merge, .. } => (merge, &blocks[merge].preds),
            Destination::PastBranch { .. } => (block, &blocks[block].succs),
        }
    }

    fn make(&mut self, block: Block, Motion { permutation, destination }: Motion) {
        let (_, others) = self.touched_by(block, &destination);
        match destination {
            Destination::Up { branch, start } => {
                let end = self.bodies[branch].lines.len();
                self.bodies[branch].recolour_from(start, end, &permutation);
                for &succ in others {
                    self.bodies[succ].lines[0].shuffle = self.bodies[succ].leaving(0, &permutation);
                }
            }
            Destination::Down { merge, end } => {
                others.iter().for_each(|&pred| self.start_region_at_end(pred, &permutation));
                self.end_region_in(merge, end, &permutation);
            }
            Destination::PastBranch { ends } => {
                self.start_region_at_end(block, &permutation);
                others.iter().zip(ends).for_each(|(&succ, end)| self.end_region_in(succ, end, &permutation));
            }
        }
    }

    /// The region holds only the block's terminator.
    fn start_region_at_end(&mut self, block: Block, permutation: &Shuffle) {
        let body = &mut self.bodies[block];
        let last = body.last();
        body.lines[last].shuffle = body.entering(last, permutation);
        body.recolour(last..last + 1, permutation);
    }

    /// Where a recoloured region that flows into `block` should end, and what that adds. `None` is its top.
    fn best_end_in(&self, block: Block, permutation: &Shuffle) -> (Option<Boundary>, f32) {
        let body = &self.bodies[block];
        let at_top = self.change(block, 0, &body.leaving(0, permutation));
        let reach = if body.lines[0].shuffle.is_empty() { self.reach } else { 0 };
        match body.best_end(0, reach, permutation) {
            Some(end) if end.cost * body.frequency < at_top => (Some(end), end.cost * body.frequency),
            _ => (None, at_top),
        }
    }

    fn end_region_in(&mut self, block: Block, end: Option<Boundary>, permutation: &Shuffle) {
        let body = &mut self.bodies[block];
        match end {
            Some(end) => body.recolour_to(0, end, permutation),
            None => body.lines[0].shuffle = body.leaving(0, permutation),
        }
    }

    /// Runs all the copies, constants and reloads of a critical edge before its branch.
    fn speculate(&mut self, block: Block) {
        let Some(branch) = self.branch_before(block).filter(|_| self.is_edge(block)) else { return };
        let (body, above) = (&self.bodies[block], &self.bodies[branch]);
        let moves: f32 = body.lines.iter().map(|line| line.shuffle.cost()).sum::<f32>() + body.last() as f32;
        let written = body
            .lines
            .iter()
            .fold(RegSet::EMPTY, |set, line| set | line.shuffle.written() | writes(&line.inst));
        let others = self.function.blocks[branch].succs.iter().filter(|&&succ| succ != block);
        let terminator = &above.lines[above.last()].inst;
        let needed = others.fold(reads(terminator), |set, &succ| set | self.bodies[succ].live_above(0));
        if moves == 0.0
            || moves * (above.frequency - body.frequency) > self.splitting_cost(block)
            || !(written & needed).is_empty()
            || !writes(terminator).is_empty()
            || !body.lines[..body.last()].iter().all(|line| {
                line.inst.is_remat() || (self.hoists_reloads && line.inst.opcode == Opcode::RELOAD)
            })
        {
            return;
        }
        let (Some(mut jump), Some(terminator)) =
            (self.bodies[block].lines.pop(), self.bodies[branch].lines.pop())
        else {
            return;
        };
        let mut hoisted = std::mem::take(&mut self.bodies[block].lines);
        let live_out = needed | jump.live;
        hoisted.push(Line {
            shuffle: std::mem::take(&mut jump.shuffle),
            live: live_out,
            inst: terminator.inst,
        });
        self.bodies[block].lines.push(jump);
        let (body, first) = (&mut self.bodies[branch], terminator.shuffle);
        let start = body.lines.len();
        body.lines.append(&mut hoisted);
        body.update_liveness(start..body.lines.len(), live_out);
        body.lines[start].shuffle = first.then(&body.lines[start].shuffle, body.lines[start].live);
    }
}
