//! What the driver needs to know of each target: its name, its headers, and how to assemble, link and run.
//!
//! [`Platform::of`] is the only place in the driver that picks among the targets.

mod st231;
mod x86_64;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use psicc_middle::ir::Target;

use super::Outcome;
use super::command::Command;
use super::findings::Findings;
use super::toolchain::Toolchain;

/// Headers inside psicc, by name and text.
pub(super) type Headers = &'static [(&'static str, &'static str)];

/// A name and its value, or no value if it is to be undefined.
pub(super) type Macro = (&'static str, Option<u8>);

pub(super) struct Platform {
    pub(super) triple: &'static str,
    /// Whether `--target=` with this value means it.
    is_named: fn(&str) -> bool,
    /// Whether a flag means something only here. The first platform that says so owns the flag.
    owns_flag: fn(&str) -> bool,
    /// The compiler's own headers, beyond those of every target.
    pub(super) compiler_headers: Headers,
    /// The C library's headers, if psicc brings the library.
    pub(super) library_headers: Headers,
    /// Whether functions have unwind tables unless a flag says otherwise.
    pub(super) has_unwind_tables: bool,
    /// The macros that tell a program about the back end's flags.
    pub(super) code_macros: fn(&psicc_backend::Options) -> Vec<Macro>,
    /// The system's folders of headers, which need not exist.
    pub(super) include_folders: fn(&Toolchain) -> Vec<PathBuf>,
    /// The system's folders of libraries and start-up files, in order of search.
    pub(super) library_folders: fn(&Toolchain) -> Outcome<Vec<PathBuf>>,
    /// The version of the system's gcov, as its files state it.
    pub(super) gcov_version: fn(&Command) -> Outcome<u32>,
    pub(super) assemble: Assembler,
    /// Links these operands into the file at this path.
    pub(super) link: fn(&Command, &[OsString], &Path) -> Outcome,
    /// Makes the trial link of these operands, in silence. Gives nothing if it fails.
    pub(super) try_link: fn(&Command, &[OsString]) -> Outcome<Option<Findings>>,
    /// Runs the program at this path with these arguments, and gives its exit status.
    pub(super) run: fn(&Path, &[OsString]) -> Outcome<u8>,
}

/// Makes an object of `text`, which came from the file at `path`. If it `is_source`, a debugger is to show
/// its own lines.
type Assembler = fn(&Command, path: &Path, text: &[u8], is_source: bool) -> Outcome<Vec<u8>>;

impl Platform {
    pub(super) fn of(target: Target) -> &'static Platform {
        match target {
            Target::X86_64 => &x86_64::PLATFORM,
            Target::St231 => &st231::PLATFORM,
        }
    }

    /// Refuses a flag that is for another target.
    pub(super) fn check_flag(&self, flag: &str) -> Result<(), String> {
        match Target::ALL.map(Platform::of).into_iter().find(|platform| (platform.owns_flag)(flag)) {
            Some(owner) if !(self.owns_flag)(flag) => {
                Err(format!("'{flag}' is only for '--target={}'", owner.triple))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn named(name: &str) -> Result<Target, String> {
    Target::ALL.into_iter().find(|&target| (Platform::of(target).is_named)(name)).ok_or_else(|| {
        let triples = Target::ALL.map(|target| Platform::of(target).triple);
        format!("unknown target '{name}': the targets are {}", triples.join(" and "))
    })
}
