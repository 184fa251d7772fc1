//! The `psicc` program: gcc's command line, carried out.
//!
//! `flags` turns the arguments into a [`Command`]. Each input is then taken as far as the command
//! says (`compile`), and the objects go to the linker of their `target`. Everything that reaches the disk
//! goes through `files`, which sees to it that a failure or a signal leaves nothing half made.

mod cache;
mod command;
mod compile;
mod coverage;
mod crash;
mod dependencies;
mod files;
mod findings;
mod flags;
mod link;
mod linker_words;
mod lto;
mod messages;
mod queries;
mod specs;
mod st231;
mod subprocess;
mod target;
mod threads;
mod time_report;
mod toolchain;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use psicc_frontend::diagnostics::describe_io_error;

use crate::process;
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

impl From<&str> for Failure {
    fn from(message: &str) -> Failure {
        Failure::Message(message.to_owned())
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

fn warn(message: &str) {
    tell(&format!("psicc: warning: {message}\n"));
}

/// Runs `psicc` with the arguments of this process.
pub fn main() -> ExitCode {
    threads::join_jobserver();
    crash::report_panics();
    process::handle_signals();
    process::use_one_arena();
    process::set_subject("psicc", None);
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
    report_idle_flags(command)?;
    let is_scratch = command.run_arguments.is_some() && command.output.is_none();
    let scratch = is_scratch.then(|| Temporary::holding("program".as_ref(), "out", &[])).transpose()?;
    let program =
        command.output.as_deref().or(scratch.as_ref().map(Temporary::path)).unwrap_or("a.out".as_ref());

    let start = Instant::now();
    let built = build_all(command, program);
    report_figures(command, start.elapsed())?;
    match (built?, &command.run_arguments) {
        (true, Some(arguments)) if !command.is_dry_run => {
            (command.platform().run)(&Path::new(".").join(program), arguments)
        }
        _ => Ok(0),
    }
}

fn report_idle_flags(command: &Command) -> Outcome {
    let Some(label) = command.settings.frontend.warnings.label_of_idle_flag() else { return Ok(()) };
    command
        .idle_flags
        .iter()
        .for_each(|message| tell(&format!("psicc: {label}: {message} [-Wineffective]\n")));
    if label == "error" && !command.idle_flags.is_empty() { Err(Failure::Reported) } else { Ok(()) }
}

/// `-ftime-report` and `-fstats=`, for all inputs together.
fn report_figures(command: &Command, elapsed: Duration) -> Outcome {
    let Some(stats) = command.stats() else { return Ok(()) };
    if command.reports_time {
        tell(&time_report::render(stats, elapsed));
    }
    command.stats_file.iter().try_for_each(|path| files::write_output(path, stats.to_json().as_bytes()))
}

/// Builds every input and then, if the command goes so far, `program`. True if that was linked.
fn build_all(command: &Command, program: &Path) -> Outcome<bool> {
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
    if has_failed {
        return Err(Failure::Reported);
    }
    if let Some(view) = command.settings.middle.inspection.view.as_ref().filter(|view| !view.was_shown()) {
        warn(&format!("'-fview' has no page: no function '{}' was compiled", view.function));
    }
    let links = command.stage == Stage::Link && !linker_operands.is_empty();
    if links {
        process::set_subject("psicc", Some(program));
        lto::link(command, &linker_operands, program)?;
    }
    Ok(links)
}

/// Takes one input to the command's last stage, and gives what the linker is to read for it.
fn build(command: &Command, input: &Input, temporaries: &mut Vec<Temporary>) -> Outcome<Option<OsString>> {
    let Some(language) = input.language else {
        if command.stage != Stage::Link {
            warn(&format!("'{}' is unused because nothing is linked", input.path.display()));
        }
        return Ok(Some(input.path.clone().into()));
    };
    process::set_subject("psicc", Some(&input.path));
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
