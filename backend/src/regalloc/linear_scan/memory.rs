//! Which values have a slot, and which.
//!
//! φ-related values share one unless they interfere. A spilled φ then costs nothing: each argument is
//! stored after its own definition, in what is also the slot of the result.

use crate::mir::collections::{Dense, Partition, Table};
use crate::mir::{Function, Slot, VReg};
use crate::regalloc::layout::Span;
use crate::regalloc::slots::share_slots;
use crate::regalloc::webs::{self, Affinity};

pub(super) fn assign_slots(
    function: &mut Function,
    intervals: &Table<Span>,
    mut is_spilled: Dense<bool>,
) -> Dense<Option<Slot>> {
    let count = function.vregs.len();
    let webs = slot_sharing_webs(function, intervals, &mut is_spilled);
    let owner = |value: VReg| webs.as_ref().map_or(value, |webs| webs.leader(value));
    let spilled: Vec<VReg> = function.vregs.keys().filter(|&value| is_spilled[value]).collect();
    let mut hulls: Dense<Option<Span>> = Dense::new(count, None);
    for &value in &spilled {
        let spans = &intervals[value];
        let lifetime = spans[0].hull(spans[spans.len() - 1]);
        hulls[owner(value)] = Some(hulls[owner(value)].unwrap_or(lifetime).hull(lifetime));
    }
    let lifetimes = function.vregs.keys().filter_map(|value| Some((value, hulls[value]?))).collect();
    let shared = share_slots(function, lifetimes);
    let mut slots = Dense::new(count, None);
    spilled.into_iter().for_each(|value| slots[value] = shared[owner(value)]);
    slots
}

/// Also marks as spilled the arguments that are to bring a spilled φ its value through the slot. `None` if
/// no values share.
fn slot_sharing_webs(
    function: &Function,
    intervals: &Table<Span>,
    is_spilled: &mut Dense<bool>,
) -> Option<Partition> {
    let phis = function.blocks.values().flat_map(|data| &data.phis);
    let mut work: Vec<VReg> = phis.map(|phi| phi.result).filter(|&result| is_spilled[result]).collect();
    // After `longjmp` a value must still be in its slot, though it looked dead and its web had moved on.
    if work.is_empty() || function.calls_setjmp {
        return None;
    }
    let mut affinities = webs::phi_affinities(function);
    affinities.retain(|&Affinity { ends: [result, arg], .. }| {
        function.vregs[result].size == function.vregs[arg].size
    });
    let webs = webs::coalesce(function.vregs.len(), &affinities, |classes| {
        webs::overlaps_within(|value| intervals[value].iter().copied(), classes)
    });
    let shared: Vec<(u32, VReg)> = (affinities.iter().map(|affinity| affinity.ends))
        .filter(|&[result, arg]| webs.together(result, arg))
        .map(|[result, arg]| (result.as_u32(), arg))
        .collect();
    let arguments = Table::group(function.vregs.len(), &shared);
    while let Some(result) = work.pop() {
        work.extend(arguments[result].iter().filter(|&&arg| !std::mem::replace(&mut is_spilled[arg], true)));
    }
    Some(webs)
}
