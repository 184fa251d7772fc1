//! Local search on a plan of the default spiller.
//!
//! Belady's rule sees how soon a variable is needed, but not what all its stores and reloads will come to, and that is where it
//! loses to the optimum. So a dear variable challenges those that hold the room which it was denied. The rival gives up its
//! room, in the loop at hand or everywhere, both are placed again, and the exchange stands if it lowers their sum.

use psicc_middle::analysis::Loop;
use psicc_middle::stats;

use super::placement::{Placement, Placer};
use super::problem::{Action, Problem, Room, Site};
use crate::mir::collections::{Dense, Table};
use crate::mir::{Block, Function, VReg};
use crate::regalloc::layout::{Point, Span};

/// A variable challenges others if it has this share of the function's cost.
const DEAR_SHARE: f32 = 0.01;
/// At how many of the places where it was denied it looks for rivals.
const PLACES: usize = 6;
/// The least gain that counts, as a share of the challenger's cost.
const LEAST_GAIN: f32 = 0.002;

pub(super) struct Search<'a, 'p> {
    function: &'a Function,
    problem: &'a Problem<'a>,
    placer: &'p mut Placer<'a>,
    room: Room,
    sites: Table<Site>,
    blocks: Table<Block>,
    /// A variable that was never evicted has one too, without actions.
    placements: Dense<Placement>,
    /// How many more stops may be placed.
    budget: usize,
}

/// A variable that may give way, and the loop in which it is asked to.
#[derive(Clone, Copy, PartialEq)]
struct Rival {
    variable: VReg,
    region: Option<Loop>,
}

impl<'a, 'p> Search<'a, 'p> {
    pub(super) fn new(
        function: &'a Function,
        problem: &'a Problem<'a>,
        placer: &'p mut Placer<'a>,
        room: Room,
        placements: Dense<Placement>,
        budget: usize,
    ) -> Search<'a, 'p> {
        let (sites, blocks) = (problem.sites(function, |_| true), problem.live_blocks(function, |_| true));
        Search { function, problem, placer, room, sites, blocks, placements, budget }
    }

    pub(super) fn run(mut self) -> Vec<Action> {
        if !self.converges() {
            stats::count("spill_search_over_budget", 1.0);
        }
        self.function.vregs.keys().flat_map(|it| std::mem::take(&mut self.placements[it].actions)).collect()
    }

    /// Goes on until no exchange gains, or else until the budget is spent.
    fn converges(&mut self) -> bool {
        loop {
            let spill_cost = |it: VReg| {
                if self.placements[it].actions.is_empty() { 0.0 } else { self.placements[it].cost }
            };
            let total: f32 = self.function.vregs.keys().map(spill_cost).sum();
            let mut dear: Vec<VReg> =
                self.function.vregs.keys().filter(|&it| spill_cost(it) > DEAR_SHARE * total).collect();
            dear.sort_by(|&left, &right| spill_cost(right).total_cmp(&spill_cost(left)));
            let mut has_gained = false;
            for variable in dear {
                has_gained |= self.take_spare_room(variable);
                for rival in self.rivals(variable) {
                    if self.budget == 0 {
                        return false;
                    }
                    has_gained |= self.challenge(variable, rival);
                }
            }
            if !has_gained {
                return true;
            }
        }
    }

    fn place(&mut self, variable: VReg) -> Placement {
        self.placer.trail.follow(
            self.function,
            self.problem,
            variable,
            &self.blocks[variable],
            &self.sites[variable],
        );
        self.budget = self.budget.saturating_sub(self.placer.trail.stops.len());
        self.placer.place(variable, &self.room)
    }

    fn take(&mut self, variable: VReg, spans: &[Span]) {
        spans.iter().for_each(|&span| self.room.take(self.function.class(variable), span));
    }

    fn give_back(&mut self, variable: VReg, spans: &[Span]) {
        spans.iter().for_each(|&span| self.room.give_back(self.function.class(variable), span));
    }

    fn is_within(&self, region: Option<Loop>, block: Block) -> bool {
        region.is_none_or(|id| self.problem.loops.contains(id, block))
    }

