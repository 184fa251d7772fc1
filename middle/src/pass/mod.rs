//! What a pass is, what it is given, and how it is run.
//!
//! A pass works on one function, with a [`Context`], or on a whole module, with a [`ModuleContext`]. Either kind
//! is a row of the pipeline's table. Nothing here knows any particular pass.

mod context;
mod inspection;
mod module_context;
mod options;
mod runner;
mod settings;

pub(crate) use context::{Changed, Context};
pub use inspection::Inspection;
pub(crate) use inspection::current_name;
pub(crate) use module_context::ModuleContext;
pub use options::Options;
pub(crate) use settings::Predication;
pub use settings::{PhiPlacer, Placement, Profiling, Tuning};

use crate::ir::{Function, Level, Module, Switches};

pub(crate) struct Pass {
    pub(crate) name: &'static str,
    pub(crate) when: When,
    pub(crate) work: Work,
}

/// What can keep a pass from running where a level has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum When {
    /// `-fdisable-pass`, and any of these switches.
    Allowed(Switches),
    /// Nothing: the program's meaning depends on it.
    Always,
}

#[derive(Clone, Copy)]
pub(crate) enum Work {
    Function(fn(&mut Function, &mut Context) -> Changed),
    Module(fn(&mut Module, &mut ModuleContext)),
}

/// A step in what is done to one function.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    Run(&'static Pass),
    /// Runs the first steps and, if any of them changed something, the second.
    Then(&'static [Step], &'static [Step]),
    /// Runs the first steps at this level, and the second at any other.
    Choose(Level, &'static [Step], &'static [Step]),
}
