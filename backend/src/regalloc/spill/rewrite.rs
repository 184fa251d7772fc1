//! Carries out a spiller's plan: gives out the slots and inserts the stores, reloads and constants.

use psicc_middle::stats;
use rustc_hash::FxHashMap;

use super::memory::slot_owners;
use super::problem::{Action, Problem, Transfer};
use crate::mir::collections::Dense;
use crate::mir::{Function, Inst, Operand, Place, Slot, SpillCosts, VReg};
use crate::regalloc::layout::{Span, insert_before, read_point};
use crate::regalloc::slots::{reload, share_slots, spill};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    AsPlanned,
    /// Two variables that were to share a slot could not, so there is more code than was planned.
    Repaired,
}

pub(super) fn apply(function: &mut Function, problem: &Problem, mut actions: Vec<Action>) -> Outcome {
    let mut outcome = Outcome::AsPlanned;
    if actions.is_empty() {
        return outcome;
    }
    actions.sort_unstable();
    let owners = slot_owners(function, problem, &actions);
    let slots = assign_slots(function, problem, &actions, &owners);
    let slot_of = |variable: VReg| slots[owners[variable]].expect("a variable with an action has a slot");
    let mut constants = Constants::new(problem, &actions);
    let mut actions = actions.into_iter().peekable();
    let (mut added, mut removed) = (Vec::new(), Vec::new());
    for &block in &problem.layout.order {
        let Function { blocks, vregs, .. } = function;
        let (numbers, data) = (problem.layout.insts(block), &mut blocks[block]);
        removed.extend(constants.take_originals(&data.insts, data.frequency));
        while let Some(Action { before, transfer, variable }) =
            actions.next_if(|next| next.before < numbers.end)
        {
            let index = (before - numbers.start) as usize;
            let (inst, size) = (&mut data.insts[index], vregs[variable].size);
            let loc = inst.loc;
            let mut add = |code: Inst| added.push((index, code.with_loc(loc)));
            match transfer {
                _ if problem.variables[variable].is_constant => {
                    add(constants.repeat(variable, data.frequency))
                }
                Transfer::Store | Transfer::StoreLast => {
                    add(spill(slot_of(variable), Operand::read(variable), size))
                }
                Transfer::Reload => add(reload(Operand::write(variable), slot_of(variable), size)),
                Transfer::Fold if inst.is_plain_copy() => removed.push(index),
                Transfer::Fold => {
                    let operand = problem.foldable(inst).expect("only a foldable use is folded");
                    inst.operands[operand].set_place(Place::Slot(slot_of(variable)));
                }
                Transfer::Share(source) if slot_of(variable) == slot_of(source) => {}
                Transfer::Share(source) => {
                    let temporary = vregs.push(vregs[variable]);
                    add(reload(Operand::write(temporary), slot_of(source), size));
                    add(spill(slot_of(variable), Operand::read(temporary), size));
                    outcome = Outcome::Repaired;
                }
            }
        }
        remove(&mut data.insts, &mut removed, &mut added);
        insert_before(&mut data.insts, &mut added);
    }
    stats::count("rematerialisations", constants.repeats);
    stats::count("spill_cost", constants.extra_runs * SpillCosts::COLOMBET.remat);
    outcome
}

/// Deletes the instructions at the indices `removed`, and corrects the positions of `added` for that.
fn remove(insts: &mut Vec<Inst>, removed: &mut Vec<usize>, added: &mut [(usize, Inst)]) {
    if removed.is_empty() {
        return;
    }
    removed.sort_unstable();
    for (position, _) in added {
        *position -= removed.partition_point(|index| index < position);
    }
    let mut indices = 0..;
    insts.retain(|_| indices.next().is_some_and(|index| removed.binary_search(&index).is_err()));
    removed.clear();
}

/// The constants that the plan rematerialises. Each loses its original definition.
struct Constants {
    definitions: FxHashMap<VReg, Option<Inst>>,
    repeats: u32,
    /// How much more often the new definitions run than the old.
    extra_runs: f32,
}

impl Constants {
    fn new(problem: &Problem, actions: &[Action]) -> Constants {
        let planned = actions.iter().filter(|action| problem.variables[action.variable].is_constant);
        Constants {
            definitions: planned.map(|action| (action.variable, None)).collect(),
            repeats: 0,
            extra_runs: 0.0,
        }
    }

    /// Remembers the original definitions among `insts`, and gives their indices.
    fn take_originals(&mut self, insts: &[Inst], frequency: f32) -> Vec<usize> {
        let mut indices = Vec::new();
        if !self.definitions.is_empty() {
            for (index, inst) in insts.iter().enumerate().filter(|(_, inst)| inst.is_remat()) {
                if let Some(definition) = self.definitions.get_mut(&inst.operands[0].vreg) {
                    *definition = Some(inst.clone());
                    self.extra_runs -= frequency;
                    indices.push(index);
                }
            }
        }
        indices
    }

    fn repeat(&mut self, constant: VReg, frequency: f32) -> Inst {
        self.repeats += 1;
        self.extra_runs += frequency;
        self.definitions[&constant].clone().expect("a definition dominates its uses")
    }
}

/// A slot is taken from the first action or live block of its variables to the last.
fn assign_slots(
    function: &mut Function,
    problem: &Problem,
    actions: &[Action],
    owners: &Dense<VReg>,
) -> Dense<Option<Slot>> {
    let mut hulls: Dense<Option<Span>> = Dense::new(function.vregs.len(), None);
    for action in actions.iter().filter(|action| !problem.variables[action.variable].is_constant) {
        let span = Span { from: read_point(action.before), to: read_point(action.before + 1) };
        let source = if let Transfer::Share(source) = action.transfer { Some(source) } else { None };
        for variable in source.into_iter().chain([action.variable]) {
            let hull = &mut hulls[owners[variable]];
            *hull = Some(hull.unwrap_or(span).hull(span));
        }
    }
    for (block, data) in &function.blocks {
        let ends = data.preds.iter().map(|&pred| problem.layout.points(pred).to);
        let start = problem.layout.points(block).from;
        let span = ends.fold(Span { from: start, to: start + 1 }, |hull, end| {
            hull.hull(Span { from: end - 1, to: end })
        });
        for &variable in &problem.liveness.live_in[block] {
            if let Some(hull) = &mut hulls[owners[variable]] {
                *hull = hull.hull(span);
            }
        }
    }
    let lifetimes = function.vregs.keys().filter_map(|variable| Some((variable, hulls[variable]?))).collect();
    share_slots(function, lifetimes)
}
