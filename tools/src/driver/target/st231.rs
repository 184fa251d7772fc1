//! The ST231 without an operating system. psicc brings its C library, assembler, linker and simulator.

use std::ffi::OsString;
use std::path::Path;

use psicc_backend::Cpu;

use super::Platform;
use crate::driver::command::Command;
use crate::driver::{Outcome, st231};

pub(super) static PLATFORM: Platform = Platform {
    triple: "st231-elf",
    is_named: |name| matches!(name, "st231" | "st231-elf" | "st231-unknown-elf" | "st231-none-elf"),
    owns_flag: |flag| flag.starts_with("-mcpu="),
    compiler_headers: &[],
    library_headers: psicc_runtime::ST231_HEADERS,
    has_unwind_tables: false,
    code_macros: |options| Vec::from_iter((options.cpu == Cpu::St231x).then_some(("__st231x__", Some(1)))),
    include_folders: |_| Vec::new(),
    library_folders: |_| Ok(Vec::new()),
    gcov_version: |_| Err("the ST231's library cannot write counts for gcov".into()),
    assemble: st231::assemble,
    link,
    try_link: st231::try_link,
    run: simulate,
};

fn link(command: &Command, operands: &[OsString], output: &Path) -> Outcome {
    if command.link.specs.concerns_linker() {
        return Err("a spec file cannot change how psicc links for the ST231".into());
    }
    st231::link(command, operands, output)
}

fn simulate(program: &Path, arguments: &[OsString]) -> Outcome<u8> {
    let simulator = ["psi-sim".into(), program.into()];
    Ok(crate::sim::main(simulator.into_iter().chain(arguments.iter().cloned())))
}
