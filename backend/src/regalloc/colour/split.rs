//! The older way with constraints (Hack): split every live range before each constrained instruction, by a
//! parallel copy, so that each constraint concerns only values that are born just before it.

use crate::mir::{Constraint, Function, Inst, Opcode, Operand};
use crate::regalloc::collections::VRegSet;
use crate::regalloc::layout::{Layout, insert_before};
use crate::regalloc::liveness::Liveness;

/// The most moves whose sources an operand's tie can name.
const MOST_TIES: usize = 128;

/// The copies define the variables that they read, so the function must be renamed into SSA afterwards.
pub(in crate::regalloc) fn split_at_constraints(function: &mut Function, layout: &Layout) {
    let liveness = Liveness::compute(function, layout);
    let (mut live, mut copies) = (VRegSet::new(function.vregs.len()), Vec::new());
    for &block in &layout.order {
        liveness.live_out(function, layout, block, &mut live);
        for (index, inst) in function.blocks[block].insts.iter().enumerate().rev() {
            let open = || inst.operands.iter().filter(|operand| operand.is_open());
            open().filter(|operand| operand.is_def()).for_each(|def| _ = live.remove(def.vreg));
            open().filter(|operand| operand.is_use()).for_each(|used| _ = live.insert(used.vreg));
            let names_registers = !inst.clobbers.is_empty()
                || open().any(|operand| matches!(operand.constraint, Constraint::Fixed(_)));
            if names_registers && !live.members().is_empty() {
                let moves = live.members().iter().take(MOST_TIES).enumerate();
                let operands = moves.flat_map(|(index, &value)| {
                    [Operand::write(value).prefer_tied(2 * index + 1), Operand::read(value)]
                });
                copies.push((index, Inst::new(Opcode::PARALLEL_COPY, operands).with_loc(inst.loc)));
            }
        }
        copies.reverse();
        insert_before(&mut function.blocks[block].insts, &mut copies);
    }
}
