//! The table of passes, and the order in which each level runs them.
//!
//! A function goes through three sequences. `early` is cheap, and shows the inliner its true size. Those
//! that are left after inlining then get `main`, which removes work, and `late`, which shapes what remains
//! for the machine.

use crate::ir::{Level, Switches};
use crate::pass::Step::{Choose, Run, Then};
use crate::pass::{Pass, Step, When, Work};
use crate::{instrument, ipo, opt, psi, ssa};

macro_rules! passes {
    ($($constant:ident = $name:literal, $kind:ident $work:path $(, $when:ident)?;)*) => {
        $(const $constant: Step = Run(&Pass { name: $name, when: passes!(@when $($when)?), work: Work::$kind($work) });)*
        const TABLE: &[Step] = &[$($constant),*];
    };
    (@when) => { When::Allowed(Switches::empty()) };
    (@when ALWAYS) => { When::Always };
    (@when $switch:ident) => { When::Allowed(Switches::$switch) };
}

// A row may end in the switch that turns the pass off, or in `ALWAYS` if nothing may.
passes! {
    ARGUMENTS = "arguments", Module ipo::prune_parameters;
    ARMS = "arms", Function opt::arms::run;
    ATTRIBUTES = "attributes", Module ipo::infer_call_flags;
    BYTES = "bytes", Function opt::bytes::run;
    CFG = "cfg", Function opt::cfg::run;
    CFG_LAST = "cfg-last", Function opt::cfg::run_last;
    CHOSEN_LOADS = "chosen-loads", Function opt::pre::chosen_loads::run;
    COMPLETE_UNROLL = "complete-unroll", Function opt::loops::complete_unroll::run, PEEL_LOOPS;
    CONDITIONS = "conditions", Function opt::conditions::run;
    CONVENTIONS = "conventions", Module ipo::choose_conventions;
    CRC = "crc", Module opt::crc::tabulate;
    DCE = "dce", Function opt::dce::run;
    DELETE = "delete", Function opt::loops::delete::run;
    DEVIRTUALIZE = "devirtualize", Module ipo::devirtualize;
    DIVIDE = "divide", Function opt::divide::run;
    DSE = "dse", Function opt::dse::run;
    EXIT_VALUES = "exit-values", Function opt::loops::exit_values::run;
    EXPAND_CHECKS = "expand-checks", Function instrument::checks::expand::run, ALWAYS;
    FOLD_CHECKS = "fold-checks", Function instrument::checks::fold::run;
    FORBIDDEN_CALLS = "forbidden-calls", Function ipo::check_calls, ALWAYS;
    FSM_THREAD = "fsm-thread", Function opt::fsm_thread::run, THREAD_JUMPS;
    GVN = "gvn", Function opt::gvn::run;
    HEIGHT = "height", Function opt::height::run;
    HINTED_UNROLL = "hinted-unroll", Function opt::loops::hinted_unroll::run;
    HOIST_CHECKS = "hoist-checks", Function instrument::checks::hoist::run;
    ICF = "icf", Module ipo::fold_identical;
    IDIOMS = "idioms", Function opt::loops::idioms::run, LOOP_IDIOMS;
    IF_CONVERT = "if-convert", Function psi::if_convert, IF_CONVERSION;
    INCREMENTS = "increments", Function opt::increments::run;
    INDUCTIONS = "inductions", Function opt::loops::inductions::run;
    INLINE = "inline", Module ipo::inline::run;
    INLINE_ONLY = "inline-only", Module ipo::drop_inline_only_bodies, ALWAYS;
    INTERCHANGE = "interchange", Function opt::loops::interchange::run, LOOP_INTERCHANGE;
    LANE_SUMS = "lane-sums", Function opt::lane_sums::run;
    LATE_UNROLL = "late-unroll", Function opt::loops::complete_unroll::run_late, PEEL_LOOPS;
    LEAVE_PSI = "leave-psi", Function psi::leave;
    LFTR = "lftr", Function opt::loops::strength::replace_tests;
    LICM = "licm", Function opt::loops::licm::run;
    MOD_REF = "mod-ref", Module ipo::find_footprints;
    MUST_TAIL = "must-tail", Function opt::tail::mark_demanded, ALWAYS;
    NO_WRAP = "no-wrap", Function opt::loops::no_wrap::run, LOOP_VECTORIZE;
    OBJECT_SIZE = "object-size", Module ipo::resolve_object_sizes, ALWAYS;
    OUTPUT = "output", Module ipo::simplify_output;
    PARTIAL_INLINE = "partial-inline", Module ipo::inline::inline_partially;
    POLISH = "polish", Function opt::gvn::polish;
    PRE_LOADS = "pre-loads", Function opt::pre::loads::run;
    PRE_VALUES = "pre-values", Function opt::pre::values::run;
    PREDICTIVE_COMMONING = "predictive-commoning", Function opt::loops::predictive_commoning::run;
    PROFILE = "profile", Module instrument::before_optimizing, ALWAYS;
    PROMOTE = "promote", Function opt::loops::promote::run;
    PRUNE_CHECKS = "prune-checks", Function instrument::checks::prune::run;
    PSI = "psi", Function psi::optimize;
    RANGES = "ranges", Module ipo::propagate_ranges;
    RECOUNT = "recount", Function opt::loops::recount::run;
    RECURSION = "recursion", Function opt::tail::remove_recursion, SIBLING_CALLS;
    REDZONES = "redzones", Module instrument::after_optimizing, ALWAYS;
    RESOLVE = "resolve", Function opt::resolve::run;
    REUSE = "reuse", Function opt::loops::reuse::run;
    ROTATE = "rotate", Function opt::loops::rotate::run;
    SANITIZE = "sanitize", Module instrument::after_inlining, ALWAYS;
    SATURATION = "saturation", Function opt::loops::saturation::run;
    SCCP = "sccp", Function opt::sccp::run;
    SELECTS = "selects", Function opt::selects::run;
    SIMPLIFY = "simplify", Function opt::gvn::simplify;
    SIMPLIFY_LOOPS = "simplify-loops", Function opt::gvn::simplify_loops;
    SINK = "sink", Function opt::sink::run;
    SLP = "slp", Function opt::slp::run, SLP_VECTORIZE;
    SPECIALIZE = "specialize", Module ipo::inline::specialize;
    SPLIT_ARGUMENTS = "split-arguments", Module ipo::split_arguments;
    SROA = "sroa", Function ssa::sroa::run;
    SSA = "ssa", Function ssa::run;
    STABLE_LOADS = "stable-loads", Function opt::loops::stable_loads::run, LOOP_VECTORIZE;
    STATICS = "statics", Module ipo::freeze_unwritten_statics;
    STRENGTH = "strength", Function opt::loops::strength::run;
    STRING_TESTS = "string-tests", Function opt::string_tests::run;
    SUPERBLOCKS = "superblocks", Function opt::superblocks::run;
    TABLES = "tables", Module ipo::tabulate_switches;
    TAIL_CALLS = "tail-calls", Function opt::tail::mark, SIBLING_CALLS;
    THREAD = "thread", Function opt::thread::run, THREAD_JUMPS;
    UNFOLD = "unfold", Function ipo::inline::unfold, INLINE;
    UNIT_STRIDE = "unit-stride", Function opt::loops::unit_stride::run, LOOP_VECTORIZE;
    UNROLL = "unroll", Function opt::loops::unroll::run;
    UNSWITCH = "unswitch", Function opt::loops::unswitch::run, UNSWITCH_LOOPS;
    VECTOR_VARIANTS = "vector-variants", Module ipo::declare_vector_variants;
    VECTORIZE = "vectorize", Function opt::loops::vectorize::run, LOOP_VECTORIZE;
    VERSION = "version", Function opt::loops::version::run, UNSWITCH_LOOPS;
    WIDEN = "widen", Function opt::loops::widen::run;
}

