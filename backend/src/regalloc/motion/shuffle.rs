//! Parallel copies between registers as values that can be composed, inverted and projected.

use smallvec::SmallVec;

use crate::mir::{PReg, RegSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Move {
    pub to: PReg,
    pub from: PReg,
    /// Enough bytes for the value.
    pub width: u8,
}

impl Move {
    /// The width of a move that does not know its value.
    pub(super) const WHOLE: u8 = u8::MAX;
}

/// A register that no move writes keeps its value. No move goes from a register to itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Shuffle(pub SmallVec<[Move; 4]>);

impl Shuffle {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn writer(&self, register: PReg) -> Option<Move> {
        self.0.iter().copied().find(|step| step.to == register)
    }

    /// Where a permutation sends the value of `register`.
    pub(super) fn image(&self, register: PReg) -> PReg {
        self.0.iter().find(|step| step.from == register).map_or(register, |step| step.to)
    }

    pub(super) fn written(&self) -> RegSet {
        self.0.iter().map(|step| step.to).collect()
    }

    pub(super) fn read(&self) -> RegSet {
        self.0.iter().map(|step| step.from).collect()
    }

    /// The registers that are live before it, given those that are live after.
    pub(super) fn live_before(&self, live: RegSet) -> RegSet {
        (live - self.written())
            | self.0.iter().filter(|step| live.contains(step.to)).map(|step| step.from).collect()
    }

    /// Where a permutation sends the values of `registers`.
    pub(super) fn images(&self, registers: RegSet) -> RegSet {
        (registers - self.read())
            | self.0.iter().filter(|step| registers.contains(step.from)).map(|step| step.to).collect()
    }

    pub(super) fn inverse(&self) -> Shuffle {
        Shuffle(self.0.iter().map(|step| Move { to: step.from, from: step.to, ..*step }).collect())
    }

    /// This and then `next`, projected on the registers that are `live` afterwards.
    pub(super) fn then(&self, next: &Shuffle, live: RegSet) -> Shuffle {
        let stay = |register| Move { to: register, from: register, width: Move::WHOLE };
        let moves = ((self.written() | next.written()) & live).iter().map(|to| {
            let second = next.writer(to).unwrap_or(stay(to));
            let first = self.writer(second.from).unwrap_or(stay(second.from));
            Move { to, from: first.from, width: first.width.min(second.width) }
        });
        Shuffle(moves.filter(|step| step.to != step.from).collect())
    }

    /// Colombet's *expansion*, one cycle at a time: each chain of moves is closed into a permutation. A
    /// move whose source stays `live` in place, or is read twice, duplicates a value and is left out.
    pub(super) fn cycles(&self, live: RegSet) -> SmallVec<[Shuffle; 2]> {
        let mut sources = live - self.written();
        let mut left: SmallVec<[Move; 4]> = SmallVec::new();
        for &step in &self.0 {
            if !sources.contains(step.from) {
                sources.insert(step.from);
                left.push(Move { width: Move::WHOLE, ..step });
            }
        }
        let mut cycles = SmallVec::new();
        while let Some(first) = left.pop() {
            let (mut cycle, mut start, mut end) =
                (Shuffle(SmallVec::from_slice(&[first])), first.from, first.to);
            while let Some(index) = left.iter().position(|step| step.from == end || step.to == start) {
                let step = left.swap_remove(index);
                if step.from == end {
                    end = step.to
                } else {
                    start = step.from
                }
                cycle.0.push(step);
            }
            if start != end {
                cycle.0.push(Move { to: start, from: end, width: Move::WHOLE });
            }
            cycles.push(cycle);
        }
        cycles
    }

    /// What it takes to run, in moves. A cycle is dearer than a chain, as a swap is dearer than a move.
    pub(super) fn cost(&self) -> f32 {
        let is_on_cycle = |step: &&Move| {
            let earlier = std::iter::successors(self.writer(step.from), |earlier| self.writer(earlier.from));
            earlier.take(self.0.len()).any(|earlier| earlier.to == step.to)
        };
        self.0.len() as f32 + 0.25 * self.0.iter().filter(is_on_cycle).count() as f32
    }
}
