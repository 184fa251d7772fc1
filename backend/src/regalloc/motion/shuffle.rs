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

/// Registers of which each moves to the next. The last may move to the first.
pub(super) type Chain = SmallVec<[PReg; 8]>;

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

    /// Its moves, strung together. A move whose source stays `live` in place, or is read twice, duplicates a value
    /// and is left out.
    pub(super) fn chains(&self, live: RegSet) -> SmallVec<[Chain; 2]> {
        let mut sources = live - self.written();
        let mut left: SmallVec<[Move; 4]> = SmallVec::new();
        for &step in &self.0 {
            if !sources.contains(step.from) {
                sources.insert(step.from);
                left.push(step);
            }
        }
        let mut chains = SmallVec::new();
        while let Some(first) = left.pop() {
            let mut chain = Chain::from_slice(&[first.from, first.to]);
            while let Some(index) = left.iter().position(|step| Some(&step.from) == chain.last()) {
                let next = left.swap_remove(index).to;
                chain.extend((next != chain[0]).then_some(next));
            }
            while let Some(index) = left.iter().position(|step| step.to == chain[0]) {
                chain.insert(0, left.swap_remove(index).from);
            }
            chains.push(chain);
        }
        chains
    }

    /// Colombet's *expansion* of a chain, or of a part of one: the permutation that closes it.
    pub(super) fn closing(chain: &[PReg]) -> Shuffle {
        let ends = chain.iter().zip(chain.iter().cycle().skip(1));
        Shuffle(ends.map(|(&from, &to)| Move { to, from, width: Move::WHOLE }).collect())
    }

    /// The expansion of each of its chains, and then of all together: only that leaves nothing behind.
    pub(super) fn expansions(&self, live: RegSet) -> SmallVec<[Shuffle; 2]> {
        let mut cycles: SmallVec<[Shuffle; 2]> =
            self.chains(live).iter().map(|chain| Shuffle::closing(chain)).collect();
        if cycles.len() > 1 {
            cycles.push(Shuffle(cycles.iter().flat_map(|cycle| cycle.0.iter().copied()).collect()));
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