/// The passes that these steps run unconditionally.
fn rows(steps: &'static [Step]) -> impl Iterator<Item = &'static Pass> {
    steps.iter().filter_map(|step| if let Run(pass) = step { Some(*pass) } else { None })
}

pub(super) fn all() -> impl Iterator<Item = &'static Pass> {
    rows(TABLE)
}

/// What sees the module just as the front end left it.
pub(super) fn first() -> impl Iterator<Item = &'static Pass> {
    rows(&[PROFILE])
}

/// What comes between `early` and `main`, and sees all functions at once.
pub(super) fn across_functions(level: Level) -> impl Iterator<Item = &'static Pass> {
    rows(match level {
        Level::O0 => &[INLINE, OBJECT_SIZE, INLINE_ONLY, SANITIZE],
        Level::O1 => {
            &[INLINE, OBJECT_SIZE, STATICS, OUTPUT, ARGUMENTS, ATTRIBUTES, TABLES, INLINE_ONLY, SANITIZE]
        }
        _ => &[
            CRC,
            STATICS,
            DEVIRTUALIZE,
            SPECIALIZE,
            PARTIAL_INLINE,
            INLINE,
            OBJECT_SIZE,
            STATICS,
            OUTPUT,
            SPLIT_ARGUMENTS,
            ARGUMENTS,
            STATICS,
            ICF,
            ATTRIBUTES,
            RANGES,
            MOD_REF,
            TABLES,
            CONVENTIONS,
            VECTOR_VARIANTS,
            INLINE_ONLY,
            SANITIZE,
        ],
    })
}

