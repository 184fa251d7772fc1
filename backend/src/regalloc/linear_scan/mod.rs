//! Linear scan on SSA form, after Wimmer and Franz (2010): spills and colours in one quick pass.
//!
//! Constraints first become parallel copies and blocked registers. The scan then gives out registers to
//! *pieces* of the lifetime intervals, in the order in which they start. Last, resolution joins the pieces
//! across edges and replaces the φs, with the same parallel copies. A value that is ever without a register
//! is stored once, after its definition, so a piece can end anywhere at no cost.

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
use super::liveness::Liveness;
use super::registers::Registers;
use crate::mir::Function;

pub(super) fn allocate(
    function: &mut Function,
    layout: &mut Layout,
    registers: &Registers,
) -> Result<(), Error> {
    isolate_constraints(function, registers);
    layout.renumber(function);
    let (liveness, intervals) = in_pass("intervals", || {
        let liveness = Liveness::compute(function, layout);
        let intervals = build_intervals(function, layout, &liveness);
        (liveness, intervals)
    });
    let needs = needs::Needs::collect(function, layout);
    let loops = loops::LinearLoops::find(function, layout);
    let scan::Assignment { pieces, is_spilled } =
        scan::scan(function, registers, &intervals, &needs, &loops)?;
    let slots = memory::assign_slots(function, &intervals, is_spilled);
    resolve::resolve(function, layout, &liveness, &intervals, &pieces, slots);
    Ok(())
}
