//! Carries out a spiller's plan: gives out the slots and inserts the stores, reloads and constants.

use super::problem::{Action, Problem, Transfer};
use crate::mir::{Function, Inst, Operand, Place, Slot, VReg};
use crate::regalloc::collections::Dense;
use crate::regalloc::layout::{Span, read_point};
use crate::regalloc::slots::{reload, share_slots, spill};

pub(super) fn apply(function: &mut Function, problem: &Problem, mut actions: Vec<Action>) {
    if actions.is_empty() {
        return;
    }
    actions.sort_unstable();
    let slots = assign_slots(function, problem, &actions);
    let mut is_planned = Dense::new(function.vregs.len(), false);
    actions.iter().for_each(|action| is_planned[action.variable] = true);
    let mut constants = rustc_hash::FxHashMap::<VReg, Inst>::default();
    let mut actions = actions.into_iter().peekable();
    for &block in &problem.layout.order {
        let old = std::mem::take(&mut function.blocks[block].insts);
        let mut insts = Vec::with_capacity(old.len() + 2);
        for (number, mut inst) in problem.layout.insts(block).zip(old) {
            while let Some(Action { transfer, variable, .. }) =
                actions.next_if(|action| action.before == number)
            {
                let size = function.vregs[variable].size;
                match (transfer, slots[variable]) {
                    (Transfer::Store | Transfer::StoreLast, Some(slot)) => {
                        insts.push(spill(slot, Operand::read(variable), size).with_loc(inst.loc))
                    }
                    (Transfer::Reload, Some(slot)) => {
                        insts.push(reload(Operand::write(variable), slot, size).with_loc(inst.loc))
                    }
                    (Transfer::Fold, Some(slot)) => {
                        let index = problem.foldable(&inst).expect("only a foldable use is folded");
                        inst.operands[index].set_place(Place::Slot(slot));
                    }
                    (_, None) => insts.push(constants[&variable].clone().with_loc(inst.loc)),
                }
            }
            match inst
                .operands
                .first()
                .filter(|operand| inst.is_remat() && operand.is_open())
                .map(|def| def.vreg)
            {
                Some(variable) if is_planned[variable] && slots[variable].is_none() => {
                    _ = constants.insert(variable, inst)
                }
                _ => insts.push(inst),
            }
        }
        function.blocks[block].insts = insts;
    }
}

/// A slot is taken from a variable's first action or live block to its last.
fn assign_slots(function: &mut Function, problem: &Problem, actions: &[Action]) -> Dense<Option<Slot>> {
    let mut hulls: Dense<Option<Span>> = Dense::new(function.vregs.len(), None);
    let widen = |hull: Span, span: Span| Span { from: hull.from.min(span.from), to: hull.to.max(span.to) };
    for action in actions.iter().filter(|action| !problem.variables[action.variable].is_constant) {
        let span = Span { from: read_point(action.before), to: read_point(action.before + 1) };
        hulls[action.variable] = Some(widen(hulls[action.variable].unwrap_or(span), span));
    }
    for (block, data) in &function.blocks {
        let ends = data.preds.iter().map(|&pred| problem.layout.points(pred).to);
        let start = problem.layout.points(block).from;
        let span = ends.fold(Span { from: start, to: start + 1 }, |hull, end| {
            widen(hull, Span { from: end - 1, to: end })
        });
        for &variable in &problem.liveness.live_in[block] {
            hulls[variable] = hulls[variable].map(|hull| widen(hull, span));
        }
    }
    let lifetimes = function.vregs.keys().filter_map(|variable| Some((variable, hulls[variable]?))).collect();
    share_slots(function, lifetimes)
}
