//! `psi-sim`, the ST231 simulator.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(psicc::sim::main(std::env::args_os()))
}
