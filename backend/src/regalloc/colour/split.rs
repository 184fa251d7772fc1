//! Splits live ranges before colouring, by a parallel copy of all that is live.
//!
//! The older way with constraints (Hack) splits before each constrained instruction, so that a constraint
//! concerns only values that are born just before it.
//!
//! Register pairs need splits too (Colombet, chapter 6), since a graph with wide nodes may need more
//! registers than are ever live at once. *Elementary* form splits before every instruction. The
//! *semi-elementary* form splits only where a new node might find no colour among those that are live.

use super::pairs::Pairs;
use crate::mir::collections::VRegSet;
use crate::mir::{Constraint, Function, Inst, Opcode, Operand, RegClass, VReg};
use crate::options::regalloc::{AliasingForm, Constraints, Options};
use crate::regalloc::layout::{Layout, insert_before};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;

/// The most moves whose sources an operand's tie can name.
const MOST_TIES: usize = 128;

/// The copies define the variables that they read, so the function must be renamed into SSA afterwards.
pub(in crate::regalloc) fn split_live_ranges(
    function: &mut Function,
    layout: &Layout,
    registers: &Registers,
    options: &Options,
) {
    let liveness = Liveness::compute(function, layout);
    let pairs = Pairs::find(function, layout);
    let form = options.aliasing_form();
    let (mut live, mut copies) = (VRegSet::new(function.vregs.len()), Vec::new());
    for &block in &layout.order {
        liveness.live_out(function, layout, block, &mut live);
        for (index, inst) in function.blocks[block].insts.iter().enumerate().rev() {
            let open = || inst.operands.iter().filter(|operand| operand.is_open());
            let mut defs = open().filter(|operand| operand.is_def());
            let is_needed = match form {
                _ if inst.is_plain_copy() => false,
                _ if options.constraints() == Constraints::Split && names_registers(inst) => true,
                Some(AliasingForm::Elementary) => true,
                Some(_) => defs.any(|def| is_critical(function, registers, &pairs, def.vreg, &live)),
                None => false,
            };
            open().filter(|operand| operand.is_def()).for_each(|def| _ = live.remove(def.vreg));
            open().filter(|operand| operand.is_use()).for_each(|used| _ = live.insert(used.vreg));
            if is_needed && !live.members().is_empty() {
                copies.push((index, copy_of_all(live.members()).with_loc(inst.loc)));
            }
        }
        copies.reverse();
        insert_before(&mut function.blocks[block].insts, &mut copies);
    }
}

fn names_registers(inst: &Inst) -> bool {
    let is_fixed =
        |operand: &Operand| operand.is_open() && matches!(operand.constraint, Constraint::Fixed(_));
    !inst.clobbers.is_empty() || inst.operands.iter().any(is_fixed)
}

/// The critical node test (section 6.3.1): whether the nodes that are `live` after the definition of
/// `variable` could, at worst, deny it every register.
fn is_critical(
    function: &Function,
    registers: &Registers,
    pairs: &Pairs,
    variable: VReg,
    live: &VRegSet,
) -> bool {
    if function.class(variable) != RegClass::General {
        return false;
    }
    let width = pairs.width(variable);
    let is_neighbour = |&&other: &&VReg| {
        // A pair is one node, which is counted at its low half if both are live.
        let stands_for_node = pairs.low_half(other) == other || !live.contains(pairs.low_half(other));
        function.class(other) == RegClass::General
            && pairs.low_half(other) != pairs.low_half(variable)
            && stands_for_node
    };
    let squeeze: usize =
        live.members().iter().filter(is_neighbour).map(|&other| width.max(pairs.width(other))).sum();
    squeeze >= registers.capacity(RegClass::General, width)
}

fn copy_of_all(variables: &[VReg]) -> Inst {
    let moves = variables.iter().take(MOST_TIES).enumerate();
    let operands = moves.flat_map(|(index, &variable)| {
        [Operand::write(variable).prefer_tied(2 * index + 1), Operand::read(variable)]
    });
    Inst::new(Opcode::PARALLEL_COPY, operands)
}
