//! Spilling: brings the pressure down to the registers there are, so that colouring cannot fail.
//!
//! A spiller takes a [`Problem`] and gives a list of actions. What comes before and after is the same for
//! all of them.

mod belady;
mod global;
mod heat;
mod min_cut;
mod placement;
mod problem;
mod rewrite;
mod trail;

use psicc_middle::analysis::Loops;

use self::problem::Problem;
use super::collections::Partition;
use super::layout::Layout;
use super::liveness::Liveness;
use super::registers::Registers;
use super::ssa::{merge_into_variables, rename_into_ssa};
use super::webs;
use crate::mir::Function;

/// The function is in SSA before and after.
pub(super) fn spill(function: &mut Function, layout: &mut Layout, loops: &Loops, registers: &Registers) {
    let variables = slot_sharing_webs(function, layout);
    merge_into_variables(function, &variables);
    layout.renumber(function);
    let problem = Problem::new(function, layout, loops, registers, &variables);
    let actions = global::plan(function, &problem);
    rewrite::apply(function, &problem, actions);
    rename_into_ssa(function, layout, |_| false);
    layout.renumber(function);
}

/// After `longjmp` a value must still be in its slot, though it looked dead and its web had moved on.
fn slot_sharing_webs(function: &Function, layout: &Layout) -> Partition {
    let mut affinities = webs::phi_affinities(function);
    if function.calls_setjmp || affinities.is_empty() {
        return Partition::new(function.vregs.len());
    }
    webs::coalesce(function, layout, &Liveness::compute(function, layout), &mut affinities)
}
