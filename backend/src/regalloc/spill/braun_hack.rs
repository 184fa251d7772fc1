//! Braun and Hack's spiller as they published it (2009), which the default improves on.
//!
//! Belady's rule runs over the whole graph by [next-use distances](super::distance). A variable is stored in the
//! block that evicts it, unless it is in memory already, and reloaded at its next use. *Coupling code* on the edges
//! then gives each merge the registers and the memory that it expects.

use super::belady::{Allotment, allot};
use super::distance::Distances;
use super::local::covers;
use super::problem::{Access, Action, Problem, Transfer};
use super::trail::{Kind, Trail};
use crate::mir::collections::Table;
use crate::mir::{Function, VReg};
use crate::regalloc::layout::Span;

/// Whether a variable is in the paper's sets W and S as it leaves a stop.
#[derive(Clone, Copy, Default)]
struct State {
    is_held: bool,
    is_stored: bool,
}

const IN_MEMORY: State = State { is_held: false, is_stored: true };

struct Route<'a> {
    function: &'a Function,
    problem: &'a Problem<'a>,
    variable: VReg,
    trail: &'a Trail,
    /// Where the variable may hold a register.
    granted: &'a [Span],
    states: Vec<State>,
    actions: &'a mut Vec<Action>,
}

pub(super) fn plan(function: &mut Function, problem: &Problem) -> Vec<Action> {
    let distances = Distances::compute(function, problem);
    let Allotment { spans, is_evicted, .. } = allot(function, problem, distances);
    let function = &*function;
    let spans = Table::group(function.vregs.len(), &spans);
    let sites = problem.sites(function, |variable| is_evicted[variable]);
    let blocks = problem.live_blocks(function, |variable| is_evicted[variable]);
    let (mut trail, mut actions) = (Trail::new(function), Vec::new());
    for variable in function.vregs.keys().filter(|&variable| is_evicted[variable]) {
        trail.follow(function, problem, variable, &blocks[variable], &sites[variable]);
        let (granted, states, actions) = (&spans[variable], Vec::new(), &mut actions);
        let mut route = Route { function, problem, variable, trail: &trail, granted, states, actions };
        (0..trail.stops.len()).for_each(|index| route.visit(index));
        route.couple();
    }
    actions
}

impl Route<'_> {
    fn add(&mut self, transfer: Transfer, before: u32) {
        self.actions.push(Action { before, transfer, variable: self.variable });
    }

    fn is_granted(&self, index: usize) -> bool {
        let gap = self.trail.stops[index].gap;
        gap.is_empty() || covers(self.granted, gap)
    }

    /// Whether a merge starts with the variable in a register. One that only jumps does as the next merge does.
    fn is_expected(&self, mut entry: usize) -> bool {
        loop {
            let next = self.trail.stops[entry + 1];
            match self.problem.layout.merge_after(next.block) {
                Some(merge) if next.kind == Kind::Exit && next.gap.is_empty() => {
                    entry = self.trail.entry_of(merge)
                }
                _ => return self.is_granted(entry + 1),
            }
        }
    }

    fn at_entry(&self, index: usize) -> State {
        let (layout, block) = (self.problem.layout, self.trail.stops[index].block);
        let mut arriving = self.trail.exits_into(layout, block).filter_map(|exit| self.states.get(exit));
        if !layout.is_merge(block) {
            return *arriving.next().expect("a predecessor comes first");
        }
        if !self.is_expected(index) {
            return IN_MEMORY;
        }
        let facts = self.problem.variables[self.variable];
        // Where several definitions meet, the paper has a φ, whose result is a new value that nothing has stored.
        let is_stored = match facts.def_count {
            1 => arriving.any(|state| state.is_stored),
            _ => !layout.is_header(block) && arriving.all(|state| state.is_stored),
        };
        State { is_held: true, is_stored: is_stored || facts.is_constant }
    }

    /// Where the variable is after the gap before a stop. If it is evicted there, it is stored first.
    fn arrive(&mut self, index: usize) -> State {
        let (state, before) = (self.states[index - 1], self.trail.stops[index - 1]);
        if self.is_granted(index) {
            return state;
        }
        if !state.is_stored {
            self.add(Transfer::Store, before.inst + u32::from(before.kind == Kind::Site(Access::Def)));
        }
        IN_MEMORY
    }

    fn visit(&mut self, index: usize) {
        let stop = self.trail.stops[index];
        let state = match stop.kind {
            Kind::Entry => self.at_entry(index),
            Kind::Site(Access::Def | Access::Undef) if self.problem.variables[self.variable].is_constant => {
                IN_MEMORY
            }
            Kind::Site(access @ (Access::Def | Access::Undef)) => {
                State { is_held: true, is_stored: access == Access::Undef }
            }
            Kind::Exit => self.arrive(index),
            Kind::Site(access) => match self.arrive(index) {
                state if state.is_held => state,
                state if access == Access::Foldable => {
                    self.add(Transfer::Fold, stop.inst);
                    state
                }
                state => {
                    self.add(Transfer::Reload, stop.inst);
                    State { is_held: true, ..state }
                }
            },
        };
        self.states.push(state);
    }

    fn couple(&mut self) {
        for (index, stop) in self.trail.stops.iter().enumerate().filter(|(_, stop)| stop.kind == Kind::Exit) {
            if self.problem.layout.merge_after(stop.block).is_none() {
                continue;
            }
            for entry in self.trail.entries_after(self.function, stop.block) {
                let (given, expected) = (self.states[index], self.states[entry]);
                if expected.is_stored && !given.is_stored {
                    self.add(Transfer::Store, stop.inst);
                }
                if expected.is_held && !given.is_held {
                    self.add(Transfer::Reload, stop.inst);
                }
            }
        }
    }
}
