//! Register allocation, for any target.
//!
//! The default allocator is *decoupled*. On SSA form, a function can be coloured with as many registers as
//! are ever live at once, so spilling comes first and alone lowers the pressure; colouring then never
//! spills. The copies that φs and constraints call for stay parallel until the very end.
//!
//! ```text
//!            /- place constants -> spill -> colour -> move copies -\
//! prepare --+------------------ linear scan -----------------------+-> sequentialise -> check
//!            \------------ leave SSA -> a classic allocator -------/
//! ```
//!
//! `docs/register-allocation.md` compares the methods.

mod chaitin_briggs;
mod checker;
mod colour;
mod demand;
mod graph;
mod interference;
mod intervals;
mod isolate;
mod layout;
mod linear_scan;
mod liveness;
mod liveness_check;
mod motion;
mod nesting;
mod out_of_ssa;
mod parallel_copy;
mod prepare;
mod pressure;
mod registers;
mod report;
mod sequence;
mod slots;
mod spill;
mod ssa;
mod subsets;
#[cfg(test)]
mod tests;
mod webs;

use std::fmt;

use psicc_middle::analysis::{Dominators, Loops};
use psicc_middle::stats::{self, in_pass};

use self::checker::Original;
use self::layout::Layout;
use self::liveness::Liveness;
pub(crate) use self::pressure::pressures;
use self::registers::Registers;
use crate::mir::{Function, Machine, RegClass};
use crate::options::regalloc::{Allocator, CopyMotion, Options, SsaExit};
use crate::schedule;

#[derive(Debug)]
pub(crate) enum Error {
    /// One instruction, which must be inline assembly, needs more registers than there are.
    Impossible,
    /// The integer-programming solver could not be run.
    Solver(std::io::Error),
    /// The checker found a fault.
    Wrong(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Impossible => f.write_str("inline assembly needs more registers than there are"),
            Error::Solver(cause) => {
                write!(f, "`-fspill=ilp` cannot run `cbc`; install `coinor-cbc` ({cause})")
            }
            Error::Wrong(fault) => write!(f, "register allocation is wrong: {fault}"),
        }
    }
}

/// Puts `function` in the form that `-fssa-exit` wants it scheduled in.
pub(crate) fn before_scheduling(
    function: &mut Function,
    machine: &dyn Machine,
    options: &Options,
) -> Result<(), Error> {
    let exit = options.ssa_exit();
    if exit == SsaExit::Late {
        return Ok(());
    }
    let block_count = function.blocks.len();
    let registers = Registers::for_function(function, machine, options.max_regs)?;
    layout::split_critical_edges(function);
    let mut layout = Layout::new(function);
    prepare::propagate_copies(function, &layout);
    if exit != SsaExit::Early {
        in_pass("select", || out_of_ssa::restore_variables(function, &layout));
    }
    if matches!(exit, SsaExit::Preprocessing | SsaExit::Scheduling) {
        in_pass("into-ssa", || {
            ssa::rename_into_ssa(function, &layout);
            function.has_left_ssa = false;
            prepare::propagate_copies(function, &layout);
        });
    }
    if matches!(exit, SsaExit::Preprocessing | SsaExit::Early) {
        in_pass("out-of-ssa", || {
            out_of_ssa::leave_ssa(function, &mut layout, &registers, options.out_of_ssa())
        });
    }
    layout::rejoin_empty_edges(function, block_count);
    Ok(())
}

