//! Aggressive coalescing: groups values that would like to share a place into *webs* of values that can.
//!
//! An *affinity* is a wish that two values share, weighted by what the copy between them would cost.
//! Only values that a chain of affinities connects can end up in one web, so interference is looked for
//! only among those, and in SSA only at definitions. Affinities are then granted, the heaviest first,
//! unless two members of the web would interfere.

use super::collections::{Dense, Partition, Table};
use super::interference::for_each_interference;
use super::layout::{Layout, Span};
use super::liveness::Liveness;
use crate::mir::{Constraint, Function, VReg};

#[derive(Clone, Copy)]
pub(super) struct Affinity {
    pub ends: [VReg; 2],
    pub weight: f32,
}

pub(super) fn phi_affinities(function: &Function) -> Vec<Affinity> {
    let mut affinities = Vec::new();
    for data in function.blocks.values() {
        for phi in &data.phis {
            for (&arg, &pred) in phi.args.iter().zip(&data.preds).filter(|&(&arg, _)| arg != phi.result) {
                affinities
                    .push(Affinity { ends: [phi.result, arg], weight: function.blocks[pred].frequency });
            }
        }
    }
    affinities
}

/// The classes that granting every affinity would give.
pub(super) fn connect(count: usize, affinities: &[Affinity]) -> Partition {
    let mut connected = Partition::new(count);
    affinities.iter().for_each(|affinity| connected.join(affinity.ends[0], affinity.ends[1]));
    connected
}

/// The affinities of φs, and those between two-address results and the uses that die there.
///
/// A commutative instruction has a choice, and should continue the value that came from a φ if its result
/// goes back to that φ: `sum + x` belongs with `sum`.
pub(super) fn all_affinities(function: &Function, layout: &Layout) -> Vec<Affinity> {
    struct Tie {
        result: VReg,
        inputs: [Option<VReg>; 2],
        weight: f32,
    }
    let mut affinities = phi_affinities(function);
    let mut ties = Vec::new();
    for data in layout.order.iter().map(|&block| &function.blocks[block]) {
        for inst in &data.insts {
            let dying = |index: usize| Some(&inst.operands[index]).filter(|used| used.is_open() && used.dies);
            for def in inst.operands.iter().filter(|operand| operand.is_open()) {
                let Some(input) = def.partner() else { continue };
                let other =
                    inst.commutable().filter(|&first| first == input).and_then(|first| dying(first + 1));
                let share = if matches!(def.constraint, Constraint::Tied(_)) { 0.9 } else { 0.4 };
                let inputs = [dying(input), other].map(|used| used.map(|used| used.vreg));
                ties.push(Tie { result: def.vreg, inputs, weight: share * data.frequency });
            }
        }
    }
    let phi_classes = connect(function.vregs.len(), &affinities);
    let class_of = |vreg| (!phi_classes.is_alone(vreg)).then(|| phi_classes.leader(vreg));
    let mut comes_from: Dense<Option<VReg>> = function.vregs.keys().map(class_of).collect();
    let mut goes_to = comes_from.clone();
    for tie in ties.iter().rev() {
        tie.inputs
            .iter()
            .flatten()
            .for_each(|&input| goes_to[input] = goes_to[tie.result].or(goes_to[input]));
    }
    for Tie { result, mut inputs, weight } in ties {
        let merit = |input: Option<VReg>| {
            input.map(|input| comes_from[input].map(|class| Some(class) == goes_to[result]))
        };
        if merit(inputs[1]) > merit(inputs[0]) {
            inputs.swap(0, 1);
        }
        comes_from[result] = comes_from[result].or(inputs[0].and_then(|input| comes_from[input]));
        for (input, weight) in inputs.into_iter().flatten().zip([weight, weight / 8.0]) {
            affinities.push(Affinity { ends: [result, input], weight });
        }
    }
    affinities
}

/// `conflicts` is [`conflicts_within`], or [`overlaps_within`] where there are intervals already.
pub(super) fn coalesce(
    count: usize,
    affinities: &mut [Affinity],
    conflicts: impl FnOnce(&Partition) -> Table<VReg>,
) -> Partition {
    let mut webs = Partition::new(count);
    if affinities.is_empty() {
        return webs;
    }
    let conflicts = conflicts(&connect(count, affinities));
    affinities.sort_by(|left, right| right.weight.total_cmp(&left.weight));
    for &Affinity { ends: [first, second], .. } in affinities.iter() {
        if webs.together(first, second) {
            continue;
        }
        let (small, large) =
            if webs.size(first) <= webs.size(second) { (first, second) } else { (second, first) };
        if !webs
            .members(small)
            .flat_map(|member| &conflicts[member])
            .any(|&other| webs.together(other, large))
        {
            webs.join(first, second);
        }
    }
    webs
}

/// For each value, the others of its class that it interferes with.
pub(super) fn conflicts_within(
    function: &Function,
    layout: &Layout,
    liveness: &Liveness,
    classes: &Partition,
) -> Table<VReg> {
    let mut pairs = Vec::new();
    let note = |first: VReg, second: VReg| {
        if classes.together(first, second) {
            pairs.extend([(first.as_u32(), second), (second.as_u32(), first)]);
        }
    };
    for_each_interference(function, layout, liveness, |value| !classes.is_alone(value), note);
    Table::group(function.vregs.len(), &pairs)
}

/// The same as [`conflicts_within`], by a sweep over the intervals of each class.
pub(super) fn overlaps_within(intervals: &Table<Span>, classes: &Partition) -> Table<VReg> {
    let (mut pairs, mut spans, mut open) = (Vec::new(), Vec::new(), Vec::new());
    for leader in classes.shared_leaders() {
        spans.extend(
            classes.members(leader).flat_map(|value| intervals[value].iter().map(move |&span| (span, value))),
        );
        spans.sort_unstable_by_key(|(span, _)| span.from);
        open.clear();
        for (span, value) in spans.drain(..) {
            open.retain(|(earlier, _): &(Span, VReg)| earlier.to > span.from);
            let is_born = |value: VReg| intervals[value][0].from == span.from;
            for &(_, other) in open.iter().filter(|&&(_, other)| is_born(value) || is_born(other)) {
                pairs.extend([(value.as_u32(), other), (other.as_u32(), value)]);
            }
            open.push((span, value));
        }
    }
    Table::group(intervals.row_count(), &pairs)
}
