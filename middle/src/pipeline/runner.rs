//! The one place where a pass is run: switched off, timed, named for a panic, dumped and verified.

use super::passes::{self, Step};
use super::{Changed, Context, Inspection, Options};
use crate::ir::{Function, Symbols, Target};
use crate::stats;

/// What all functions of a module share while they are optimised.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'m> {
    pub(crate) symbols: &'m Symbols,
    pub(crate) target: Target,
    pub(crate) options: &'m Options,
}

impl<'m> Surroundings<'m> {
    /// Lets `work` run passes on a tidy function.
    pub(crate) fn work_on<T>(self, f: &mut Function, work: impl FnOnce(&mut Runner) -> T) -> T {
        let inspection = &self.options.inspection;
        let context = Context::new(self.symbols, self.target, &self.options.tuning);
        let name = &self.symbols[f.symbol].name;
        stats::in_function(inspection.stats.as_deref(), name, || work(&mut Runner { f, context, inspection }))
    }
}

pub(crate) struct Runner<'a> {
    pub(crate) f: &'a mut Function,
    context: Context<'a>,
    inspection: &'a Inspection,
}

impl Runner<'_> {
    /// Frees the dead instructions, unless someone is following values by their numbers.
    pub(crate) fn compact(&mut self) {
        if self.inspection.dump_after.is_empty() && self.inspection.view.is_none() {
            self.f.compact();
        }
    }

    pub(crate) fn follow(&mut self, steps: &[Step]) {
        passes::follow(steps, &mut |pass| self.run(pass.name, pass.run));
    }

    /// Whether the pass changed anything.
    pub(crate) fn run(
        &mut self,
        name: &'static str,
        pass: impl FnOnce(&mut Function, &mut Context) -> Changed,
    ) -> bool {
        self.inspection.runs(name)
            && stats::in_pass(name, || {
                let changed = pass(self.f, &mut self.context);
                self.context.finish(self.f, changed);
                self.inspection.after(name, self.f, self.context.symbols);
                changed != Changed::Nothing
            })
    }
}
