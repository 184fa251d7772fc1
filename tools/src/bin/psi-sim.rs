//! `psi-sim`, the ST231 simulator.

use std::alloc::System;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: psicc::OrExit<System> = psicc::OrExit(System);

fn main() -> ExitCode {
    ExitCode::from(psicc::sim::main(std::env::args_os()))
}
