//! The three methods of Sreedhar, Ju, Gillies and Santhanam (1999), as French's section 4.4 gives them.
//!
//! They insert copies until the *resources* of each φ, its result and its arguments, lie in congruence
//! classes that do not interfere, and then merge those classes. The first method copies every resource.
//! The second copies both of any two that interfere. The third looks at where the classes are live, and
//! copies only one of the two if that is enough.
//!
//! Here every result is first given its copy, which disappears again if both its ends get one name.
//!
//! A ψ reaches this point as a chain of guarded definitions, each tied to the value that it overrides. The
//! first method leaves each tie its copy. The others put a chain in one *ψ-congruence class* as far as its
//! members do not interfere (French, section 5.2).

use crate::mir::collections::{Dense, Partition, Table};
use crate::mir::{Block, Constraint, Function, Inst, VReg};
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::{Liveness, phi_arguments};
use crate::regalloc::webs::{by_value, conflicts_within, connect, phi_affinities};

pub(super) fn copy_everything(function: &mut Function) -> Partition {
    for data in function.blocks.values_mut() {
        let copies = data.phis.iter_mut().map(|phi| {
            let fresh = function.vregs.push(function.vregs[phi.result]);
            Inst::copy(std::mem::replace(&mut phi.result, fresh), fresh)
        });
        data.insts.splice(0..0, copies);
    }
    Partition::new(function.vregs.len())
}

#[derive(Clone, Copy)]
struct Resource {
    value: VReg,
    /// The predecessor that an argument comes from.
    pred: Option<Block>,
    is_copied: bool,
}

struct Congruence<'a> {
    function: &'a Function,
    layout: &'a Layout,
    liveness: Liveness,
    conflicts: Table<VReg>,
    classes: Partition,
    /// At the leader of a class: a resource of the present φ that is in it.
    resource_in: Dense<Option<usize>>,
}

pub(super) fn copy_interfering(function: &mut Function, layout: &Layout, uses_liveness: bool) -> Partition {
    let classes = copy_everything(function);
    let function = &*function;
    let mut related = connect(function.vregs.len(), &phi_affinities(function));
    let result_of = |block: Block, index: usize| function.blocks[block].insts[index].operands[0].vreg;
    let phis = || {
        function.blocks.iter().flat_map(|(block, data)| {
            data.phis.iter().enumerate().map(move |(index, phi)| (block, index, phi))
        })
    };
    phis().for_each(|(block, index, phi)| related.join(phi.result, result_of(block, index)));
    psi_links(function).for_each(|[result, overridden]| related.join(result, overridden));
    let liveness = Liveness::compute(function, layout);
    let conflicts = by_value(function.vregs.len(), &conflicts_within(function, layout, &liveness, &related));
    let mut congruence = Congruence {
        function,
        layout,
        liveness,
        conflicts,
        classes,
        resource_in: Dense::new(function.vregs.len(), None),
    };
    for (block, index, phi) in phis() {
        let args = phi.args.iter().zip(&function.blocks[block].preds).map(|(&arg, &pred)| (arg, Some(pred)));
        let resources = [(result_of(block, index), None)].into_iter().chain(args);
        let mut resources: Vec<Resource> =
            resources.map(|(value, pred)| Resource { value, pred, is_copied: false }).collect();
        congruence.choose_copies(block, phi.result, &mut resources, uses_liveness);
        resources
            .iter()
            .filter(|resource| !resource.is_copied)
            .for_each(|resource| congruence.classes.join(phi.result, resource.value));
    }
    for [result, overridden] in psi_links(function) {
        let Congruence { classes, conflicts, .. } = &mut congruence;
        let interferes =
            |member: VReg| conflicts[member].iter().any(|&rival| classes.together(rival, overridden));
        if !classes.members(result).any(interferes) {
            classes.join(result, overridden);
        }
    }
    congruence.classes
}

/// Each guarded definition, with the value that it keeps if its guard is false.
pub(super) fn psi_links(function: &Function) -> impl Iterator<Item = [VReg; 2]> {
    let insts = function.blocks.values().flat_map(|data| &data.insts);
    insts.filter(|inst| inst.guard().is_some()).flat_map(|inst| {
        inst.defs().filter_map(|def| match def.constraint {
            Constraint::Tied(input) => Some([def.vreg, inst.operands[usize::from(input)].vreg]),
            _ => None,
        })
    })
}

impl Congruence<'_> {
    /// Whether the class of `resource` is live where a copy for `other` would stand.
    fn is_live_at(&self, resource: Resource, other: Resource, merge: Block) -> bool {
        let passed = other.pred.into_iter().flat_map(|pred| phi_arguments(self.function, self.layout, pred));
        let mut live = self.liveness.live_in[merge].iter().copied().chain(passed);
        live.any(|value| self.classes.together(value, resource.value))
    }

    /// `fresh` is the name that the φ itself defines. Resources in one class are copied together.
    fn choose_copies(&mut self, merge: Block, fresh: VReg, resources: &mut [Resource], uses_liveness: bool) {
        let leaders: Vec<VReg> =
            resources.iter().map(|resource| self.classes.leader(resource.value)).collect();
        leaders.iter().enumerate().rev().for_each(|(index, &leader)| self.resource_in[leader] = Some(index));
        let mut undecided = Vec::new();
        for (first, &leader) in
            leaders.iter().enumerate().filter(|&(index, &leader)| self.resource_in[leader] == Some(index))
        {
            for &rival in self.classes.members(leader).flat_map(|member| &self.conflicts[member]) {
                resources[first].is_copied |= rival == fresh;
                let Some(second) =
                    self.resource_in[self.classes.leader(rival)].filter(|&second| second > first)
                else {
                    continue;
                };
                let needs_copy = [[first, second], [second, first]].map(|[this, other]| {
                    !uses_liveness || self.is_live_at(resources[this], resources[other], merge)
                });
                resources[first].is_copied |= needs_copy[0];
                resources[second].is_copied |= needs_copy[1];
                undecided.push([first, second]);
            }
        }
        for [first, second] in undecided {
            resources[second].is_copied |= !resources[first].is_copied;
        }
        for (index, &leader) in leaders.iter().enumerate() {
            resources[index].is_copied =
                self.resource_in[leader].is_some_and(|first| resources[first].is_copied);
        }
        leaders.iter().for_each(|&leader| self.resource_in[leader] = None);
    }
}
