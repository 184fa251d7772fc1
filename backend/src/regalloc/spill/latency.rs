//! The latency-aware cost of a reload (Colombet, section 4.4.1), for `-fspill-cost=latency`.
//!
//! Most of what a load costs is the wait for its result, and that is paid only on the paths that reach a
//! use too soon. So a reload may be cheaper in a block that runs more often, if it is earlier there.

use super::problem::Room;
use super::trail::{Kind, Trail};
use crate::mir::{Function, RegClass};
use crate::regalloc::layout::{Layout, read_point};

/// The part of a load's cost that is waiting: all but the cycle in which it issues.
const WAITING_SHARE: f32 = 2.25 / 3.25;
/// How many instructions it takes to hide that.
const HIDING_DISTANCE: u32 = 12;

/// The share of its full cost that a reload has at the stop with this index.
pub(super) fn share(
    function: &Function,
    layout: &Layout,
    trail: &Trail,
    index: usize,
    class: RegClass,
    room: &Room,
) -> f32 {
    let stop = &trail.stops[index];
    // Hiding latency will raise the reload, within its block and while there is room.
    let above = (layout.insts(stop.block).start..stop.inst).rev().take(HIDING_DISTANCE as usize);
    let raised = above.take_while(|&inst| room.at(class, read_point(inst)) > 0).count() as u32;
    let waiting = |distance: u32| HIDING_DISTANCE.saturating_sub(distance) as f32 / HIDING_DISTANCE as f32;
    let worst = match stop.kind {
        Kind::Exit => {
            let data = &function.blocks[stop.block];
            let paths = trail.entries_after(function, stop.block).map(|entry| {
                let (entry, next) = (&trail.stops[entry], &trail.stops[entry + 1]);
                let edge = data.succs.iter().position(|&succ| succ == entry.block).expect("the edge exists");
                data.probabilities[edge] * waiting(raised + 1 + next.inst - entry.inst)
            });
            paths.fold(0.0, f32::max)
        }
        _ => waiting(raised),
    };
    1.0 - WAITING_SHARE * (1.0 - worst)
}
