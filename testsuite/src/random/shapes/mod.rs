//! The families of shapes. Each is a file and a row here.
//!
//! A family writes one *part* of a program: definitions at file scope, and the statements that call them and
//! put what they compute into the digest. Most add their own kinds of places and statements to the scope and
//! leave the rest to `statements`, so that every feature meets every form of control flow.

mod allocators;
mod assembly;
mod batches;
mod borders;
mod calls;
mod carries;
mod checksums;
mod cleanups;
mod codecs;
mod columns;
mod control;
mod conventions;
mod counts;
mod effective_types;
mod float_exceptions;
mod floats;
mod helpers;
mod jumps;
mod loops;
mod may_alias;
mod nests;
mod pipelines;
mod records;
mod restrict;
mod stack;
mod strings;
mod unions;
mod varargs;
mod vectors;

use super::writer::Writer;

/// What a part needs of the thing that runs it. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Needs {
    Interpreter,
    /// A machine, for `setjmp`, `va_start` or assembly.
    Machine,
    /// Floating-point exception flags and traps.
    FloatEnvironment,
}

pub(crate) struct Family {
    pub(crate) name: &'static str,
    /// Its share of the parts.
    pub(crate) weight: u32,
    pub(crate) needs: Needs,
    /// What a file with any of its parts starts with.
    pub(crate) prelude: &'static str,
    pub(crate) write: fn(&mut Writer) -> String,
}

impl Family {
    const fn new(name: &'static str, weight: u32, write: fn(&mut Writer) -> String) -> Family {
        Family { name, weight, needs: Needs::Interpreter, prelude: "", write }
    }

    const fn needing(self, needs: Needs) -> Family {
        Family { needs, ..self }
    }

    const fn with_prelude(self, prelude: &'static str) -> Family {
        Family { prelude, ..self }
    }
}

pub(crate) const FAMILIES: &[Family] = &[
    control::FAMILY,
    allocators::FAMILY,
    assembly::FAMILY,
    batches::FAMILY,
    borders::FAMILY,
    calls::FAMILY,
    carries::FAMILY,
    checksums::FAMILY,
    cleanups::FAMILY,
    codecs::FAMILY,
    columns::FAMILY,
    conventions::FAMILY,
    counts::FAMILY,
    effective_types::FAMILY,
    float_exceptions::FAMILY,
    floats::FAMILY,
    helpers::FAMILY,
    jumps::FAMILY,
    loops::FAMILY,
    may_alias::FAMILY,
    nests::FAMILY,
    pipelines::FAMILY,
    records::FAMILY,
    restrict::FAMILY,
    stack::FAMILY,
    strings::FAMILY,
    unions::FAMILY,
    varargs::FAMILY,
    vectors::FAMILY,
];
