//! The flags of link-time optimisation, and those that a module takes with it to the link.

use std::path::PathBuf;

/// A flag with one of these in it is not stored. It names a path, has done its work, or is about one run of psicc.
const NOT_STORED: &[&str] = &[
    "-flto",
    "-fno-lto",
    "fat-lto",
    "prefix-map",
    "-dir=",
    "list=",
    "profile-",
    "-fdiagnostics",
    "-Werror",
    "-pedantic-errors",
    "-fthreads",
    "-fstats",
    "-ftime-report",
    "-fstack-usage",
    "-fview",
    "-fdump",
];

/// The flags of a link that also hold for the units that it finishes, by how they begin. None changes what code means.
const PASSED_ON: &[&str] = &["-W", "-w", "-R", "-fdiagnostics", "-fverify", "-fdump-after", "-fdisable-pass"];

/// Code that is compiled with one of these has to stay under it, so it is not imported by a unit without it.
const BINDING: &[&str] = &[
    "stack-protector",
    "ssp-buffer-size",
    "stack-clash",
    "zero-call-used-regs",
    "-mindirect-branch",
    "sanitize",
    "stack-boundary",
    "stackrealign",
    "red-zone",
    "-mcpu=",
    "exceptions",
];

#[derive(Default)]
pub(in crate::driver) struct LtoOptions {
    /// `-flto` or `-fno-lto`, if either is given.
    pub(in crate::driver) is_on: Option<bool>,
    /// `-ffat-lto-objects`.
    pub(in crate::driver) is_fat: bool,
    /// `-fwhole-program`.
    pub(in crate::driver) is_whole_program: bool,
    /// `-flto=N`.
    pub(super) jobs: Option<usize>,
    /// `-flto-incremental=`.
    pub(super) cache_folder: Option<PathBuf>,
    pub(super) shuns_cache: bool,
    /// All the flags that say how to compile.
    pub(in crate::driver) flags: Vec<String>,
}

impl LtoOptions {
    /// Obeys a flag, and says whether it is one of these.
    pub(in crate::driver) fn apply_flag(&mut self, flag: &str) -> bool {
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("-flto", jobs) => (self.is_on, self.jobs) = (Some(true), jobs.parse().ok().filter(|&it| it > 0)),
            ("-fno-lto", _) => self.is_on = Some(false),
            ("-ffat-lto-objects" | "-fno-fat-lto-objects", _) => self.is_fat = !flag.starts_with("-fno-"),
            ("-fwhole-program" | "-fno-whole-program", _) => {
                self.is_whole_program = !flag.starts_with("-fno-")
            }
            ("-flto-incremental", folder) => {
                (self.cache_folder, self.shuns_cache) = (Some(folder.into()), false)
            }
            ("-fno-lto-incremental", _) => self.shuns_cache = true,
            _ => return false,
        }
        true
    }

    pub(super) fn stored_flags(&self) -> impl Iterator<Item = &String> {
        self.flags.iter().filter(|flag| !NOT_STORED.iter().any(|part| flag.contains(part)))
    }

    pub(super) fn passed_on_flags(&self) -> impl Iterator<Item = &String> {
        self.flags.iter().filter(|flag| PASSED_ON.iter().any(|start| flag.starts_with(start)))
    }
}

pub(super) fn is_binding(flag: &str) -> bool {
    !flag.starts_with("-W") && BINDING.iter().any(|part| flag.contains(part))
}
