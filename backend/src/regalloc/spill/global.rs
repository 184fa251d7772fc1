//! The default spiller: Belady's rule shares out the registers, then each evicted variable gets the
//! cheapest spill code that its share, and any room that is spare, allow.
//!
//! A variable that is placed gives back the part of its share that leads to no use, so a second round,
//! the dearest variables first, finds more room than the first.

use super::belady::{Allotment, allot};
use super::heat::Horizon;
use super::placement::{Placement, Placer};
use super::problem::{Action, Problem};
use crate::mir::{Function, VReg};
use crate::regalloc::collections::Table;

const ROUNDS: usize = 2;

pub(super) fn plan(function: &mut Function, problem: &Problem) -> Vec<Action> {
    let Allotment { mut room, spans, is_evicted, evicts_any } = allot(function, problem, Horizon::Function);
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
    let mut placements: Vec<(VReg, Placement)> =
        (function.vregs.keys().filter(|&variable| is_evicted[variable]))
            .map(|variable| {
                let cost = sites[variable].iter().map(|site| function.blocks[site.block].frequency).sum();
                (variable, Placement { actions: Vec::new(), spans: spans[variable].to_vec(), cost })
            })
            .collect();
    let mut placer = Placer::new(function, problem);
    for round in 0..ROUNDS {
        placements.sort_by(|left, right| right.1.cost.total_cmp(&left.1.cost));
        for (variable, placement) in
            placements.iter_mut().filter(|(_, placement)| round == 0 || placement.cost > 0.0)
        {
            let class = function.class(*variable);
            placement.spans.iter().for_each(|&span| room.give_back(class, span));
            placer.trail.follow(function, problem, *variable, &blocks[*variable], &sites[*variable]);
            let candidate = placer.place(*variable, &room);
            if round == 0 || candidate.cost < placement.cost {
                *placement = candidate;
            }
            placement.spans.iter().for_each(|&span| room.take(class, span));
        }
    }
    if placer.exhausted_budgets > 0 {
        psicc_middle::stats::count("min_cut_budget_exhausted", placer.exhausted_budgets as f64);
    }
    placements.into_iter().flat_map(|(_, placement)| placement.actions).collect()
}
