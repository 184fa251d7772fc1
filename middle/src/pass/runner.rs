//! The one place where a pass is run on a function: switched off, timed, named for a panic, dumped and verified.

use super::{Changed, Context, Inspection, Pass, Step, When, Work};
use crate::ir::{Function, Level};
use crate::stats;

pub(crate) struct Runner<'a> {
    pub(crate) f: &'a mut Function,
    pub(super) context: Context<'a>,
    pub(super) inspection: &'a Inspection,
}

impl Runner<'_> {
    pub(crate) fn level(&self) -> Level {
        self.context.level
    }

    /// Frees the dead instructions, unless someone is following values by their numbers.
    pub(crate) fn compact(&mut self) {
        if self.inspection.dump_after.is_empty() && self.inspection.view.is_none() {
            self.f.compact();
        }
    }

    /// Takes the steps, and says whether any changed anything.
    pub(crate) fn follow(&mut self, steps: &[Step]) -> bool {
        steps.iter().fold(false, |changed, step| {
            changed
                | match step {
                    Step::Run(pass) => self.run_row(pass),
                    Step::Then(first, second) => self.follow(first).then(|| self.follow(second)).is_some(),
                    Step::Choose(level, at, otherwise) => {
                        self.follow(if self.level() == *level { at } else { otherwise })
                    }
                }
        })
    }

    pub(crate) fn run_row(&mut self, pass: &Pass) -> bool {
        let Work::Function(work) = pass.work else { unreachable!("`{}` needs the whole module", pass.name) };
        let is_wanted = match pass.when {
            When::Allowed(switch) => self.context.switches.allows(switch) && self.inspection.runs(pass.name),
            When::Always => true,
        };
        is_wanted && self.run(pass.name, work)
    }

    /// Whether the work changed anything.
    pub(crate) fn run(
        &mut self,
        name: &'static str,
        work: impl FnOnce(&mut Function, &mut Context) -> Changed,
    ) -> bool {
        stats::in_pass(name, || {
            let changed = work(self.f, &mut self.context);
            self.context.finish(self.f, changed);
            self.inspection.inspect(name, self.f, self.context.symbols, self.context.machine);
            changed != Changed::Nothing
        })
    }
}
