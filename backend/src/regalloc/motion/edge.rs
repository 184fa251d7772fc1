//! Copy motion off edges (Colombet, section 7.3.1).
//!
//! Code on a critical edge costs a block and a jump. A permutation can instead be applied above the
//! branch, and undone on the other edges that leave it, or below the merge, and undone on the other edges
//! that enter it. The hottest edges are taken first, and a move is made if it lowers the estimated cost.
//! What duplicates a value, and so is no permutation, can still go above the branch if the other paths do
//! not need the registers that it writes.
//!
//! The edge of a computed goto cannot be split. It leads to a landing block of its own, so a copy that
//! cannot leave it still has a place, and the thesis's last resort, colouring the region anew, is not needed.

use smallvec::SmallVec;

use super::block::Boundary;
use super::body::{Body, Line, reads, writes};
use super::shuffle::Shuffle;
use crate::mir::collections::Dense;
use crate::mir::{Block, Function, Opcode, RegSet};
use crate::regalloc::layout::merge_after;

/// The jump of a split edge, in moves.
const JUMP_COST: f32 = 1.5;
/// What the size of a jump weighs, as a frequency.
const JUMP_SIZE: f32 = 0.05;
/// A branch or merge with more edges than this is left alone.
const MOST_EDGES: usize = 8;

pub(super) struct EdgeMotion<'a> {
    pub function: &'a Function,
    pub bodies: &'a mut Dense<Body>,
    /// Blocks from this number on were made for edges, and go away if they are empty.
    pub first_edge_block: u32,
    /// How far into the neighbouring block a permutation may go.
    pub reach: usize,
    /// A reload may go above a branch to save a jump, though it then runs more often.
    pub hoists_reloads: bool,
}

impl EdgeMotion<'_> {
    pub(super) fn run(&mut self) {
        let has_code =
            |body: &Body| !body.lines[0].shuffle.is_empty() || !body.lines[body.last()].shuffle.is_empty();
        let mut blocks: Vec<Block> = (self.function.blocks.keys())
            .filter(|&block| {
                has_code(&self.bodies[block]) || (self.is_edge(block) && self.bodies[block].last() > 0)
            })
            .collect();
        blocks.sort_by(|&left, &right| self.bodies[right].frequency.total_cmp(&self.bodies[left].frequency));
        for block in blocks {
            while self.move_up(block) || self.move_down(block) || self.move_past_branch(block) {}
            self.speculate(block);
        }
    }

    fn is_edge(&self, block: Block) -> bool {
        block.as_u32() >= self.first_edge_block
    }

    fn is_empty_edge(&self, block: Block) -> bool {
        self.is_edge(block) && matches!(&self.bodies[block].lines[..], [only] if only.shuffle.is_empty())
    }

    /// What it would add to put `shuffle` in place of that of one line.
    fn change(&self, block: Block, line: usize, shuffle: &Shuffle) -> f32 {
        let body = &self.bodies[block];
        let cost = |shuffle: &Shuffle| {
            let splits_edge = self.is_edge(block) && body.last() == 0 && !shuffle.is_empty();
            shuffle.cost() * body.frequency
                + if splits_edge { JUMP_COST * body.frequency + JUMP_SIZE } else { 0.0 }
        };
        cost(shuffle) - cost(&body.lines[line].shuffle)
    }

    fn is_gain(&self, cost: f32, block: Block) -> bool {
        cost < -1e-3 * self.bodies[block].frequency - f32::MIN_POSITIVE
    }

    fn branch_before(&self, block: Block) -> Option<Block> {
        let &[pred] = &self.function.blocks[block].preds[..] else { return None };
        (self.function.blocks[pred].succs.len() <= MOST_EDGES).then_some(pred)
    }

    fn move_up(&mut self, block: Block) -> bool {
        let Some(branch) = self.branch_before(block) else { return false };
        let (succs, first) = (&self.function.blocks[branch].succs, &self.bodies[block].lines[0]);
        for cycle in first.shuffle.cycles(first.live) {
            let end = self.bodies[branch].lines.len();
            let Some(start) = self.bodies[branch].best_start(end, self.reach.max(1), &cycle) else {
                continue;
            };
            let undoing =
                succs.iter().map(|&succ| self.change(succ, 0, &self.bodies[succ].leaving(0, &cycle)));
            if self.is_gain(start.cost * self.bodies[branch].frequency + undoing.sum::<f32>(), block) {
                self.bodies[branch].recolour_from(start, end, &cycle);
                for &succ in succs {
                    self.bodies[succ].lines[0].shuffle = self.bodies[succ].leaving(0, &cycle);
                }
                return true;
            }
        }
        false
    }

    fn move_down(&mut self, block: Block) -> bool {
        let Some(merge) = merge_after(self.function, block) else { return false };
        let (preds, jump) =
            (&self.function.blocks[merge].preds, &self.bodies[block].lines[self.bodies[block].last()]);
        for cycle in
            jump.shuffle.cycles(jump.live).into_iter().filter(|_| preds.len() <= MOST_EDGES && merge != block)
        {
            let undoing = cycle.inverse();
            let (end, undoing_cost) = self.best_end_in(merge, &undoing);
            let before_jump = |pred: Block| self.bodies[pred].entering(self.bodies[pred].last(), &undoing);
            let applying: f32 = preds
                .iter()
                .map(|&pred| self.change(pred, self.bodies[pred].last(), &before_jump(pred)))
                .sum();
            if preds.contains(&merge) || !self.is_gain(undoing_cost + applying, block) {
                continue;
            }
            for &pred in preds {
                let (body, last) = (&self.bodies[pred], self.bodies[pred].last());
                let (shuffle, live) = (body.entering(last, &undoing), undoing.images(body.lines[last].live));
                (self.bodies[pred].lines[last].shuffle, self.bodies[pred].lines[last].live) = (shuffle, live);
            }
            self.end_region_in(merge, end, &undoing);
            return true;
        }
        false
    }

    /// Takes a cycle from before a branch to after it, on every edge. There it may be dead, or cancel.
    fn move_past_branch(&mut self, block: Block) -> bool {
        let (succs, body) = (&self.function.blocks[block].succs, &self.bodies[block]);
        if !(2..=MOST_EDGES).contains(&succs.len()) || succs.contains(&block) {
            return false;
        }
        let last = body.last();
        for cycle in body.lines[last].shuffle.cycles(body.lines[last].live) {
            let undoing = cycle.inverse();
            let rest = body.entering(last, &undoing);
            let ends: SmallVec<[_; 2]> = succs.iter().map(|&succ| self.best_end_in(succ, &undoing)).collect();
            let cost = self.change(block, last, &rest) + ends.iter().map(|end| end.1).sum::<f32>();
            let splits_edge = |&succ: &Block| {
                self.is_empty_edge(succ) && !self.bodies[succ].leaving(0, &undoing).is_empty()
            };
            if self.is_gain(cost, block) && body.can_cross(last, &undoing) && !succs.iter().any(splits_edge) {
                self.bodies[block].lines[last].shuffle = rest;
                self.bodies[block].recolour(last..last + 1, &undoing);
                succs.iter().zip(ends).for_each(|(&succ, (end, _))| self.end_region_in(succ, end, &undoing));
                return true;
            }
        }
        false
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
            || moves * (above.frequency - body.frequency) > JUMP_COST * body.frequency + JUMP_SIZE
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
