//! The optimiser as a whole: which passes run on which functions, and in what order.

mod context;
mod options;
mod passes;
mod runner;

use rayon::prelude::*;

pub(crate) use context::{Changed, Context};
pub use context::{Level, Tuning};
pub use options::{Inspection, Options};
use runner::Surroundings;

use crate::ir::Module;
use crate::ssa;

/// Takes a module from the front end to the back end, on the current rayon pool.
pub fn optimize(module: &mut Module, options: &Options) {
    let surroundings = Surroundings { symbols: &module.symbols, target: module.target, options };
    module.functions.par_iter_mut().for_each(|f| {
        surroundings.work_on(f, |runner| {
            runner.run("input", |_, _| Changed::Graph);
            runner.run("ssa", |f, context| {
                Changed::instructions_if(ssa::promote_slots(f, context.dominators(f), options.placement))
            });
            runner.f.compact();
        });
    });
}
