//! Which registers are booked at each point of a function.

use crate::mir::{PReg, RegSet};
use crate::regalloc::layout::Span;

pub(super) struct Bookings {
    /// Each word of the sets has a vector of its own. A class seldom needs both, and narrow items let the
    /// loops over a span take several points at a time.
    words: [Vec<u64>; 2],
}

impl Bookings {
    pub(super) fn new(point_count: usize, registers: RegSet) -> Bookings {
        Bookings { words: registers.words().map(|word| vec![0; if word == 0 { 0 } else { point_count }]) }
    }

    /// Those of `candidates` that are booked nowhere in `spans`.
    #[inline]
    pub(super) fn free(&self, candidates: RegSet, spans: impl Iterator<Item = Span>) -> RegSet {
        let mut free = candidates.words();
        for span in spans {
            for (free, booked) in free.iter_mut().zip(&self.words).filter(|(free, _)| **free != 0) {
                *free &= !booked[span.indices()].iter().fold(0, |any, word| any | word);
            }
        }
        RegSet::from_words(free)
    }

    #[inline]
    pub(super) fn book(&mut self, register: PReg, spans: impl Iterator<Item = Span>) {
        let (booked, bit) = (&mut self.words[register.index() / 64], 1 << (register.index() % 64));
        for span in spans {
            booked[span.indices()].iter_mut().for_each(|word| *word |= bit);
        }
    }

    /// What is booked at each point of `span`.
    pub(super) fn along(&self, span: Span) -> impl Iterator<Item = RegSet> {
        let at =
            |point| self.words.each_ref().map(|booked: &Vec<u64>| booked.get(point).copied().unwrap_or(0));
        span.indices().map(at).map(RegSet::from_words)
    }
}
