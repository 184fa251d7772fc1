//! Register allocation, for any target.
//!
//! The default allocator is *decoupled*. On SSA form, a function can be coloured with as many registers as
//! are ever live at once, so spilling comes first and alone lowers the pressure; colouring then never
//! spills. The copies that φs and constraints call for stay parallel until the very end.
//!
//! ```text
//! prepare -> place constants -> spill -> colour -> sequentialise -> check
//!        \-------------- linear scan -----------/
//! ```

mod checker;
mod classic;
mod collections;
mod colour;
mod constants;
mod demand;
mod graph;
mod intervals;
mod layout;
mod linear_scan;
mod liveness;
mod motion;
mod options;
mod parallel_copy;
mod prepare;
mod pressure;
mod registers;
mod report;
mod sequence;
mod slots;
mod spill;
mod ssa;
#[cfg(test)]
mod tests;
mod webs;

use std::fmt;

use psicc_middle::analysis::{Dominators, Loops};
use psicc_middle::stats::{self, in_pass};

use self::checker::Original;
use self::layout::Layout;
pub(crate) use self::options::Options;
use self::options::{Allocator, Constraints, CopyMotion};
pub(crate) use self::pressure::pressures;
use self::registers::Registers;
use crate::mir::{Function, Machine, RegClass};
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

/// Gives every operand of `function` a place.
pub(crate) fn allocate(
    function: &mut Function,
    machine: &dyn Machine,
    options: &Options,
) -> Result<(), Error> {
    let original = options.verify.then(|| Original::record(function));
    let block_count = function.blocks.len();
    let registers = Registers::for_function(function, machine, options.max_regs)?;
    let mut layout = in_pass("regalloc-prepare", || {
        layout::split_critical_edges(function);
        let layout = Layout::new(function);
        prepare::propagate_copies(function, &layout);
        prepare::place_outside_operands(function, &registers);
        layout
    });
    match options.allocator {
        Allocator::LinearScan => {
            in_pass("linear-scan", || linear_scan::allocate(function, &mut layout, &registers))?
        }
        Allocator::TreeScan | Allocator::Iterated | Allocator::BruteForce => {
            spill_and_colour(function, &mut layout, &registers, options)?
        }
        Allocator::ChaitinBriggs => {
            in_pass("colour", || classic::allocate(function, &mut layout, &registers, options.out_of_ssa()))?
        }
    }
    if options.copy_motion() != CopyMotion::None {
        in_pass("copy-motion", || {
            motion::move_copies(function, &layout, &registers, block_count as u32, options.copy_motion())
        });
    }
    in_pass("sequentialise", || {
        parallel_copy::sequentialise(function, &registers);
        layout::rejoin_empty_edges(function, block_count);
    });
    if stats::is_recording() {
        report::report(function, function.blocks.len() - block_count);
    }
    original.map_or(Ok(()), |original| {
        in_pass("regalloc-check", || original.check(function, machine)).map_err(Error::Wrong)
    })
}

fn spill_and_colour(
    function: &mut Function,
    layout: &mut Layout,
    registers: &Registers,
    options: &Options,
) -> Result<(), Error> {
    in_pass("spill", || {
        let dominators = Dominators::compute(function);
        let loops = Loops::compute(function, &dominators);
        constants::place_constants(function, layout, &dominators, &loops);
        spill::spill(function, layout, &loops, registers, options)
    })?;
    in_pass("rename", || {
        if options.constraints() == Constraints::Split {
            colour::split_at_constraints(function, layout);
        }
        ssa::rename_into_ssa(function, layout, |_| false);
        layout.renumber(function);
    });
    if options.hide_latency.unwrap_or(registers.reuse_is_costly) {
        in_pass("hide-latency", || {
            schedule::hide_latency(function, RegClass::ALL.map(|class| registers.count(class)));
        });
    }
    in_pass("colour", || colour::colour(function, layout, registers, options));
    Ok(())
}
