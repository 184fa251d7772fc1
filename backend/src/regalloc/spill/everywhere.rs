//! Spilling everywhere: a variable has a register throughout its life, or else only at its own
//! instructions, with a store after each definition and a reload before each use.
//!
//! Variables are admitted in the order of what spilling them would cost, divided by the length of their
//! live ranges, both weighted by frequency. This is the criterion of Colombet's section 4.1.2.3.

use super::problem::{Access, Action, Problem, Site, Transfer};
use super::trail::Trail;
use crate::mir::{Function, VReg};

pub(super) fn plan(function: &Function, problem: &Problem) -> Vec<Action> {
    let (sites, blocks) = (problem.sites(function, |_| true), problem.live_blocks(function, |_| true));
    let mut trail = Trail::new(function);
    let mut ranked: Vec<(f32, VReg)> = Vec::new();
    for variable in function.vregs.keys().filter(|&variable| !sites[variable].is_empty()) {
        trail.follow(function, problem, variable, &blocks[variable], &sites[variable]);
        let length: f32 = trail
            .stops
            .iter()
            .map(|stop| stop.gap.indices().len() as f32 * function.blocks[stop.block].frequency)
            .sum();
        let site_cost = |site: &Site| {
            action_at(problem, variable, site)
                .map_or(0.0, |action| problem.cost(action) * function.blocks[site.block].frequency)
        };
        ranked.push((
            sites[variable].iter().map(site_cost).sum::<f32>() / length.max(f32::MIN_POSITIVE),
            variable,
        ));
    }
    ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
    let (mut room, mut actions) = (problem.room(function), Vec::new());
    for (_, variable) in ranked {
        let class = function.class(variable);
        trail.follow(function, problem, variable, &blocks[variable], &sites[variable]);
        if trail.stops.iter().all(|stop| room.fits(class, stop.gap)) {
            trail.stops.iter().for_each(|stop| room.take(class, stop.gap));
        } else {
            actions.extend(sites[variable].iter().filter_map(|site| action_at(problem, variable, site)));
        }
    }
    actions
}

/// What a variable that lives in memory needs at `site`.
pub(super) fn action_at(problem: &Problem, variable: VReg, site: &Site) -> Option<Action> {
    let (before, transfer) = match site.access {
        Access::Use => (site.inst, Transfer::Reload),
        Access::Foldable => (site.inst, Transfer::Fold),
        Access::Def if site.is_read && !problem.variables[variable].is_constant => {
            (site.inst + 1, Transfer::Store)
        }
        Access::Def | Access::Undef => return None,
    };
    Some(Action { before, transfer, variable })
}
