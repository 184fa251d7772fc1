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
mod report;
mod results;
mod run;
mod validate;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use manifest::Benchmark;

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

#[derive(clap::Args)]
struct Selection {
    /// Only these benchmarks; `kernels` and `programs` stand for all of either kind
    names: Vec<String>,
    /// Take the benchmarks from this manifest instead of the project's own; may be repeated
    #[arg(long = "manifest", value_name = "FILE.toml")]
    manifests: Vec<PathBuf>,
}

impl Selection {
    /// `usual` names the suites that are taken when nothing is asked for.
    fn benchmarks(&self, usual: &[&str]) -> Outcome<Vec<Benchmark>> {
        let own = ["kernels.toml", "programs.toml"].map(own_manifest);
        let mut unknown: Vec<&String> = self.names.iter().collect();
        let mut chosen: Vec<Benchmark> = Vec::new();
        for path in if self.manifests.is_empty() { &own[..] } else { &self.manifests } {
            for benchmark in manifest::load(path)? {
                let suite = &*benchmark.suite;
                let is_usual =
                    self.names.is_empty() && (!self.manifests.is_empty() || usual.contains(&suite));
                let is_named = |name: &String| *name == benchmark.name || *name == suite;
                unknown.retain(|name| !is_named(name));
                if chosen.iter().any(|earlier| earlier.name == benchmark.name) {
                    return Err(format!("two benchmarks are called {:?}", benchmark.name));
                }
                if is_usual || self.names.iter().any(is_named) {
                    chosen.push(benchmark);
                }
            }
        }
        unknown.first().map_or(Ok(chosen), |name| Err(format!("there is no benchmark called {name:?}")))
    }
}

/// The project's manifests are in the tree that holds this program or, failing that, where it was built.
fn own_manifest(name: &str) -> PathBuf {
    let program = std::env::current_exe().unwrap_or_default();
    let mut beside = program.ancestors().map(|folder| folder.join("benchmarks").join(name));
    beside.find(|path| path.exists()).unwrap_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join(name))
}

/// A bar on a terminal, and elsewhere a line for each step.
struct Progress(ProgressBar);

impl Progress {
    fn new(steps: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
            .expect("the template is valid");
        Self(ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear))
    }

    fn begin(&self, step: &str) {
        self.0.set_message(report::escape_controls(step));
        self.0.inc(1);
        if self.0.is_hidden() {
            eprintln!("[{}/{}] {}", self.0.position(), self.0.length().unwrap_or(0), self.0.message());
        }
    }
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
