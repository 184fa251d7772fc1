//! Spilling: brings the pressure down to the registers there are, so that colouring cannot fail.
//!
//! A spiller takes a [`Problem`] and gives a list of actions. What comes before and after is the same for
//! all of them.

mod belady;
mod braun_hack;
mod distance;
mod everywhere;
mod exchange;
mod global;
mod heat;
mod ilp;
mod latency;
mod local;
mod memory;
mod min_cut;
mod placement;
mod problem;
mod rewrite;
mod survey;
mod trail;

use psicc_middle::analysis::Loops;

use self::problem::{Copies, Problem};
use self::survey::Survey;
pub(super) use self::survey::survey;
use super::layout::Layout;
use super::liveness::Liveness;
use super::registers::Registers;
use super::ssa::merge_into_variables;
use super::{Error, webs};
use crate::mir::collections::Partition;
use crate::mir::{Function, PReg};
use crate::options::regalloc::{IlpModel, Options, Spiller};

/// What is known of the function in SSA form.
pub(super) struct Setting<'a> {
    pub liveness: &'a Liveness,
    pub loops: &'a Loops,
    pub registers: &'a Registers,
    pub survey: Survey,
}

/// Takes the function from SSA to variables, whose pressure fits.
pub(super) fn spill(
    function: &mut Function,
    layout: &mut Layout,
    setting: &Setting,
    options: &Options,
) -> Result<(), Error> {
    let model = options.ilp_model();
    let variables = match model {
        // After `longjmp` a value must still be in its slot, though it looked dead and its web had moved on.
        _ if function.calls_setjmp => Partition::new(function.vregs.len()),
        IlpModel::BasicSsa | IlpModel::Optimistic => Partition::new(function.vregs.len()),
        _ => webs::coalesce(function.vregs.len(), &webs::phi_affinities(function), |classes| {
            webs::conflicts_within(function, layout, setting.liveness, classes)
        }),
    };
    merge_into_variables(function, &variables);
    layout.renumber(function);
    let rematerialises = options.rematerialises();
    let mut problem =
        Problem::new(function, layout, setting, |value| rematerialises && variables.is_alone(value));
    let actions = match options.spiller() {
        Spiller::Belady => global::plan(function, &problem, options),
        Spiller::BraunHack => {
            problem.kept_by_calls = PReg::LIMIT;
            braun_hack::plan(function, &problem)
        }
        Spiller::Local => local::plan(function, &problem),
        Spiller::Everywhere => everywhere::plan(function, &problem),
        Spiller::Ilp => {
            problem.copies = match model {
                IlpModel::Optimistic if !function.calls_setjmp => Copies::InMemoryToo,
                _ if options.uses_equivalences() => Copies::Equivalences,
                _ => Copies::Instructions,
            };
            let solved = ilp::plan(function, &problem, model, options.ilp_restrictions, options.watch_child)?;
            problem.copies = Copies::Instructions;
            solved.unwrap_or_else(|| global::plan(function, &problem, options))
        }
    };
    if rewrite::apply(function, &problem, actions) == rewrite::Outcome::Repaired {
        // A move from one slot to another needs a register that the plan has not left.
        layout.renumber(function);
        let problem = Problem::new(function, layout, setting, |_| false);
        let actions = global::plan(function, &problem, options);
        rewrite::apply(function, &problem, actions);
    }
    Ok(())
}
