//! Hack's spiller: Belady's rule on each block by itself.
//!
//! A block starts with the variables that it uses first, and knows nothing of what follows it. Edges then
//! reload whatever a merge expects and a predecessor lacks. Stores follow definitions.

use super::belady::{Allotment, allot};
use super::everywhere::action_at;
use super::heat::{Heat, Horizon};
use super::problem::{Access, Action, Problem, Transfer};
use super::trail::{Kind, Trail};
use crate::mir::Function;
use crate::mir::collections::Table;
use crate::regalloc::layout::{Span, is_merge};

pub(super) fn plan(function: &mut Function, problem: &Problem) -> Vec<Action> {
    let heat = Heat::compute(function, problem, Horizon::Block);
    let Allotment { spans, is_evicted, .. } = allot(function, problem, heat);
    let function = &*function;
    let spans = Table::group(function.vregs.len(), &spans);
    let sites = problem.sites(function, |variable| is_evicted[variable]);
    let blocks = problem.live_blocks(function, |variable| is_evicted[variable]);
    let (mut trail, mut actions) = (Trail::new(function), Vec::new());
    for variable in function.vregs.keys().filter(|&variable| is_evicted[variable]) {
        trail.follow(function, problem, variable, &blocks[variable], &sites[variable]);
        let is_granted = |gap: Span| gap.is_empty() || covers(&spans[variable], gap);
        let is_expected = |entry: usize| {
            matches!(trail.stops[entry + 1].kind, Kind::Site(_)) && is_granted(trail.stops[entry + 1].gap)
        };
        let first_action = actions.len();
        let mut is_held: Vec<bool> = Vec::with_capacity(trail.stops.len());
        for (index, stop) in trail.stops.iter().enumerate() {
            let arrives = stop.continues() && is_held[index - 1] && is_granted(stop.gap);
            let mut add = |transfer| actions.push(Action { before: stop.inst, transfer, variable });
            is_held.push(match stop.kind {
                Kind::Entry if is_merge(&function.blocks[stop.block]) => is_expected(index),
                Kind::Entry => trail.exits_into(problem.layout, stop.block).all(|exit| is_held[exit]),
                Kind::Site(Access::Def | Access::Undef) => !problem.variables[variable].is_constant,
                _ if arrives => true,
                Kind::Site(Access::Foldable) => {
                    add(Transfer::Fold);
                    false
                }
                Kind::Exit
                    if problem.layout.merge_after(stop.block).is_none()
                        || !trail.entries_after(function, stop.block).any(is_expected) =>
                {
                    false
                }
                Kind::Exit | Kind::Site(Access::Use) => {
                    add(Transfer::Reload);
                    true
                }
            });
        }
        if actions.len() > first_action {
            let defs = sites[variable].iter().filter(|site| site.access == Access::Def);
            actions.extend(defs.filter_map(|site| action_at(problem, variable, site)));
        }
    }
    actions
}

/// Whether every point of `gap` is in one of `spans`, which are in order.
pub(super) fn covers(spans: &[Span], gap: Span) -> bool {
    let mut reached = gap.from;
    for span in spans[spans.partition_point(|span| span.to <= gap.from)..]
        .iter()
        .take_while(|span| span.from < gap.to)
    {
        if span.from > reached {
            return false;
        }
        reached = span.to;
    }
    reached >= gap.to
}
