//! What each register would cost a web, in copies. For most webs few registers stand out, so only
//! those are looked at.

use crate::mir::{PReg, RegSet};

pub(super) struct Appraisal {
    /// The registers with an entry in `costs`.
    singled_out: RegSet,
    costs: [f32; PReg::LIMIT],
    /// What every caller-saved register costs besides.
    pub across_calls: f32,
}

impl Appraisal {
    pub(super) fn new() -> Appraisal {
        Appraisal { singled_out: RegSet::EMPTY, costs: [0.0; PReg::LIMIT], across_calls: 0.0 }
    }

    pub(super) fn clear(&mut self) {
        (self.singled_out, self.across_calls) = (RegSet::EMPTY, 0.0);
    }

    /// A saving is a negative cost.
    #[inline]
    pub(super) fn charge(&mut self, register: PReg, cost: f32) {
        let entry = &mut self.costs[register.index() % PReg::LIMIT];
        *entry = cost + if self.singled_out.contains(register) { *entry } else { 0.0 };
        self.singled_out.insert(register);
    }

    pub(super) fn charge_each(&mut self, registers: RegSet, cost: f32) {
        registers.iter().for_each(|register| self.charge(register, cost));
    }

    /// All those of `candidates` that cost least.
    pub(super) fn cheapest(&self, candidates: RegSet, callee_saved: RegSet) -> RegSet {
        let plain = candidates - self.singled_out;
        let (mut least, mut best) = match plain & callee_saved {
            _ if plain.is_empty() => (f32::INFINITY, plain),
            safe if safe.is_empty() || self.across_calls == 0.0 => (self.across_calls, plain),
            safe => (0.0, safe),
        };
        for register in (candidates & self.singled_out).iter() {
            let shared = if callee_saved.contains(register) { 0.0 } else { self.across_calls };
            let cost = self.costs[register.index()] + shared;
            if cost < least {
                (least, best) = (cost, RegSet::EMPTY.with(register));
            } else if cost == least {
                best.insert(register);
            }
        }
        candidates.preferring(best)
    }
}
