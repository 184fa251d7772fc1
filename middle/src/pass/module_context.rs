//! What a pass over a whole module may ask for: the options, the census, and work on its functions in parallel.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::runner::Runner;
use super::{Context, Options, Pass, Step, When, Work};
use crate::analysis::Census;
use crate::diagnostics::{Diagnostic, Kind};
use crate::ir::{Function, Level, Module};
use crate::stats;

pub(crate) struct ModuleContext<'o> {
    pub(crate) options: &'o Options,
    /// The cheap passes of a level, for a function that has changed much.
    pub(crate) clean_up: fn(Level) -> &'static [Step],
    census: Option<Census>,
}

impl<'o> ModuleContext<'o> {
    pub(crate) fn new(options: &'o Options, clean_up: fn(Level) -> &'static [Step]) -> ModuleContext<'o> {
        ModuleContext { options, clean_up, census: None }
    }

    /// Takes the census, which drops what nothing reaches, unless the last one still holds.
    pub(crate) fn census(&mut self, module: &mut Module) -> &Census {
        let Options { tuning, inspection, .. } = self.options;
        let take = || Census::take(module, tuning.level == Level::O0);
        self.census.get_or_insert_with(|| stats::in_phase(inspection.stats.as_deref(), "census", take))
    }

    /// To be called when a function has gained a reference to a symbol, or the list of functions has changed.
    pub(crate) fn forget_census(&mut self) {
        self.census = None;
    }

    /// Says something about the module as a whole.
    pub(crate) fn report(&self, kind: Kind, message: String) {
        self.options.inspection.diagnostics.report(Diagnostic {
            location: None,
            function: None,
            kind,
            message,
        });
    }

    /// Runs a pass of either kind on the whole module.
    pub(crate) fn run(&mut self, module: &mut Module, pass: &Pass) {
        let inspection = &self.options.inspection;
        match pass.work {
            Work::Function(_) => self.each_function(module, |runner| _ = runner.run_row(pass)),
            Work::Module(work) if pass.when == When::Always || inspection.runs(pass.name) => {
                stats::in_phase(inspection.stats.as_deref(), pass.name, || {
                    work(module, self);
                    // What always runs has no name for users, and mostly nothing to do.
                    for f in module.functions.iter().filter(|_| pass.when != When::Always) {
                        inspection.inspect(pass.name, f, &module.symbols, module.target.machine());
                    }
                });
            }
            Work::Module(_) => {}
        }
    }

    pub(crate) fn each_function(&mut self, module: &mut Module, work: impl Fn(&mut Runner) + Sync) {
        self.forget_census();
        let mut functions = std::mem::take(&mut module.functions);
        self.in_parallel(module, functions.iter_mut().map(|f| ((), f)).collect(), |(), runner| work(runner));
        module.functions = functions;
    }

    /// Works on functions that have been taken out of `module`. The largest start first, so that no thread is left
    /// alone with one at the end.
    pub(crate) fn in_parallel<T: Send>(
        &self,
        module: &Module,
        mut jobs: Vec<(T, &mut Function)>,
        work: impl Fn(T, &mut Runner) + Sync,
    ) {
        let (options, inspection) = (self.options, &self.options.inspection);
        let run = |(job, f): (T, &mut Function)| {
            let (name, context) = (&module.symbols[f.symbol].name, Context::new(f, module, options));
            stats::in_function(inspection.stats.as_deref(), name, || {
                work(job, &mut Runner { f, context, inspection })
            })
        };
        // Dumps come out in the module's order.
        if jobs.len() < 2 || !inspection.dump_after.is_empty() {
            return jobs.into_iter().for_each(run);
        }
        jobs.sort_by_key(|(_, f)| Reverse(f.insts.len()));
        jobs.into_iter().par_bridge().for_each(run);
    }
}
