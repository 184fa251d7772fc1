//! x86-64 Linux, with the system's C library, assembler and linker.

mod assemble;
mod folders;
mod link;
mod runtimes;
mod trial;

use std::str::FromStr;

use psicc_backend::{Options, Position, StackProtector};
use target_lexicon::{Architecture, Environment, OperatingSystem, Triple};

use super::{Macro, Platform};
use crate::driver::subprocess;

const TRIPLE: &str = "x86_64-linux-gnu";

/// What `-gz` is to the assembler and to the linker.
const COMPRESS_DEBUG: &str = "--compress-debug-sections=zlib";

/// How the flags begin whose promise is kept only here.
const OWN_FLAGS: &[&str] = &[
    "-m",
    "-fstack-protector",
    "-fstack-clash-protection",
    "-fcf-protection",
    "-fnon-call-exceptions",
    "-fzero-call-used-regs",
    "-fpatchable-function-entry",
];

pub(super) static PLATFORM: Platform = Platform {
    triple: TRIPLE,
    is_named,
    owns_flag,
    compiler_headers: psicc_runtime::X86_64_HEADERS,
    library_headers: &[],
    has_unwind_tables: true,
    code_macros,
    include_folders: folders::of_headers,
    library_folders: folders::of_libraries,
    gcov_version: runtimes::gcov_version,
    assemble: assemble::assemble,
    link: link::link,
    try_link: trial::try_link,
    run: subprocess::run_program,
};

fn is_named(name: &str) -> bool {
    Triple::from_str(name).is_ok_and(|triple| {
        (triple.architecture, triple.operating_system) == (Architecture::X86_64, OperatingSystem::Linux)
            && matches!(triple.environment, Environment::Gnu | Environment::Unknown)
    })
}

fn owns_flag(flag: &str) -> bool {
    let is_neutral = ["-mcpu=", "-mtune="].iter().any(|start| flag.starts_with(start))
        || ["=none", "=skip"].iter().any(|end| flag.ends_with(end));
    matches!(flag, "-p" | "-pg") || !is_neutral && OWN_FLAGS.iter().any(|start| flag.starts_with(start))
}

fn code_macros(options: &Options) -> Vec<Macro> {
    let position: &[_] = match options.position {
        Position::Fixed => &[],
        Position::Executable => &["__PIC__", "__pic__", "__PIE__", "__pie__"],
        Position::Shared => &["__PIC__", "__pic__"],
    };
    let protector = match options.stack_protector {
        StackProtector::None => None,
        StackProtector::Buffers => Some(("__SSP__", 1)),
        StackProtector::All => Some(("__SSP_ALL__", 2)),
        StackProtector::Strong => Some(("__SSP_STRONG__", 3)),
    };
    let control_flow = u8::from(options.protect_branches) + 2 * u8::from(options.protect_returns);
    let defined = position.iter().map(|&name| (name, 2)).chain(protector);
    defined
        .chain((control_flow != 0).then_some(("__CET__", control_flow)))
        .map(|(name, value)| (name, Some(value)))
        .chain(options.macros().map(|(name, is_defined)| (name, is_defined.then_some(1))))
        .collect()
}
