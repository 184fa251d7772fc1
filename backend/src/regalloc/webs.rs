//! Aggressive coalescing: groups values that would like to share a place into *webs* of values that can.
//!
//! An *affinity* is a wish that two values share, weighted by what the copy between them would cost.
//! Only values that a chain of affinities connects can end up in one web, so interference is looked for
//! only among those, and in SSA only at definitions. Affinities are then granted, the heaviest first,
//! unless two members of the web would interfere.

use std::cmp::Reverse;

use super::interference::for_each_interference;
use super::layout::{Layout, Span};
use super::liveness::Liveness;
use crate::mir::collections::{Dense, Partition, Table};
use crate::mir::{Constraint, Function, Inst, Operand, VReg};

#[derive(Clone, Copy)]
pub(super) struct Affinity {
    pub ends: [VReg; 2],
    /// Not negative, so its bits order as it does.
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

/// A two-address result, and the dying uses whose register it could take.
#[derive(Clone, Copy)]
pub(super) struct Tie {
    result: VReg,
    inputs: [Option<VReg>; 2],
    weight: f32,
}

impl Tie {
    pub(super) fn of(inst: &Inst, def: &Operand, frequency: f32) -> Option<Tie> {
        let input = def.partner().filter(|_| def.is_open())?;
        let dying = |index: usize| {
            let used = &inst.operands[index];
            (used.is_open() && used.dies).then_some(used.vreg)
        };
        let other = inst.commutable().filter(|&first| first == input).and_then(|first| dying(first + 1));
        let share = if matches!(def.constraint, Constraint::Tied(_)) { 0.9 } else { 0.4 };
        Some(Tie { result: def.vreg, inputs: [dying(input), other], weight: share * frequency })
    }
}

/// The affinities of φs, and those of the function's `ties`.
pub(super) fn all_affinities(function: &Function, ties: &[Tie]) -> Vec<Affinity> {
    let mut affinities = phi_affinities(function);
    add_ties(&connect(function.vregs.len(), &affinities), ties, &mut affinities);
    affinities
}

/// The same, and the classes that granting them all would give.
pub(super) fn connect_all(function: &Function, ties: &[Tie]) -> (Vec<Affinity>, Partition) {
    let mut affinities = phi_affinities(function);
    let (of_phis, mut classes) = (affinities.len(), connect(function.vregs.len(), &affinities));
    add_ties(&classes, ties, &mut affinities);
    affinities[of_phis..].iter().for_each(|affinity| classes.join(affinity.ends[0], affinity.ends[1]));
    (affinities, classes)
}

/// A commutative instruction has a choice, and should continue the value that came from a φ if its result
/// goes back to that φ: `sum + x` belongs with `sum`.
fn add_ties(phi_classes: &Partition, ties: &[Tie], affinities: &mut Vec<Affinity>) {
    affinities.reserve(2 * ties.len());
    let class_of = |vreg| (!phi_classes.is_alone(vreg)).then(|| phi_classes.leader(vreg));
    let mut comes_from: Dense<Option<VReg>> = Dense::new(phi_classes.len(), None);
    for value in ties.iter().flat_map(|tie| [Some(tie.result), tie.inputs[0], tie.inputs[1]]).flatten() {
        comes_from[value] = class_of(value);
    }
    let mut goes_to = comes_from.clone();
    for tie in ties.iter().rev() {
        tie.inputs
            .iter()
            .flatten()
            .for_each(|&input| goes_to[input] = goes_to[tie.result].or(goes_to[input]));
    }
    for &Tie { result, mut inputs, weight } in ties {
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
}

/// Two values of one class that interfere.
pub(super) type Conflict = [VReg; 2];

/// For each value, those that it has a conflict with.
pub(super) fn by_value(count: usize, conflicts: &[Conflict]) -> Table<VReg> {
    let both_ways =
        conflicts.iter().flat_map(|&[first, second]| [(first.as_u32(), second), (second.as_u32(), first)]);
    Table::group(count, &both_ways.collect::<Vec<_>>())
}

/// `conflicts` is [`conflicts_within`], or [`overlaps_within`] where there are intervals already.
pub(super) fn coalesce(
    count: usize,
    affinities: &[Affinity],
    conflicts: impl FnOnce(&Partition) -> Vec<Conflict>,
) -> Partition {
    refine(connect(count, affinities), affinities, conflicts)
}

/// [`coalesce`], for a caller that has [connected](connect) the affinities already.
pub(super) fn refine(
    mut webs: Partition,
    affinities: &[Affinity],
    conflicts: impl FnOnce(&Partition) -> Vec<Conflict>,
) -> Partition {
    let conflicts = if affinities.is_empty() { Vec::new() } else { conflicts(&webs) };
    if conflicts.is_empty() {
        return webs;
    }
    // Most classes have no conflict, and are webs as they stand.
    conflicts.iter().for_each(|conflict| webs.dissolve(conflict[0]));
    let mut affinities: Vec<Affinity> =
        affinities.iter().copied().filter(|affinity| webs.is_alone(affinity.ends[0])).collect();
    let conflicts = by_value(webs.len(), &conflicts);
    affinities.sort_by_key(|affinity| Reverse(affinity.weight.to_bits()));
    for &Affinity { ends: [first, second], .. } in &affinities {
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

pub(super) fn conflicts_within(
    function: &Function,
    layout: &Layout,
    liveness: &Liveness,
    classes: &Partition,
) -> Vec<Conflict> {
    let mut conflicts = Vec::new();
    let note = |first, second| conflicts.extend(classes.together(first, second).then_some([first, second]));
    for_each_interference(function, layout, liveness, |value| !classes.is_alone(value), note);
    conflicts
}

/// The same as [`conflicts_within`], by a sweep over the spans of each class.
pub(super) fn overlaps_within<Spans: Iterator<Item = Span>>(
    spans_of: impl Fn(VReg) -> Spans,
    classes: &Partition,
) -> Vec<Conflict> {
    let (mut conflicts, mut spans) = (Vec::new(), Vec::new());
    for leader in classes.shared_leaders() {
        spans.clear();
        for value in classes.members(leader) {
            let first = spans.len();
            spans_of(value).for_each(|span| spans.push((span, value, false)));
            // In SSA two values that overlap do so where one of them is born.
            spans[first..]
                .iter_mut()
                .min_by_key(|entry| entry.0.from)
                .into_iter()
                .for_each(|birth| birth.2 = true);
        }
        spans.sort_unstable_by_key(|entry| entry.0.from);
        for (index, &(span, value, is_birth)) in spans.iter().enumerate() {
            for &(later, other, is_later_birth) in
                spans[index + 1..].iter().take_while(|later| later.0.from < span.to)
            {
                if is_later_birth || (is_birth && later.from == span.from) {
                    conflicts.push([value, other]);
                }
            }
        }
    }
    conflicts
}
