//! A second name for `psicc`, for build scripts that take any name with "icc" in it for Intel's compiler.

use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let compiler = std::env::current_exe().unwrap_or_default().with_file_name("psicc");
    let error = Command::new(&compiler).args(std::env::args_os().skip(1)).exec();
    eprintln!("psi-cc: error: cannot run '{}': {error}", compiler.display());
    ExitCode::FAILURE
}
