//! `psi-bench`: builds benchmarks with any compilers, checks what they print, and says what they cost.
//!
//! `manifest` says what to build and `compiler` with what; `measure` builds and runs one benchmark, and
//! `results` is the record. Each subcommand has a module of its own.

mod compare;
mod compiler;
mod crates;
mod manifest;
mod measure;
mod papers;
mod process;
mod progress;
mod report;
mod results;
mod run;
mod selection;
mod validate;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

/// An error is a message for the user.
type Outcome<T = ()> = Result<T, String>;

/// Measures C compilers on benchmarks, on x86-64 and on the ST231 model.
#[derive(Parser)]
#[command(name = "psi-bench", version)]
enum Subcommand {
    /// Build, validate and time the benchmarks
    Run(run::Options),
    /// Set two results side by side, and say which differences are only noise
    Compare(compare::Options),
    /// Print results as a table, as CSV, as a web page or as one chart
    Report(report::Options),
    /// Repeat the experiments of the papers that the back end implements
    Papers(papers::Options),
}

fn read_text(path: &Path) -> Outcome<String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok(as_text(&bytes))
}

/// Bytes that are not UTF-8 are written as escapes, so that binary outputs which differ still do as text.
fn as_text(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

/// Writes to the standard output. A reader that has left, as `head` does, is no error.
fn print(text: &str) -> Outcome {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    let outcome = match Subcommand::try_parse() {
        Ok(Subcommand::Run(options)) => run::main(&options),
        Ok(Subcommand::Compare(options)) => compare::main(&options),
        Ok(Subcommand::Report(options)) => report::main(&options),
        Ok(Subcommand::Papers(options)) => papers::main(&options),
        Err(error) => Ok(error.print().is_ok() && !error.use_stderr()),
    };
    let succeeded = outcome.unwrap_or_else(|message| {
        eprintln!("psi-bench: error: {message}");
        false
    });
    ExitCode::from(u8::from(!succeeded))
}
