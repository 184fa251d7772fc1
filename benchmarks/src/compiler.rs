//! The compilers under test. A compiler is a command line, so each set of flags counts as one.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::Outcome;
use crate::manifest::Target;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Compiler {
    pub(crate) name: String,
    pub(crate) command: Vec<String>,
    /// The first line that it prints for `--version`.
    pub(crate) version: String,
    pub(crate) target: Target,
}

impl Compiler {
    /// From `COMMAND` or `NAME=COMMAND`. The compiler itself is asked for its version and its target.
    pub(crate) fn describe(specification: &str) -> Outcome<Self> {
        let named = specification.split_once('=').filter(|(name, _)| !name.contains([' ', '/']));
        let (name, line) = named.unwrap_or((specification, specification));
        let mut command = shlex::split(line)
            .filter(|words| !words.is_empty())
            .ok_or_else(|| format!("{line:?} is not a command"))?;
        command[0] = locate(&command[0]).display().to_string();
        let ask = |question| {
            let answer =
                Command::new(&command[0]).args(&command[1..]).arg(question).stdin(Stdio::null()).output();
            let answer = answer.map_err(|error| format!("cannot run {}: {error}", command[0]))?;
            Outcome::Ok(String::from_utf8_lossy(&answer.stdout).lines().next().map(str::to_owned))
        };
        let version = ask("--version")?.or(ask("-v")?).unwrap_or_else(|| "unknown".into());
        let is_st231 = ask("-dumpmachine")?.unwrap_or_else(|| line.to_owned()).contains("st231");
        Ok(Self {
            name: name.into(),
            command,
            version,
            target: if is_st231 { Target::St231 } else { Target::X86_64 },
        })
    }

    /// gcc, which is the baseline, then psicc, and clang and tcc where they are installed.
    pub(crate) fn usual() -> Outcome<Vec<Self>> {
        let installed = |specification: String| Self::describe(&specification).ok();
        let clangs =
            ["clang".to_owned()].into_iter().chain((11..=30).rev().map(|version| format!("clang-{version}")));
        let clang = clangs.map(|name| name + " -O2").find_map(installed);
        let compilers =
            [installed("gcc -O2".into()), Some(Self::describe("psicc -O2")?), clang, installed("tcc".into())];
        Ok(compilers.into_iter().flatten().collect())
    }
}

/// Prefers the programs that were built together with this one to those on the path. A relative path is made
/// absolute, as builds run in folders of their own.
pub(crate) fn locate(program: &str) -> PathBuf {
    let found = match program.contains('/') {
        true => std::path::absolute(program).ok(),
        false => std::env::current_exe().ok().map(|own| own.with_file_name(program)),
    };
    found
        .filter(|path| path.exists() && (program.starts_with("psi") || program.contains('/')))
        .unwrap_or(program.into())
}
