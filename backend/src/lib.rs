//! The back end of psicc: IR to ELF.
//!
//! [`generate`] takes each function of a module, in parallel, through the stages in `pipeline`:
//! switch lowering, instruction selection, register allocation, frame and block layout, and encoding.
//! All that depends on the machine sits behind one trait, in `target`. `emit` then puts the functions
//! together with the module's data, as an object file or as assembly text.

#![forbid(unsafe_code)]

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

pub use options::{ChildWatcher, Cpu, Features, Options, Position};
pub use pipeline::{Artifact, Goal, Output, STAGE_NAMES};
use psicc_middle::diagnostics::{Diagnostic, Kind};
pub use psicc_middle::ir::StackProtector;
use psicc_middle::ir::{self, Module};
use psicc_middle::psi::CostModel;
pub use st231::asm as st231_assembler;
pub use target::Error;

/// Compiles a module whose functions are tidy, on the threads of the current `rayon` pool. The result
/// does not depend on how many there are.
///
/// Warnings go to the diagnostics of [`Options::inspection`], with their source positions. So does every error
/// that is not internal.
pub fn generate(module: Module, options: &Options, goal: Goal) -> Result<Output, Error> {
    let output = match module.target {
        ir::Target::X86_64 => pipeline::compile(&x86_64::X86_64, module, options, goal),
        ir::Target::St231 => st231::compile(module, options, goal),
    };
    if let Some(error) = output.as_ref().err().filter(|error| error.function.is_empty()) {
        let message = error.message.clone();
        options.inspection.diagnostics.report(Diagnostic {
            location: None,
            function: None,
            kind: Kind::Error,
            message,
        });
    }
    output
}

/// [`generate`], for a caller that wants only the artifact or the first error.
pub fn compile(module: Module, options: &Options, goal: Goal) -> Result<Artifact, Error> {
    let mut options = options.clone();
    options.inspection.diagnostics = Default::default();
    generate(module, &options, goal).map(|output| output.artifact)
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
