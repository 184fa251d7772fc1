//! The table of passes, and the order in which each level runs them.
//!
//! A function goes through three sequences. `early` cleans it up before anything is inlined into it.
//! `main` runs after inlining, and its result is what the function's own callers inline, so it does nothing
//! that makes code bigger or harder to see through. `late` runs once, on the functions that are left.

use super::{Changed, Context, Level};
use crate::ir::Function;
use crate::{opt, psi, ssa};

pub(crate) struct Pass {
    pub(crate) name: &'static str,
    pub(crate) run: fn(&mut Function, &mut Context) -> Changed,
}

macro_rules! passes {
    ($($constant:ident = $name:literal, $run:expr;)*) => {
        $(const $constant: Step = Step::Run(&Pass { name: $name, run: $run });)*
        pub(crate) const ALL: &[Pass] = &[$(Pass { name: $name, run: $run }),*];
    };
}

passes! {
    CFG = "cfg", opt::cfg::run;
    CFG_LAST = "cfg-last", opt::cfg::run_last;
    DCE = "dce", opt::dce::run;
    GVN = "gvn", opt::gvn::run;
    IF_CONVERT = "if-convert", psi::if_convert;
    LEAVE_PSI = "leave-psi", psi::leave;
    POLISH = "polish", opt::gvn::polish;
    PSI = "psi", psi::optimize;
    RESOLVE = "resolve", opt::resolve::run;
    SCCP = "sccp", opt::sccp::run;
    SIMPLIFY = "simplify", opt::gvn::simplify;
    SROA = "sroa", ssa::sroa::run;
    SSA = "ssa", ssa::run;
}

#[derive(Clone, Copy)]
pub(crate) enum Step {
    Run(&'static Pass),
    /// Runs the first steps and, if any of them changed something, the second.
    Then(&'static [Step], &'static [Step]),
}

use Step::Then;

/// Takes the steps, with `run` running one pass and telling whether it changed anything.
pub(crate) fn follow(steps: &[Step], run: &mut impl FnMut(&'static Pass) -> bool) -> bool {
    steps.iter().fold(false, |changed, step| {
        changed
            | match step {
                Step::Run(pass) => run(pass),
                Then(first, second) => follow(first, run).then(|| follow(second, run)).is_some(),
            }
    })
}

pub(crate) fn early(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[SSA],
        _ => &[SSA, CFG, SIMPLIFY, Then(&[SROA], &[SIMPLIFY]), DCE, CFG],
    }
}

pub(crate) fn main(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[],
        _ => &[SROA, CFG, GVN, SCCP, DCE, CFG],
    }
}

pub(crate) fn late(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[Then(&[RESOLVE], &[SIMPLIFY, DCE])],
        _ => &[RESOLVE, Then(&[IF_CONVERT], &[PSI, LEAVE_PSI, CFG]), POLISH, DCE, CFG_LAST],
    }
}
