//! Copy elimination on dependence graphs (Colombet, chapter 8).
//!
//! Recolouring keeps the order of instructions; this changes it. A move disappears if the definition of its source
//! can sink below the parallel copy and write the destination itself, or if all the uses of its destination can rise
//! above the copy and read the source. Whatever depends on a moving instruction moves with it.
//!
//! The copy is split at the move, as in algorithms 15 and 19: the piece that frees the destination goes above a sunk
//! definition, and the piece that overwrites the source goes below the raised uses. That piece is closed into a
//! cycle, which the moving instructions cross by being renamed (section 8.2.3). The graph is not stored: each attempt
//! derives the dependences that it needs from the lines near the copy.

use std::ops::Range;

use super::body::{Body, reads, renewed, writes};
use super::shuffle::Shuffle;
use crate::mir::{Inst, InstFlags, Opcode, PReg, RegSet};

/// How far from its copy a definition or a use may be.
const REACH: usize = 128;

/// What some instructions touch, taken together.
#[derive(Clone, Copy, Default)]
struct Footprint {
    reads: RegSet,
    writes: RegSet,
    may_load: bool,
    has_effect: bool,
}

impl Footprint {
    fn of(inst: &Inst, shuffle: &Shuffle) -> Footprint {
        let computes = inst.flags.intersects(InstFlags::PURE | InstFlags::REMAT) && !inst.is_call();
        let reads_memory = inst.flags.contains(InstFlags::LOADS)
            || inst.operands.iter().any(|operand| operand.slot().is_some());
        Footprint {
            reads: reads(inst) | shuffle.read(),
            writes: writes(inst) | shuffle.written(),
            may_load: !computes || reads_memory,
            has_effect: !computes && inst.opcode != Opcode::RELOAD,
        }
    }

    fn and(self, other: Footprint) -> Footprint {
        Footprint {
            reads: self.reads | other.reads,
            writes: self.writes | other.writes,
            may_load: self.may_load || other.may_load,
            has_effect: self.has_effect || other.has_effect,
        }
    }

    fn is_ordered_with(self, other: Footprint) -> bool {
        !((self.writes & (other.reads | other.writes)) | (self.reads & other.writes)).is_empty()
            || (self.has_effect && other.may_load)
            || (other.has_effect && self.may_load)
    }
}

impl Body {
    pub(super) fn reorder_away_copies(&mut self) {
        let mut line = 0;
        while line < self.lines.len() {
            line = self.eliminate_move(line).unwrap_or(line + 1);
        }
    }

    /// If it succeeds, the first line whose copy has changed.
    fn eliminate_move(&mut self, line: usize) -> Option<usize> {
        self.lines[line].shuffle.chains(self.lines[line].live).iter().find_map(|chain| {
            (0..chain.len() - 1).find_map(|at| {
                let sunk = self.sink_definition(line, chain, at);
                sunk.or_else(|| self.raise_uses(line, chain, at).then_some(line))
            })
        })
    }

    /// Eliminates the move out of `chain[at]`. An instruction that renews that register may sink by itself, or with
    /// the definition of the value that it reads there.
    fn sink_definition(&mut self, line: usize, chain: &[PReg], at: usize) -> Option<usize> {
        let source = chain[at];
        for definition in (line.saturating_sub(REACH)..line).rev() {
            let (inst, is_first) =
                (&self.lines[definition].inst, !self.live_above(definition).contains(source));
            if (is_first || renewed(inst).contains(source)) && inst.opcode != Opcode::ENTRY {
                let [sunk, staying] =
                    self.dragged(definition, definition..line, |index, _| index == definition);
                let carry = |body: &mut Body| {
                    [&chain[at..], chain].into_iter().find_map(|piece| body.carry_up(line, sunk.len(), piece))
                };
                if let Some(changed) =
                    self.try_order(definition..line, &[&staying[..], &sunk].concat(), carry)
                {
                    return Some(changed);
                }
            }
            if is_first {
                break;
            }
        }
        None
    }

    /// Eliminates the move into `chain[at + 1]`.
    fn raise_uses(&mut self, line: usize, chain: &[PReg], at: usize) -> bool {
        let destination = chain[at + 1];
        for last_use in line..self.last().min(line + REACH) {
            let is_last = !self.lines[last_use + 1].live.contains(destination);
            if is_last || renewed(&self.lines[last_use].inst).contains(destination) {
                let is_use = |_, own: Footprint| own.reads.contains(destination);
                let [raised, staying] = self.dragged(line, (line..=last_use).rev(), is_use);
                let order: Vec<usize> = staying.iter().chain(&raised).rev().copied().collect();
                let carry = |body: &mut Body| {
                    [&chain[..at + 2], chain]
                        .into_iter()
                        .find(|piece| body.carry_down(line, raised.len(), piece))
                };
                if self.try_order(line..last_use + 1, &order, carry).is_some() {
                    return true;
                }
            }
            if is_last {
                break;
            }
        }
        false
    }

    /// Divides the lines at `indices` into the seeds with all that is ordered with them, and the rest. The copy of
    /// line `first` is no part of it.
    fn dragged(
        &self,
        first: usize,
        indices: impl Iterator<Item = usize>,
        is_seed: impl Fn(usize, Footprint) -> bool,
    ) -> [Vec<usize>; 2] {
        let (mut footprint, mut parts) = (Footprint::default(), [Vec::new(), Vec::new()]);
        for index in indices {
            let (line, none) = (&self.lines[index], Shuffle::default());
            let own = Footprint::of(&line.inst, if index == first { &none } else { &line.shuffle });
            let moves = is_seed(index, own) || own.is_ordered_with(footprint);
            if moves {
                footprint = footprint.and(own);
            }
            parts[usize::from(!moves)].push(index);
        }
        parts
    }

    /// Puts the lines of `range` in `order`, and keeps that if `rename` then succeeds. The copy at the start of the
    /// range stays there.
    fn try_order<T>(
        &mut self,
        range: Range<usize>,
        order: &[usize],
        rename: impl FnOnce(&mut Body) -> Option<T>,
    ) -> Option<T> {
        let (start, before) = (range.start, self.lines[range.clone()].to_vec());
        for (line, &index) in self.lines[range.clone()].iter_mut().zip(order) {
            *line = before[index - start].clone();
            if index == start {
                line.shuffle.0.clear();
            }
        }
        self.update_liveness(range.clone(), self.live_above(range.end));
        let first = &mut self.lines[start];
        let apart = before[0].shuffle.cost() + first.shuffle.cost();
        first.shuffle = before[0].shuffle.then(&first.shuffle, first.live);
        let outcome = if first.shuffle.cost() <= apart { rename(self) } else { None };
        if outcome.is_none() {
            self.lines.splice(range, before);
        }
        outcome
    }
}