/// Gives every operand of `function` a place.
pub(crate) fn allocate(
    function: &mut Function,
    machine: &dyn Machine,
    options: &Options,
) -> Result<(), Error> {
    let block_count = function.blocks.len();
    let registers = Registers::for_function(function, machine, options.max_regs)?;
    if stats::is_recording() {
        stats::count(
            "instructions",
            function.blocks.values().map(|data| data.insts.len() as f64).sum::<f64>(),
        );
    }
    let (mut layout, original) = in_pass("regalloc-prepare", || prepare(function, &registers, options));
    let spill = || {
        let dominators = Dominators::compute(function);
        lower_pressure(function, &mut layout, &dominators, &registers, options).map(|live| (live, dominators))
    };
    let analyses = options.runs_spiller().then(|| in_pass("spill", spill)).transpose()?;
    if !options.works_on_ssa() && !function.has_left_ssa {
        in_pass("out-of-ssa", || {
            out_of_ssa::leave_ssa(function, &mut layout, &registers, options.out_of_ssa())
        });
    }
    match (options.allocator(), analyses) {
        (Allocator::LinearScan | Allocator::LinearScanDataflow, _) => {
            in_pass("linear-scan", || linear_scan::allocate(function, &mut layout, &registers))?
        }
        (_, Some((liveness, dominators))) if options.is_decoupled() => in_pass("colour", || {
            colour::colour(function, &layout, &dominators, liveness, &registers, options)
        }),
        (allocator, _) => {
            let coalesces = allocator == Allocator::IteratedSpilling;
            in_pass("colour", || chaitin_briggs::allocate(function, &layout, &registers, coalesces))?
        }
    }
    if options.copy_motion() != CopyMotion::None {
        in_pass("copy-motion", || {
            motion::move_copies(function, &layout, &registers, block_count as u32, options)
        });
    }
    in_pass("sequentialise", || parallel_copy::sequentialise(function, &registers));
    if let Some(original) = original {
        in_pass("regalloc-check", || original.check(function, machine)).map_err(Error::Wrong)?;
    }
    if stats::is_recording() {
        report::report(function, &layout, &registers, block_count);
    }
    layout::rejoin_empty_edges(function, block_count);
    Ok(())
}

/// What every allocator starts with. The checker's record is made before anything can go wrong.
fn prepare(function: &mut Function, registers: &Registers, options: &Options) -> (Layout, Option<Original>) {
    layout::split_critical_edges(function);
    let mut layout = Layout::new(function);
    let original = options.verify.then(|| {
        Original::record(function, |recorded| {
            if recorded.has_left_ssa {
                ssa::rename_into_ssa(recorded, &layout);
            }
        })
    });
    if !function.has_left_ssa {
        prepare::propagate_copies(function, &layout);
        // Where code is scheduled, the order that it is in now is the scheduler's.
        if options.is_optimising() && !registers.reuse_is_costly {
            prepare::sink_updates(function);
        }
    }
    prepare::place_outside_operands(function, registers);
    layout.renumber(function);
    (layout, original)
}

/// Leaves the function in SSA form and fit to be coloured, and gives its liveness.
fn lower_pressure(
    function: &mut Function,
    layout: &mut Layout,
    dominators: &Dominators,
    registers: &Registers,
    options: &Options,
) -> Result<Liveness, Error> {
    let loops = Loops::compute(function, dominators);
    prepare::place_constants(function, layout, dominators, &loops, options.shares_constants());
    layout.renumber(function);
    let liveness = Liveness::compute(function, layout);
    let survey = spill::survey(function, layout, &liveness, registers);
    if survey.fits && !options.splits_live_ranges() {
        return Ok(liveness);
    }
    spill::spill(
        function,
        layout,
        &spill::Setting { liveness: &liveness, loops: &loops, registers, survey },
        options,
    )?;
    in_pass("rename", || {
        if options.splits_live_ranges() {
            colour::split_live_ranges(function, layout, registers, options);
        }
        ssa::rename_into_ssa(function, layout);
        layout.renumber(function);
    });
    if options.hide_latency.unwrap_or(registers.reuse_is_costly) {
        let limits = RegClass::ALL.map(|class| registers.count(class));
        in_pass("hide-latency", || schedule::hide_latency(function, limits));
    }
    let liveness = Liveness::compute(function, layout);
    liveness.mark_deaths(function, layout);
    Ok(liveness)
}
