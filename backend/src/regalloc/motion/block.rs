//! Copy motion inside a block (Colombet, section 7.3.2).
//!
//! Each cycle of a parallel copy is carried up or down, as a permutation, to the place where the fewest of
//! its registers are live or where it cancels against another copy. It vanishes at a point where none is
//! live, and such a point may lie inside an instruction, between its uses and its definitions. What is left of
//! a cycle where it has shrunk is expanded anew and goes on from there, as in the thesis's algorithm 14.

use super::body::{Body, is_separable, named, reads, rename, writes};
use super::shuffle::Shuffle;
use crate::mir::{Operand, PReg};

/// How many instructions a permutation may cross.
pub(super) const REACH: usize = 32;

/// Where a recoloured region ends, away from the copy that it is to remove.
#[derive(Clone, Copy)]
pub(super) struct Boundary {
    line: usize,
    /// The boundary is inside that line's instruction and not before it.
    is_inside: bool,
    /// How many moves it adds.
    pub cost: f32,
}

fn cheaper(best: Option<Boundary>, next: Boundary) -> Option<Boundary> {
    best.filter(|best| best.cost <= next.cost).or(Some(next))
}

impl Body {
    /// Whether no register of the permutation holds anything between the uses and definitions of a line.
    fn is_idle_inside(&self, line: usize, permutation: &Shuffle) -> bool {
        let inst = &self.lines[line].inst;
        line < self.last()
            && is_separable(inst)
            && ((self.live_above(line + 1) - writes(inst)) & permutation.read()).is_empty()
    }

    pub(super) fn can_cross(&self, line: usize, permutation: &Shuffle) -> bool {
        (named(&self.lines[line].inst) & permutation.read()).is_empty()
    }

    /// The best start, at most `reach` lines up, of a region that ends before line `end`.
    pub(super) fn best_start(&self, end: usize, reach: usize, permutation: &Shuffle) -> Option<Boundary> {
        let mut best = None;
        for line in
            (end.saturating_sub(reach)..end).rev().take_while(|&line| self.can_cross(line, permutation))
        {
            if self.is_idle_inside(line, permutation) {
                return cheaper(best, Boundary { line, is_inside: true, cost: 0.0 });
            }
            let cost = self.entering(line, permutation).cost() - self.lines[line].shuffle.cost();
            best = cheaper(best, Boundary { line, is_inside: false, cost });
        }
        best
    }

    /// The best end, at most `reach` lines down, of a region that starts with line `start`.
    pub(super) fn best_end(&self, start: usize, reach: usize, permutation: &Shuffle) -> Option<Boundary> {
        let mut best = None;
        for line in
            (start..self.last().min(start + reach)).take_while(|&line| self.can_cross(line, permutation))
        {
            if self.is_idle_inside(line, permutation)
                && !(reads(&self.lines[line].inst) & permutation.read()).is_empty()
            {
                return cheaper(best, Boundary { line, is_inside: true, cost: 0.0 });
            }
            let cost = self.leaving(line + 1, permutation).cost() - self.lines[line + 1].shuffle.cost();
            best = cheaper(best, Boundary { line: line + 1, is_inside: false, cost });
        }
        best
    }

    /// Recolours from `start` to before line `end`. The caller undoes the permutation there.
    pub(super) fn recolour_from(&mut self, start: Boundary, end: usize, permutation: &Shuffle) {
        let Boundary { line, is_inside, .. } = start;
        if !is_inside {
            self.lines[line].shuffle = self.entering(line, permutation);
            return self.recolour(line..end, permutation);
        }
        let (uses, live) = (self.lines[line].inst.operands.clone(), self.lines[line].live);
        self.recolour(line..end, permutation);
        self.lines[line].live = live;
        for (operand, was) in
            self.lines[line].inst.operands.iter_mut().zip(uses).filter(|(_, was)| was.is_use())
        {
            *operand = was;
        }
    }

    /// Recolours from line `start`, where the caller has applied the permutation, to `end`.
    pub(super) fn recolour_to(&mut self, start: usize, end: Boundary, permutation: &Shuffle) {
        let Boundary { line, is_inside, .. } = end;
        if is_inside {
            self.recolour(start..line + 1, permutation);
            rename(&mut self.lines[line].inst, &permutation.inverse(), Operand::is_def);
        } else {
            self.lines[line].shuffle = self.leaving(line, permutation);
            self.recolour(start..line, permutation);
        }
    }

    pub(super) fn shrink_copies(&mut self) {
        let mut line = 0;
        while line < self.lines.len() {
            line = if self.lines[line].shuffle.is_empty() {
                line + 1
            } else {
                self.shrink_copy(line).unwrap_or(line + 1)
            };
        }
    }

    /// Moves a chain of the line's copy away, if that saves anything. Failing that, the end of a chain may go up or
    /// its start down. Gives the first line whose copy has changed.
    fn shrink_copy(&mut self, line: usize) -> Option<usize> {
        for chain in self.lines[line].shuffle.chains(self.lines[line].live) {
            for length in (2..=chain.len()).rev() {
                if let Some(changed) = self.carry_up(line, REACH, &chain[chain.len() - length..]) {
                    return Some(changed);
                }
                if self.carry_down(line, REACH, &chain[..length]) {
                    return Some(line);
                }
            }
        }
        None
    }

    /// If that saves anything, takes `chain` out of the line's copy, and gives the first line whose copy has changed.
    pub(super) fn carry_up(&mut self, line: usize, reach: usize, chain: &[PReg]) -> Option<usize> {
        let cycle = Shuffle::closing(chain);
        let (present, rest) = (self.lines[line].shuffle.cost(), self.leaving(line, &cycle));
        let start =
            self.best_start(line, reach, &cycle).filter(|start| start.cost + rest.cost() < present)?;
        self.recolour_from(start, line, &cycle);
        self.lines[line].shuffle = rest;
        Some(if start.is_inside { line } else { start.line })
    }

    /// The same downwards. Tells whether it saved anything.
    pub(super) fn carry_down(&mut self, line: usize, reach: usize, chain: &[PReg]) -> bool {
        let undoing = Shuffle::closing(chain).inverse();
        let (present, rest) = (self.lines[line].shuffle.cost(), self.entering(line, &undoing));
        let end = self.best_end(line, reach, &undoing).filter(|end| end.cost + rest.cost() < present);
        let Some(end) = end else { return false };
        self.lines[line].shuffle = rest;
        self.recolour_to(line, end, &undoing);
        true
    }
}
