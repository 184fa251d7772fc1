//! Spilling: brings the pressure down to the registers there are, so that colouring cannot fail.
//!
//! A spiller takes a [`Problem`] and gives a list of actions. What comes before and after is the same for
//! all of them.

mod belady;
mod everywhere;
mod global;
mod heat;
mod ilp;
mod local;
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
use super::options::{IlpModel, Options, Spiller};
use super::registers::Registers;
use super::ssa::merge_into_variables;
use super::{Error, webs};
use crate::mir::Function;

/// Takes the function from SSA to variables, whose pressure fits.
pub(super) fn spill(
    function: &mut Function,
    layout: &mut Layout,
    loops: &Loops,
    registers: &Registers,
    options: &Options,
) -> Result<(), Error> {
    let model = options.ilp_model();
    let variables = match model {
        IlpModel::BasicSsa => Partition::new(function.vregs.len()),
        _ => slot_sharing_webs(function, layout),
    };
    merge_into_variables(function, &variables);
    layout.renumber(function);
    let rematerialises = matches!(model, IlpModel::Pessimistic | IlpModel::BasicSsa);
    let problem = Problem::new(function, layout, loops, registers, |value| {
        rematerialises && variables.size(value) == 1
    });
    let actions = match options.spiller() {
        Spiller::Belady => global::plan(function, &problem),
        Spiller::Local => local::plan(function, &problem),
        Spiller::Everywhere => everywhere::plan(function, &problem),
        Spiller::Ilp => ilp::plan(function, &problem, model, options.ilp_restrictions)?
            .unwrap_or_else(|| global::plan(function, &problem)),
    };
    rewrite::apply(function, &problem, actions);
    Ok(())
}

/// After `longjmp` a value must still be in its slot, though it looked dead and its web had moved on.
fn slot_sharing_webs(function: &Function, layout: &Layout) -> Partition {
    let mut affinities = webs::phi_affinities(function);
    if function.calls_setjmp || affinities.is_empty() {
        return Partition::new(function.vregs.len());
    }
    webs::coalesce(function, layout, &Liveness::compute(function, layout), &mut affinities)
}
