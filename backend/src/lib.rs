//! The back end of psicc: IR to ELF.
//!
//! [`compile`] takes each function of a module, in parallel, through the stages in `pipeline`:
//! switch lowering, instruction selection, register allocation, frame and block layout, and encoding.
//! All that depends on the machine sits behind one trait, in `target`. `emit` then puts the functions
//! together with the module's data, as an object file or as assembly text.

mod debug;
mod emit;
mod if_convert;
mod inspect;
mod layout;
mod mir;
mod options;
mod pipeline;
mod regalloc;
mod schedule;
mod st231;
mod switches;
mod target;
mod x86_64;

use std::fmt;

pub use if_convert::if_conversion_model;
pub use inspect::STAGE_NAMES;
pub use options::{Cpu, Features, Options, Position, StackProtector};
use psicc_middle::ir::{self, Loc, Module};

/// How far to take a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Object,
    Assembly,
    /// The machine IR after register allocation.
    Mir,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Artifact {
    /// A relocatable ELF file.
    Object(Vec<u8>),
    /// Text for the GNU assembler. It is also the answer to [`Goal::Object`] when the module has
    /// inline assembly that only that assembler understands.
    Assembly(String),
    Mir(String),
}

/// Why a function could not be compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub function: String,
    /// The instruction at fault, if one is.
    pub loc: Loc,
    pub message: String,
    /// The fault is psicc's and not the program's.
    pub is_internal: bool,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "in function '{}': {}", self.function, self.message)
    }
}

impl std::error::Error for Error {}

/// Compiles a module whose functions are tidy, on the threads of the current `rayon` pool. The result
/// does not depend on how many there are.
pub fn compile(module: Module, options: &Options, goal: Goal) -> Result<Artifact, Error> {
    match module.target {
        ir::Target::X86_64 => pipeline::compile(&x86_64::X86_64, module, options, goal),
        ir::Target::St231 => st231::compile(module, options, goal),
    }
}