/// What sees the module when all its functions are finished.
pub(super) fn closing() -> impl Iterator<Item = &'static Pass> {
    rows(&[REDZONES])
}

/// What ends every level.
pub(super) const LAST: &[Step] = &[EXPAND_CHECKS, MUST_TAIL, FORBIDDEN_CALLS];

/// What a pass that builds or copies code leaves to do.
const CLEAN_UP: &[Step] = &[SIMPLIFY, DCE, CFG];

/// What keeps arrays in registers once they are accessed whole, and the sums of an outer loop too.
const MEMORY_CLEAN_UP: &[Step] = &[GVN, LICM, Then(&[PROMOTE], &[SSA]), DSE, DCE, CFG];

/// Loops of a few batches go, as do the short ones that were spared in vain.
const LATE_UNROLLING: Step =
    Then(&[LATE_UNROLL], &[SIMPLIFY, DCE, CFG, Then(&[LATE_UNROLL], CLEAN_UP), SROA]);

const VECTORIZATION: Step = Choose(
    Level::O3,
    &[Then(&[Then(&[VECTORIZE], CLEAN_UP), LATE_UNROLLING], MEMORY_CLEAN_UP)],
    &[Then(&[VECTORIZE], &[LOOP_CLEAN_UP, CFG, LICM]), Then(&[LATE_UNROLLING], MEMORY_CLEAN_UP)],
);

/// What readies loops for the next pass on them. Only at `-O3` do those work on whole nests.
const LOOP_CLEAN_UP: Step = Choose(Level::O3, &[SIMPLIFY, DCE], &[SIMPLIFY_LOOPS, DCE]);

/// Copies of loops that have a count only if a test before them says so.
const COUNTING: &[Step] =
    &[Then(&[NO_WRAP], &[INDUCTIONS, SIMPLIFY, DCE, CFG]), Then(&[STABLE_LOADS], &[GVN, DCE, CFG])];

const FSM_THREADING: Step = Then(&[FSM_THREAD], &[SIMPLIFY, DCE, CFG, Then(&[THREAD], &[CFG])]);

const IF_CONVERSION: Step = Then(&[IF_CONVERT], &[PSI, LEAVE_PSI, CFG]);

pub(super) fn early(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[SSA],
        _ => &[SSA, CFG, SIMPLIFY, FOLD_CHECKS, Then(&[SROA], &[SIMPLIFY]), DCE, CFG],
    }
}

