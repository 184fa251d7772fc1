//! The default spiller: Belady's rule shares out the registers, then each evicted variable gets the
//! cheapest spill code that its share, and any room that is spare, allow.
//!
//! A variable that is placed gives back the part of its share that leads to no use, so a second round,
//! the dearest variables first, finds more room than the first.

use psicc_middle::stats;

use super::belady::{Allotment, allot};
use super::exchange::Search;
use super::heat::{Heat, Horizon};
use super::placement::{Placement, Placer};
use super::problem::{Action, Problem};
use crate::mir::collections::{Dense, Table};
use crate::mir::{Function, VReg};
use crate::options::regalloc::Options;

/// The second round stops when the variables that it has taken stand for this share of the cost.
const REVISED_SHARE: f32 = 0.8;
/// The budget of the [search](Search) grows with what there is to win, up to these limits.
const STOPS_FOR_COST: f32 = 200.0;
const STOPS_FOR_INSTRUCTION: usize = 300;
const MOST_STOPS: usize = 200_000;

pub(super) fn plan(function: &mut Function, problem: &Problem, options: &Options) -> Vec<Action> {
    let heat = Heat::compute(function, problem, Horizon::Function);
    let Allotment { mut room, spans, is_evicted, evicts_any, calls } = allot(function, problem, heat);
    if !evicts_any {
        return Vec::new();
    }
    let function = &*function;
    for &(variable, span) in &spans {
        room.take(function.class(VReg::from_u32(variable)), span);
    }
    let spans = Table::group(function.vregs.len(), &spans);
    let sites = problem.sites(function, |variable| is_evicted[variable]);
    let blocks = problem.live_blocks(function, |variable| is_evicted[variable]);
    let mut placer = Placer::new(function, problem, &calls, options.spill_cost());
    let mut revise = |variable: VReg, placement: &mut Placement, is_first_round: bool| {
        let class = function.class(variable);
        placement.spans.iter().for_each(|&span| room.give_back(class, span));
        if is_first_round || placer.may_improve(placement, class, &room) {
            placer.trail.follow(function, problem, variable, &blocks[variable], &sites[variable]);
            let candidate = placer.place(variable, &room);
            if is_first_round || candidate.cost < placement.cost {
                *placement = candidate;
            }
        }
        placement.spans.iter().for_each(|&span| room.take(class, span));
    };

    // Until a variable is placed, its cost is how often it is mentioned.
    let unplaced = |variable: VReg| {
        let cost = sites[variable].iter().map(|site| function.blocks[site.block].frequency).sum();
        (variable, Placement { spans: spans[variable].to_vec(), cost, ..Placement::default() })
    };
    let mut placements: Vec<(VReg, Placement)> =
        function.vregs.keys().filter(|&variable| is_evicted[variable]).map(unplaced).collect();
    placements.sort_by(|left, right| right.1.cost.total_cmp(&left.1.cost));
    placements.iter_mut().for_each(|(variable, placement)| revise(*variable, placement, true));

    if options.is_thorough() && placements.len() > 1 {
        placements.sort_by(|left, right| right.1.cost.total_cmp(&left.1.cost));
        let mut left = REVISED_SHARE * placements.iter().map(|(_, placement)| placement.cost).sum::<f32>();
        for (variable, placement) in &mut placements {
            if left <= 0.0 {
                break;
            }
            left -= placement.cost;
            revise(*variable, placement, false);
        }
    }
    let actions = if let Some(budget) = search_budget(problem, options, &placements) {
        let untouched = |variable: VReg| {
            let facts = problem.variables[variable];
            let cost =
                if facts.is_constant { problem.reload_cost(variable) * facts.def_frequency } else { 0.0 };
            Placement { spans: spans[variable].to_vec(), cost, ..Placement::default() }
        };
        let mut all: Dense<Placement> = function.vregs.keys().map(untouched).collect();
        placements.into_iter().for_each(|(variable, placement)| all[variable] = placement);
        Search::new(function, problem, &mut placer, room, all, budget).run()
    } else {
        placements.into_iter().flat_map(|(_, placement)| placement.actions).collect()
    };
    if placer.exhausted_budgets > 0 {
        stats::count("min_cut_budget_exhausted", placer.exhausted_budgets as f64);
    }
    actions
}

/// How many stops the search may place, if it is to run. Where loads are cheap it gains too little for `-O2`.
fn search_budget(problem: &Problem, options: &Options, placements: &[(VReg, Placement)]) -> Option<usize> {
    let (cost, size) = (placements.iter().map(|it| it.1.cost).sum::<f32>(), problem.layout.point_count() / 2);
    let budget = ((STOPS_FOR_COST * cost) as usize).min(STOPS_FOR_INSTRUCTION * size).min(MOST_STOPS);
    (options.searches_spills(problem.registers.reuse_is_costly) && budget >= size).then_some(budget)
}
