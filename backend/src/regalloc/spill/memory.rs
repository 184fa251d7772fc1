//! Optimistic coalescing of memory (Colombet, section 3.2.3.2).
//!
//! The `optimistic` model supposes that a copy from one slot to another is free. Only its solution tells
//! when each slot is in use, which is for less time than the variable lives. Those lifetimes are set out
//! as a function of their own, whose variables stand for the slots, and that is coalesced aggressively.

use super::problem::{Action, Problem, Transfer};
use crate::mir::collections::Dense;
use crate::mir::{Function, Inst, Opcode, Operand, VReg};
use crate::regalloc::out_of_ssa::coalesce_copies;

/// For each variable, the one whose slot it uses. The actions are in order.
pub(super) fn slot_owners(function: &Function, problem: &Problem, actions: &[Action]) -> Dense<VReg> {
    let mut owners: Dense<VReg> = function.vregs.keys().collect();
    if !actions.iter().any(|action| matches!(action.transfer, Transfer::Share(_))) {
        return owners;
    }
    let slots = lifetimes_of_slots(function, problem, actions);
    if let Some(classes) = coalesce_copies(&slots, problem.layout, problem.registers, true) {
        for leader in function.vregs.keys().filter(|&variable| classes.leader(variable) == variable) {
            let widest = classes.members(leader).max_by_key(|&member| function.vregs[member].size);
            classes.members(leader).for_each(|member| owners[member] = widest.unwrap_or(leader));
        }
    }
    owners
}

/// The same blocks, in which a store is a definition and a load is a use.
fn lifetimes_of_slots(function: &Function, problem: &Problem, actions: &[Action]) -> Function {
    let mut slots = function.clone();
    let mut actions =
        actions.iter().filter(|action| !problem.variables[action.variable].is_constant).peekable();
    for &block in &problem.layout.order {
        let numbers = problem.layout.insts(block);
        let mut accesses = Vec::new();
        while let Some(action) = actions.next_if(|action| action.before < numbers.end) {
            accesses.push(match action.transfer {
                Transfer::Store | Transfer::StoreLast => Inst::undef(action.variable),
                Transfer::Reload | Transfer::Fold => {
                    Inst::new(Opcode::RELOAD, [Operand::read(action.variable)])
                }
                Transfer::Share(source) => Inst::copy(action.variable, source),
            });
        }
        slots.blocks[block].insts = accesses;
    }
    slots
}