pub(super) fn main(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[],
        Level::O1 => &[
            SROA,
            CFG,
            Then(&[THREAD], &[CFG]),
            PRUNE_CHECKS,
            ROTATE,
            GVN,
            Then(&[RESOLVE], CLEAN_UP),
            HOIST_CHECKS,
            PRUNE_CHECKS,
            DCE,
            CFG,
            LICM,
        ],
        _ => &[
            SROA,
            CFG,
            GVN,
            SCCP,
            // Before any pass copies a block, so that one question never gets two answers.
            Then(&[RESOLVE], &[SIMPLIFY]),
            PRUNE_CHECKS,
            DCE,
            STRING_TESTS,
            CFG,
            // Truth values and extrema become arithmetic before threading copies their branches.
            Then(&[SELECTS, CONDITIONS, RECURSION], &[CFG]),
            Then(&[THREAD], &[CFG, Then(&[THREAD], &[CFG])]),
            Then(&[ROTATE], &[CFG]),
            Then(&[UNFOLD], CLEAN_UP),
            Then(&[RECOUNT], CLEAN_UP),
            // Constant indices into an array are what lets it become scalars.
            Then(&[COMPLETE_UNROLL], &[SIMPLIFY, DCE, CFG, Then(&[COMPLETE_UNROLL], CLEAN_UP), SROA]),
            Then(&[SUPERBLOCKS], &[CFG, GVN, DCE, CFG, Then(&[THREAD], &[CFG])]),
            HOIST_CHECKS,
            LICM,
            PRE_LOADS,
            GVN,
            Then(&[HOIST_CHECKS], &[LICM]),
            FOLD_CHECKS,
            PRUNE_CHECKS,
            PRE_VALUES,
            Then(&[PROMOTE], &[SSA]),
            DSE,
            DCE,
            ARMS,
            Then(&[DELETE], &[DCE]),
            CFG,
            Then(&[THREAD], &[CFG]),
        ],
    }
}

pub(super) fn late(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => &[Then(&[RESOLVE], &[SIMPLIFY, DCE])],
        Level::O1 => &[IF_CONVERSION, HINTED_UNROLL, DIVIDE, POLISH, DCE, CFG_LAST, INCREMENTS],
        Level::Os => &[
            BYTES,
            IF_CONVERSION,
            HINTED_UNROLL,
            DIVIDE,
            POLISH,
            DCE,
            SINK,
            CFG_LAST,
            INCREMENTS,
            TAIL_CALLS,
        ],
        Level::O2 | Level::O3 => &[
            Then(&[BYTES], &[DCE]),
            Then(&[UNSWITCH], &[LOOP_CLEAN_UP, CFG, Then(&[DELETE], &[DCE, CFG])]),
            Then(&[INDUCTIONS], &[LOOP_CLEAN_UP]),
            Choose(Level::O3, COUNTING, &[]),
            Then(
                &[WIDEN, LICM, Then(&[UNIT_STRIDE], CLEAN_UP), FSM_THREADING, IF_CONVERSION],
                &[LOOP_CLEAN_UP],
            ),
            Then(&[CHOSEN_LOADS], CLEAN_UP),
            Then(&[INTERCHANGE], &[SIMPLIFY, DCE, CFG, LICM, Then(&[PROMOTE], &[SSA, DCE, CFG])]),
            Then(&[IDIOMS], &[DCE, DELETE, LOOP_CLEAN_UP, CFG]),
            VECTORIZATION,
            Then(&[LANE_SUMS], &[DCE]),
            Then(&[UNROLL], &[GVN, DCE, CFG, Then(&[COMPLETE_UNROLL], CLEAN_UP), LICM]),
            Then(&[SLP], &[DCE, LOOP_CLEAN_UP, LICM]),
            Then(&[VERSION], &[SIMPLIFY, DCE, CFG, LICM, Then(&[PROMOTE], &[SSA, DCE, CFG])]),
            Then(&[REUSE], &[DCE]),
            Then(&[PREDICTIVE_COMMONING], &[LOOP_CLEAN_UP]),
            Then(&[STRENGTH], &[DCE, LFTR]),
            Then(&[HINTED_UNROLL], CLEAN_UP),
            DIVIDE,
            POLISH,
            DCE,
            Then(&[HEIGHT], &[DCE, SIMPLIFY, DCE]),
            Then(&[SATURATION], &[DCE]),
            SINK,
            CFG_LAST,
            EXIT_VALUES,
            INCREMENTS,
            TAIL_CALLS,
        ],
    }
}
