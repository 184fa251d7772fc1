//! Linear scan on SSA form, after Wimmer and Franz (2010): spills and colours in one quick pass.
//!
//! Constraints first become parallel copies and blocked registers. The scan then gives out registers to
//! *pieces* of the lifetime intervals, in the order in which they start. Last, resolution joins the pieces
//! across edges and replaces the φs, with the same parallel copies. A value that is ever without a register
//! is stored once, after its definition, so a piece can end anywhere at no cost.
//!
//! A function that has left SSA form gets the allocator that the paper started from: its intervals come from
//! [`dataflow`], every piece is tested against the inactive ones, and each definition has its store.

mod dataflow;
mod loops;
mod memory;
mod needs;
mod resolve;
mod scan;

use psicc_middle::stats::in_pass;

use super::Error;
use super::intervals::build_intervals;
use super::isolate::isolate_constraints;
use super::layout::Layout;
use super::nesting::Nesting;
use super::registers::Registers;
use crate::mir::{Function, Inst, Opcode};

pub(super) fn allocate(
    function: &mut Function,
    layout: &mut Layout,
    registers: &Registers,
) -> Result<(), Error> {
    if function.has_left_ssa {
        let insts = function.blocks.values_mut().flat_map(|data| &mut data.insts);
        insts.filter(|inst| inst.is_plain_copy()).for_each(admit_slots);
    }
    isolate_constraints(function, registers);
    let nesting = Nesting::find(layout);
    nesting.make_loops_contiguous(function, layout);
    let intervals = in_pass("intervals", || match function.has_left_ssa {
        true => dataflow::build_intervals(function, layout),
        false => build_intervals(function, layout, &nesting),
    });
    let needs = needs::Needs::collect(function, layout);
    let loops = loops::LinearLoops::find(function, layout);
    let scan::Assignment { pieces, is_spilled } =
        scan::scan(function, registers, &intervals, &needs, &loops)?;
    let slots = memory::assign_slots(function, &intervals, is_spilled);
    resolve::resolve(function, layout, &intervals, &pieces, slots);
    Ok(())
}

/// The copies that φs have left need no register at either end.
fn admit_slots(copy: &mut Inst) {
    copy.opcode = Opcode::PARALLEL_COPY;
    copy.operands.iter_mut().for_each(|end| *end = end.or_memory());
}