    /// Places the variable again, if exchanges have freed room that it wants.
    fn take_spare_room(&mut self, variable: VReg) -> bool {
        let mut own = std::mem::take(&mut self.placements[variable]);
        self.give_back(variable, &own.spans);
        let may_gain = self.placer.may_improve(&own, self.function.class(variable), &self.room);
        let new = may_gain.then(|| self.place(variable)).filter(|new| new.cost <= own.cost);
        let has_gained = new.as_ref().is_some_and(|new| new.cost < (1.0 - LEAST_GAIN) * own.cost);
        own = new.unwrap_or(own);
        self.take(variable, &own.spans);
        self.placements[variable] = own;
        has_gained
    }

    /// The variables that hold room at a point.
    fn holders(&self, point: Point, block: Block) -> impl Iterator<Item = VReg> {
        let defined =
            self.function.blocks[block].insts.iter().flat_map(|inst| inst.open_defs()).map(|def| def.vreg);
        let all = self.problem.liveness.live_in[block].iter().copied().chain(defined);
        all.filter(move |&it| {
            self.placements[it].spans.iter().any(|span| (span.from..span.to).contains(&point))
        })
    }

    /// Those that stand in the variable's way at its hottest places, the least used first.
    fn rivals(&mut self, variable: VReg) -> Vec<Rival> {
        let (class, layout) = (self.function.class(variable), self.problem.layout);
        let frequency = |block: Block| self.function.blocks[block].frequency;
        let first_full = |span: &Span| (span.from..span.to).find(|&point| self.room.at(class, point) == 0);
        let mut places: Vec<(Point, Block)> = self.placements[variable]
            .denied
            .iter()
            .filter_map(first_full)
            .map(|it| (it, layout.block_at(it)))
            .collect();
        places.sort_by(|left, right| frequency(right.1).total_cmp(&frequency(left.1)));
        let (mut rivals, mut work) = (Vec::<(f32, Rival)>::new(), 0);
        for &(point, block) in places.iter().take(PLACES) {
            work += self.function.blocks[block].insts.len();
            let regions = self.problem.loops.innermost(block).map(Some).into_iter().chain([None]);
            for region in regions {
                for variable in self
                    .holders(point, block)
                    .filter(|&it| it != variable && self.function.class(it) == class)
                {
                    let rival = Rival { variable, region };
                    if rivals.iter().all(|known| known.1 != rival) {
                        let sites =
                            self.sites[variable].iter().filter(|site| self.is_within(region, site.block));
                        rivals.push((sites.map(|site| frequency(site.block)).sum(), rival));
                    }
                }
            }
        }
        self.budget = self.budget.saturating_sub(work / 4);
        rivals.sort_by(|left, right| left.0.total_cmp(&right.0));
        rivals.into_iter().map(|it| it.1).collect()
    }

    fn challenge(&mut self, variable: VReg, Rival { variable: rival, region }: Rival) -> bool {
        let [mut own, mut theirs] = [variable, rival].map(|it| std::mem::take(&mut self.placements[it]));
        let (yielded, kept): (Vec<Span>, Vec<Span>) = (theirs.spans.iter().filter(|span| !span.is_empty()))
            .partition(|span| self.is_within(region, self.problem.layout.block_at(span.from)));
        self.give_back(variable, &own.spans);
        self.give_back(rival, &yielded);
        let may_gain = self.placer.may_improve(&own, self.function.class(variable), &self.room);
        let new = may_gain.then(|| self.place(variable));
        self.give_back(rival, &kept);
        let mut has_gained = false;
        if let Some(new) = new.filter(|new| new.cost < (1.0 - LEAST_GAIN) * own.cost) {
            self.take(variable, &new.spans);
            let answer = self.place(rival);
            self.give_back(variable, &new.spans);
            has_gained = new.cost + answer.cost < (1.0 - LEAST_GAIN) * own.cost + theirs.cost;
            if has_gained {
                (own, theirs) = (new, answer);
            }
        }
        self.take(variable, &own.spans);
        self.take(rival, &theirs.spans);
        (self.placements[variable], self.placements[rival]) = (own, theirs);
        has_gained
    }
}
