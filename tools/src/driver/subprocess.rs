//! Running the system's assembler and linker, and the user's program.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Stdio;

use super::command::Command;
use super::{Failure, Outcome, tell};
use crate::process::{self, RunningChild, uninterrupted};

/// Runs `program`, whose `role` names it in messages, with `input` as its standard input.
pub(super) fn run(
    command: &Command,
    role: &str,
    program: &Path,
    arguments: &[OsString],
    input: Option<&[u8]>,
) -> Outcome {
    announce(command, program, arguments);
    if command.is_dry_run {
        return Ok(());
    }
    let stdin = if input.is_some() { Stdio::piped() } else { Stdio::inherit() };
    let spawned = uninterrupted(|| {
        let child = std::process::Command::new(program).args(arguments).stdin(stdin).spawn()?;
        Ok((RunningChild::new(child.id()), child))
    });
    let finished = spawned.and_then(|(_running, mut child)| {
        if let (Some(mut pipe), Some(input)) = (child.stdin.take(), input) {
            // A program that stops reading says why by its status.
            _ = pipe.write_all(input);
        }
        child.wait()
    });
    let status = finished.map_err(|error| Failure::io(&format!("run the {role}"), program, &error))?;
    match (status.code(), status.signal()) {
        (Some(0), _) => Ok(()),
        (Some(code), _) => {
            Err(format!("the {role} '{}' failed with status {code}", program.display()).into())
        }
        (None, signal) => {
            Err(format!("the {role} '{}' was killed by signal {}", program.display(), signal.unwrap_or(0))
                .into())
        }
    }
}

/// Runs `program` in silence, and gives what it wrote to its standard output. That is nothing if it cannot be run.
pub(super) fn listen(command: &Command, program: &Path, arguments: &[OsString]) -> Vec<u8> {
    announce(command, program, arguments);
    let mut invocation = std::process::Command::new(program);
    invocation.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    let spawned = uninterrupted(|| invocation.spawn().map(|child| (RunningChild::new(child.id()), child)));
    spawned.and_then(|(_running, child)| child.wait_with_output()).map(|it| it.stdout).unwrap_or_default()
}

fn announce(command: &Command, program: &Path, arguments: &[OsString]) {
    if command.is_verbose || command.is_dry_run {
        let words = [program.as_os_str()].into_iter().chain(arguments.iter().map(OsString::as_os_str));
        tell(&(words.map(|word| format!(" {}", shown(word))).collect::<String>() + "\n"));
    }
}

/// Runs the user's program, and gives its exit status, in the shell's form if a signal ended it.
pub(super) fn run_program(program: &Path, arguments: &[OsString]) -> Outcome<u8> {
    let mut invocation = std::process::Command::new(program);
    process::die_with_parent(invocation.args(arguments));
    let spawned =
        uninterrupted(|| invocation.spawn().inspect(|child| process::forward_signals_to(Some(child.id()))));
    let finished = spawned.and_then(|mut child| child.wait());
    process::forward_signals_to(None);
    let status = finished.map_err(|error| Failure::io("run", program, &error))?;
    Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as u8)
}

/// A word as a shell would take it.
fn shown(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain =
        !word.is_empty() && word.chars().all(|it| it.is_alphanumeric() || "+,-./:=@_".contains(it));
    if is_plain { word.into_owned() } else { shlex::try_quote(&word).unwrap_or_default().into_owned() }
}
