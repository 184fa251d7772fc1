//! The ways out of SSA.
//!
//! Each chooses which φ-related values share a name. A φ argument that does not share its result's name is
//! copied at the end of its predecessor. Those copies are ordered as one parallel copy and critical edges
//! are split, so no method can suffer from the lost-copy or the swap problem.

mod briggs;
mod forest;
mod sreedhar;

use psicc_middle::stats;

pub(super) use self::briggs::coalesce as coalesce_copies;
use super::layout::Layout;
use super::liveness::Liveness;
use super::registers::Registers;
use super::ssa::merge_into_variables;
use super::webs;
use crate::mir::Function;
use crate::mir::collections::Partition;
use crate::options::regalloc::OutOfSsa;

/// Gives the function the variables that a compiler without SSA in its back end would start from: one for each web.
pub(super) fn restore_variables(function: &mut Function, layout: &Layout) {
    let affinities = if function.calls_setjmp { Vec::new() } else { webs::phi_affinities(function) };
    let variables = webs::coalesce(function.vregs.len(), &affinities, |classes| {
        webs::conflicts_within(function, layout, &Liveness::compute(function, layout), classes)
    });
    rename(function, &variables);
    function.has_left_ssa = true;
}

pub(super) fn leave_ssa(
    function: &mut Function,
    layout: &mut Layout,
    registers: &Registers,
    method: OutOfSsa,
) {
    layout.renumber(function);
    let names = match method {
        // After `longjmp` a value must still be where it was, so it shares with nothing.
        _ if function.calls_setjmp => Partition::new(function.vregs.len()),
        OutOfSsa::Standard | OutOfSsa::Briggs | OutOfSsa::BriggsStar => Partition::new(function.vregs.len()),
        OutOfSsa::Sreedhar1 => sreedhar::copy_everything(function),
        OutOfSsa::Sreedhar2 => sreedhar::copy_interfering(function, layout, false),
        OutOfSsa::Sreedhar3 => sreedhar::copy_interfering(function, layout, true),
        OutOfSsa::Forest => forest::coalesce(function, layout),
    };
    rename(function, &names);
    while matches!(method, OutOfSsa::Briggs | OutOfSsa::BriggsStar)
        && !function.calls_setjmp
        && let Some(names) = briggs::coalesce(function, layout, registers, method == OutOfSsa::BriggsStar)
    {
        rename(function, &names);
    }
    function.has_left_ssa = true;
    if stats::is_recording() {
        stats::in_pass("statistics", || count_copies(function));
    }
}

fn count_copies(function: &Function) {
    stats::count("psi_links", sreedhar::psi_links(function).count() as f64);
    for data in function.blocks.values() {
        let copies = data.insts.iter().filter(|inst| inst.is_plain_copy()).count() as f64;
        stats::count("phi_copies", copies);
        stats::count("weighted_phi_copies", copies * f64::from(data.frequency));
    }
}

fn rename(function: &mut Function, names: &Partition) {
    merge_into_variables(function, names);
    for data in function.blocks.values_mut() {
        data.insts.retain(|inst| !inst.is_plain_copy() || inst.operands[0].vreg != inst.operands[1].vreg);
    }
}
