//! The table of passes, and the order in which each level runs them.
//!
//! A function goes through three sequences. `early` is cheap, and shows the inliner its true size. Those
//! that are left after inlining then get `main`, which removes work, and `late`, which shapes what remains
//! for the machine.

use super::{Changed, Context, Level};
use crate::ir::{Function, Switches};
use crate::{ipo, opt, psi, ssa};

pub(crate) struct Pass {
    pub(crate) name: &'static str,
    /// Off, the pass does not run; on, the level decides.
    pub(crate) switch: Switches,
    pub(crate) run: fn(&mut Function, &mut Context) -> Changed,
}

macro_rules! passes {
    ($($constant:ident = $name:literal, $run:expr $(, $switch:ident)?;)*) => {
        $(const $constant: Step = Step::Run(&Pass { name: $name, switch: Switches::empty()$(.union(Switches::$switch))?, run: $run });)*
        pub(crate) const ALL: &[Pass] = &[$(Pass { name: $name, switch: Switches::empty()$(.union(Switches::$switch))?, run: $run }),*];
    };
}

passes! {
    BYTES = "bytes", opt::bytes::run;
    CARRY = "carry", opt::loops::carry::run;
    CFG = "cfg", opt::cfg::run;
    CFG_LAST = "cfg-last", opt::cfg::run_last;
    CONDITIONS = "conditions", opt::conditions::run;
    DCE = "dce", opt::dce::run;
    DELETE = "delete", opt::loops::delete::run;
    DIVIDE = "divide", opt::divide::run;
    DSE = "dse", opt::dse::run;
    GVN = "gvn", opt::gvn::run;
    HOIST = "hoist", opt::loops::hoist::run;
    IDIOMS = "idioms", opt::loops::idioms::run, LOOP_IDIOMS;
    IF_CONVERT = "if-convert", psi::if_convert, IF_CONVERSION;
    INCREMENTS = "increments", opt::increments::run;
    LEAVE_PSI = "leave-psi", psi::leave;
    PEEL = "peel", opt::loops::peel::run, PEEL_LOOPS;
    POLISH = "polish", opt::gvn::polish;
    PRE_LOADS = "pre-loads", opt::pre::loads::run;
    PRE_VALUES = "pre-values", opt::pre::values::run;
    PROMOTE = "promote", opt::loops::promote::run;
    PSI = "psi", psi::optimize;
    RECURSION = "recursion", opt::tail::remove_recursion;
    RESOLVE = "resolve", opt::resolve::run;
    RETEST = "retest", opt::loops::strength::replace_tests;
    ROTATE = "rotate", opt::loops::rotate::run;
    SCCP = "sccp", opt::sccp::run;
    SELECTS = "selects", opt::selects::run;
    SIMPLIFY = "simplify", opt::gvn::simplify;
    SINK = "sink", opt::sink::run;
    SLP = "slp", opt::slp::run, SLP_VECTORIZE;
    SROA = "sroa", ssa::sroa::run;
    SSA = "ssa", ssa::run;
    STATES = "states", opt::states::run;
    STRENGTH = "strength", opt::loops::strength::run;
    SUPERBLOCKS = "superblocks", opt::superblocks::run;
    TAIL_CALLS = "tail-calls", opt::tail::mark;
    THREAD = "thread", opt::thread::run, THREAD_JUMPS;
    UNFOLD = "unfold", ipo::inline::unfold, INLINE;
    UNROLL = "unroll", opt::loops::unroll::run, UNROLL_LOOPS;
    UNSWITCH = "unswitch", opt::loops::unswitch::run, UNSWITCH_LOOPS;
    VECTORIZE = "vectorize", opt::loops::vectorize::run, LOOP_VECTORIZE;
    WIDEN = "widen", opt::loops::widen::run;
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

/// What a pass that builds or copies code leaves to do.
const CLEAN_UP: &[Step] = &[SIMPLIFY, DCE, CFG];

const IF_CONVERSION: Step = Then(&[IF_CONVERT], &[PSI, LEAVE_PSI, CFG]);

pub(crate) fn early(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[SSA],
        _ => &[SSA, CFG, SIMPLIFY, Then(&[SROA], &[SIMPLIFY]), DCE, CFG],
    }
}

pub(crate) fn main(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[],
        Level::O1 => &[SROA, CFG, Then(&[THREAD], &[CFG]), ROTATE, GVN, DCE, CFG, HOIST],
        _ => &[
            SROA,
            CFG,
            GVN,
            SCCP,
            DCE,
            CFG,
            // Truth values and extrema become arithmetic before threading copies their branches.
            Then(&[SELECTS, CONDITIONS, RECURSION], &[CFG]),
            Then(&[THREAD], &[CFG, Then(&[THREAD], &[CFG])]),
            Then(&[ROTATE], &[CFG]),
            Then(&[UNFOLD], CLEAN_UP),
            // Constant indices into an array are what lets it become scalars.
            Then(&[PEEL], &[SIMPLIFY, DCE, CFG, Then(&[PEEL], CLEAN_UP), SROA]),
            Then(&[SUPERBLOCKS], &[CFG, GVN, DCE, CFG, Then(&[THREAD], &[CFG])]),
            HOIST,
            PRE_LOADS,
            GVN,
            PRE_VALUES,
            Then(&[PROMOTE], &[SSA]),
            DSE,
            DCE,
            Then(&[DELETE], &[DCE]),
            CFG,
            Then(&[THREAD], &[CFG]),
        ],
    }
}

pub(crate) fn late(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[Then(&[RESOLVE], &[SIMPLIFY, DCE])],
        Level::O1 => &[RESOLVE, IF_CONVERSION, DIVIDE, POLISH, DCE, CFG_LAST, INCREMENTS],
        Level::Os => &[
            Then(&[RESOLVE], CLEAN_UP),
            BYTES,
            IF_CONVERSION,
            DIVIDE,
            POLISH,
            DCE,
            SINK,
            CFG_LAST,
            INCREMENTS,
            TAIL_CALLS,
        ],
        Level::O2 | Level::O3 => &[
            Then(&[RESOLVE], CLEAN_UP),
            Then(&[BYTES], &[DCE]),
            Then(&[UNSWITCH], CLEAN_UP),
            WIDEN,
            HOIST,
            Then(&[STATES], &[SIMPLIFY, DCE, CFG, Then(&[THREAD], &[CFG])]),
            IF_CONVERSION,
            SIMPLIFY,
            DCE,
            Then(&[IDIOMS], &[DCE, DELETE, SIMPLIFY, DCE, CFG]),
            Then(&[VECTORIZE, UNROLL], &[GVN, DCE, CFG, Then(&[PEEL], CLEAN_UP), HOIST]),
            Then(&[SLP], &[DCE]),
            Then(&[CARRY], &[SIMPLIFY, DCE]),
            Then(&[STRENGTH], &[DCE, RETEST]),
            DIVIDE,
            POLISH,
            DCE,
            SINK,
            CFG_LAST,
            INCREMENTS,
            TAIL_CALLS,
        ],
    }
}
