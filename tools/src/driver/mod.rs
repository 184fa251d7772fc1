//! The `psicc` program: gcc's command line, carried out.
//!
//! `flags` turns the arguments into a [`Command`]. Each input is then taken as far as the command
//! says (`compile`), and the objects go to the linker (`link`). Everything that reaches the disk
//! goes through `files`, which sees to it that a failure or a signal leaves nothing half made.

mod command;
mod compile;
mod crash;
mod dependencies;
mod files;
mod flags;
mod link;
mod queries;
mod st231;
mod subprocess;
mod threads;
mod toolchain;

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitCode;

use psicc_frontend::diagnostics::describe_io_error;

use command::{Command, Input, Operand, Stage};
use files::Temporary;

/// Why a command stopped short.
#[derive(Debug)]
enum Failure {
    /// The user has been told already.
    Reported,
    Message(String),
}

type Outcome<T = ()> = Result<T, Failure>;

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Message(message)
    }
}

impl Failure {
    fn io(action: &str, path: &Path, error: &io::Error) -> Failure {
        Failure::Message(format!("cannot {action} '{}': {}", path.display(), describe_io_error(error)))
    }

    fn report(self) {
        if let Failure::Message(message) = self {
            tell(&format!("psicc: error: {message}\n"));
        }
    }
}

/// Writes to the standard error, in one piece so that parallel jobs do not mix their messages.
fn tell(text: &str) {
    // There is nowhere left to complain if this fails.
    _ = io::stderr().write_all(text.as_bytes());
}

/// Runs `psicc` with the arguments of this process.
pub fn main() -> ExitCode {
    threads::join_jobserver();
    crash::report_panics();
    files::clean_up_on_signals();
    match flags::parse(std::env::args_os().skip(1).collect()).and_then(|command| carry_out(&command)) {
        Ok(status) => ExitCode::from(status),
        Err(failure) => {
            failure.report();
            ExitCode::FAILURE
        }
    }
}

fn carry_out(command: &Command) -> Outcome<u8> {
    if queries::answer(command)? {
        return Ok(0);
    }
    command.check_files()?;

    let mut objects = Vec::new();
    let mut linker_operands: Vec<OsString> = Vec::new();
    let mut has_failed = false;
    for operand in &command.operands {
        match operand {
            Operand::Linker(argument) => linker_operands.push(argument.clone()),
            Operand::File(input) => match build(command, input, &mut objects) {
                Ok(object) => linker_operands.extend(object),
                // The other files may have errors of their own to show.
                Err(failure) => {
                    failure.report();
                    has_failed = true;
                }
            },
        }
    }
    compile::report_figures(command)?;
    if has_failed {
        return Err(Failure::Reported);
    }
    if command.stage != Stage::Link || linker_operands.is_empty() {
        return Ok(0);
    }
    match &command.run_arguments {
        Some(arguments) => link_and_run(command, &linker_operands, arguments),
        None => link::link(command, &linker_operands, command.output.as_deref().unwrap_or("a.out".as_ref()))
            .and(Ok(0)),
    }
}

/// Takes one input to the command's last stage, and gives what the linker is to read for it.
fn build(command: &Command, input: &Input, temporaries: &mut Vec<Temporary>) -> Outcome<Option<OsString>> {
    let Some(language) = input.language else {
        if command.stage != Stage::Link {
            tell(&format!(
                "psicc: warning: '{}' is unused because nothing is linked\n",
                input.path.display()
            ));
        }
        return Ok(Some(input.path.clone().into()));
    };
    let Some(bytes) = threads::on_large_stack(|| compile::compile_file(command, &input.path, language))??
    else {
        return Ok(None);
    };
    match command.destination(input) {
        Some(path) => {
            files::write_output(&path, &bytes)?;
            Ok(language.gives_object().then(|| path.into()))
        }
        None => {
            let object = temporaries.push_mut(Temporary::holding(&input.path, "o", &bytes)?);
            Ok(Some(object.path().into()))
        }
    }
}

/// `--run`: the program's exit status, in the shell's form if a signal ended it.
fn link_and_run(command: &Command, linker_operands: &[OsString], arguments: &[OsString]) -> Outcome<u8> {
    let scratch = Temporary::holding("program".as_ref(), "out", &[])?;
    let program = Path::new(".").join(command.output.as_deref().unwrap_or(scratch.path()));
    link::link(command, linker_operands, &program)?;
    if command.settings.frontend.target == psicc_middle::ir::Target::St231 {
        let simulator = ["psi-sim".into(), program.into_os_string()];
        return Ok(crate::sim::main(simulator.into_iter().chain(arguments.iter().cloned())));
    }
    let status = std::process::Command::new(&program).args(arguments).status();
    let status = status.map_err(|error| Failure::io("run", &program, &error))?;
    Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as u8)
}
