//! What C means on one machine, beyond the layout of its data: the calling convention, `va_list`, the
//! constraints of inline assembly, and the machine's own builtins.
//!
//! Each target is a folder that implements [`Platform`], and [`platform`] is the only place in the front end
//! that picks among them. A platform only describes. Checking and lowering build the code.

mod assembly;
mod builtin;
mod convention;
mod st231;
mod x86_64;

use psicc_middle::ir::Target;

pub(crate) use assembly::{AsmSyntax, Constraint};
pub(crate) use builtin::{MachineBuiltin, ProcessorTest};
pub(crate) use convention::*;

use crate::types::Type;

pub(crate) struct Platform {
    pub(crate) convention: &'static dyn Convention,
    pub(crate) assembly: &'static dyn AsmSyntax,
    /// The machine's builtin of a name, which is given without `__builtin_`.
    pub(crate) builtin: fn(&str) -> Option<MachineBuiltin>,
    /// The names that gcc predefines for types.
    pub(crate) typedefs: &'static [(&'static str, Type)],
    /// Whether a frame starts with its caller's frame pointer, and then its return address.
    pub(crate) has_frame_chain: bool,
    pub(crate) has_square_root: bool,
    /// The C library's `setjmp` and `longjmp` that leave the signal mask alone.
    pub(crate) jump_functions: [&'static str; 2],
}

pub(crate) fn platform(target: Target) -> &'static Platform {
    match target {
        Target::X86_64 => &x86_64::PLATFORM,
        Target::St231 => &st231::PLATFORM,
    }
}
