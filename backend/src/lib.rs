//! The back end of psicc: IR to ELF.
//!
//! [`compile`] takes each function of a module, in parallel, through the stages in `pipeline`:
//! switch lowering, instruction selection, register allocation, frame and block layout, and encoding.
//! All that depends on the machine sits behind one trait, in `target`. `emit` then puts the functions
//! together with the module's data, as an object file or as assembly text.

mod debug;
mod emit;
mod layout;
mod lower;
mod mir;
mod options;
mod pipeline;
mod regalloc;
mod schedule;
mod st231;
mod target;
mod x86_64;

pub use options::{Cpu, Features, Options, Position, StackProtector};
pub use pipeline::{Artifact, Goal, STAGE_NAMES};
use psicc_middle::ir::{self, Module};
use psicc_middle::psi::CostModel;
pub use target::Error;

/// Compiles a module whose functions are tidy, on the threads of the current `rayon` pool. The result
/// does not depend on how many there are.
pub fn compile(module: Module, options: &Options, goal: Goal) -> Result<Artifact, Error> {
    match module.target {
        ir::Target::X86_64 => pipeline::compile(&x86_64::X86_64, module, options, goal),
        ir::Target::St231 => st231::compile(module, options, goal),
    }
}

/// What if-conversion is told of a machine, for the optimiser's [`Tuning`](psicc_middle::pipeline::Tuning).
///
/// The transformation is a pass of the optimiser ([`psicc_middle::psi`]), because it has to come before loops
/// are unrolled and vectorised.
pub fn if_conversion_model(target: ir::Target, options: &Options) -> &'static CostModel {
    match target {
        ir::Target::X86_64 => &x86_64::costs::MODEL,
        ir::Target::St231 => st231::costs::model(options.cpu),
    }
}
