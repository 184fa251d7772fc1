//! The ways in which a program is built and run, all of which must print the same.

use std::fmt;

use super::shapes::Needs;
use super::split::split;
use crate::sandbox::{Finished, Sandbox};

/// Contraction would make results differ among machines.
const COMMON_FLAGS: [&str; 2] = ["-w", "-ffp-contract=off"];

/// With `-flto`, a program is split into so many files.
const FILES: usize = 4;

const X86_64: &[&str] = &["-O0", "-O1", "-O2", "-O3", "-Os"];
const ST231: &[&str] = &["-O0", "-O1 -mcpu=st231x", "-O2", "-O2 -mcpu=st231x", "-O3", "-Os -mcpu=st231x"];
/// The interpreter stops at undefined behaviour, so it checks the generator at `-O0` and the passes at `-O2`.
const INTERPRETER: &[&str] = &["-O0", "-O2"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Platform {
    #[value(name = "x86-64")]
    X86_64,
    St231,
    Interpreter,
    /// Another compiler: the flags start with its name
    Other,
}

#[derive(Clone)]
pub(crate) struct Configuration {
    platform: Platform,
    flags: String,
}

impl Configuration {
    pub(crate) fn reference() -> Configuration {
        Configuration { platform: Platform::Other, flags: "gcc -O0".into() }
    }

    /// One for each of `flags` or, if there are none, for each of the usual ones.
    pub(crate) fn all(platform: Platform, flags: &[String]) -> Vec<Configuration> {
        let usual: &[&str] = match platform {
            Platform::X86_64 => X86_64,
            Platform::St231 => ST231,
            Platform::Interpreter => INTERPRETER,
            Platform::Other => &["gcc -O2"],
        };
        let flags =
            if flags.is_empty() { usual.iter().map(|&flags| flags.into()).collect() } else { flags.to_vec() };
        flags.into_iter().map(|flags| Configuration { platform, flags }).collect()
    }

    pub(crate) fn offers(&self) -> Needs {
        match self.platform {
            Platform::Interpreter => Needs::Interpreter,
            Platform::St231 => Needs::Machine,
            Platform::X86_64 | Platform::Other => Needs::FloatEnvironment,
        }
    }

    /// What the C file prints, or the first step that failed.
    pub(crate) fn output(&self, sandbox: &Sandbox, source: &str) -> Result<String, Failure> {
        let sources = if self.flags.contains("-flto") { split(source, FILES) } else { vec![source.into()] };
        let names: Vec<String> = (0..sources.len()).map(|index| format!("test{index}.c")).collect();
        for (name, text) in names.iter().zip(sources) {
            sandbox.write(name, text.as_bytes()).map_err(Failure::Build)?;
        }
        let mut flags = self.flags.split_whitespace();
        let (compiler, own_flags, run): (_, &[&str], &[&str]) = match self.platform {
            Platform::X86_64 => ("psicc", &["-fverify", "-lm"], &["./test"]),
            Platform::St231 => {
                ("psicc", &["-fverify", "--target=st231-elf"], &["psi-sim", "--perfect-caches", "test"])
            }
            Platform::Interpreter => {
                ("psicc", &["-fverify", "--emit=ir"], &["psi-opt", "--interpret", "test"])
            }
            Platform::Other => (flags.next().unwrap_or_default(), &["-lm"], &["./test"]),
        };
        let fixed = ["-o", "test"].iter().chain(&COMMON_FLAGS).chain(own_flags).copied();
        let arguments = names.iter().map(String::as_str).chain(fixed).chain(flags);
        succeeded(sandbox.execute(compiler, arguments)).map_err(Failure::Build)?;
        succeeded(sandbox.execute(run[0], &run[1..])).map_err(Failure::Run)
    }
}

fn succeeded(finished: Result<Finished, String>) -> Result<String, String> {
    let finished = finished?;
    if finished.status == 0 { Ok(finished.stdout) } else { Err(finished.complaint()) }
}

/// The options that name it on the command line.
impl fmt::Display for Configuration {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let platform = clap::ValueEnum::to_possible_value(&self.platform).expect("no platform is hidden");
        write!(out, "--on {} --flags '{}'", platform.get_name(), self.flags)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Build(String),
    Run(String),
    /// The digest of a part of this family is not the reference's.
    Differs(&'static str),
}

impl Failure {
    pub(crate) fn is_like(&self, other: &Failure) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Build(complaint) => write!(out, "the build fails with {complaint}"),
            Failure::Run(complaint) => write!(out, "the run fails with {complaint}"),
            Failure::Differs(family) => write!(out, "wrong result in a part of the family {family}"),
        }
    }
}
