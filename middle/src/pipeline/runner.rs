//! The one place where a pass is run: switched off, timed, named for a panic, dumped and verified.

use super::passes::{self, Step};
use super::{Changed, Context, Inspection, Surroundings};
use crate::ir::{Function, Level};
use crate::stats;

/// Lets `work` run passes on a tidy function.
pub(super) fn work_on<T>(
    f: &mut Function,
    surroundings: Surroundings,
    inspection: &Inspection,
    work: impl FnOnce(&mut Runner) -> T,
) -> T {
    let context = Context::new(f, surroundings);
    let name = &surroundings.symbols[f.symbol].name;
    stats::in_function(inspection.stats.as_deref(), name, || work(&mut Runner { f, context, inspection }))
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

    pub(crate) fn check(&self, check: fn(&Function, &Context)) {
        check(self.f, &self.context);
    }

    pub(crate) fn level(&self) -> Level {
        self.context.level
    }

    pub(crate) fn follow(&mut self, steps: &[Step]) {
        let switches = self.f.attributes.switches.or(self.context.tuning.switches);
        passes::follow(steps, &mut |pass| switches.allows(pass.switch) && self.run(pass.name, pass.run));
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
