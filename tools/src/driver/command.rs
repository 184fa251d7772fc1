//! What a command line asks for, and the names of the files that follow from it.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use psicc_frontend::preprocess::Listing;
use psicc_middle::stats::Stats;

use super::dependencies::DependencyOptions;
use super::link::LinkOptions;
use super::lto::LtoOptions;
use super::queries::Query;
use super::target::Platform;
use super::toolchain::{Toolchain, environment_paths};
use super::{Failure, Outcome};

/// The name that stands for the standard input or output.
pub(super) const STANDARD_STREAM: &str = "-";

/// The assembler's flags that ask for what psicc's own objects are like anyway.
const USUAL_ASSEMBLER_FLAGS: &[&str] = &["--noexecstack", "--64", "--fatal-warnings", "--no-warn", "-W"];

/// Where to stop. Of several such flags the earliest stage wins, as in gcc.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Preprocess,
    Check,
    Ir,
    Mir,
    Assembly,
    Object,
    #[default]
    Link,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    C,
    Header,
    Preprocessed,
    Assembly,
    AssemblyWithDirectives,
    Ir,
}

/// Each language with its name for `-x` and its file name extensions.
pub(super) const LANGUAGES: &[(Language, &str, &[&str])] = &[
    (Language::C, "c", &["c"]),
    (Language::Header, "c-header", &["h"]),
    (Language::Preprocessed, "cpp-output", &["i"]),
    (Language::Assembly, "assembler", &["s"]),
    (Language::AssemblyWithDirectives, "assembler-with-cpp", &["S", "sx"]),
    (Language::Ir, "ir", &["ir"]),
];

impl Language {
    pub(super) fn gives_object(self) -> bool {
        self != Language::Header
    }
}

pub(super) struct Input {
    pub(super) path: PathBuf,
    /// None for a file that only the linker reads.
    pub(super) language: Option<Language>,
}

/// The linker cares about the order of files, libraries and its own flags, so they share a list.
pub(super) enum Operand {
    File(Input),
    Linker(OsString),
}

/// The options of the three stages of the compiler.
#[derive(Clone)]
pub(super) struct Settings {
    pub(super) frontend: psicc_frontend::options::Options,
    pub(super) middle: psicc_middle::pipeline::Options,
    pub(super) backend: psicc_backend::Options,
    /// The passes of `-Rpass=`.
    pub(super) remarks: Vec<String>,
    /// The passes of `-Rpass-missed=`.
    pub(super) missed_remarks: Vec<String>,
    /// `-fthreads=`.
    pub(super) threads: Option<usize>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            frontend: psicc_frontend::options::Options::new(Default::default()),
            middle: Default::default(),
            backend: psicc_backend::Options::new(Default::default()),
            remarks: Vec::new(),
            missed_remarks: Vec::new(),
            threads: None,
        }
    }
}

#[derive(Default)]
pub(super) struct Command {
    pub(super) stage: Stage,
    pub(super) operands: Vec<Operand>,
    pub(super) output: Option<PathBuf>,
    pub(super) settings: Settings,
    pub(super) listing: Listing,
    pub(super) dependencies: DependencyOptions,
    pub(super) assembler_flags: Vec<OsString>,
    pub(super) coverage: super::coverage::CoverageOptions,
    pub(super) link: LinkOptions,
    pub(super) lto: LtoOptions,
    pub(super) toolchain: Toolchain,
    /// What to say about the flags that have no effect.
    pub(super) idle_flags: Vec<String>,
    pub(super) queries: Vec<Query>,
    /// `--run`, with the arguments after `--`.
    pub(super) run_arguments: Option<Vec<OsString>>,
    pub(super) stats_file: Option<PathBuf>,
    pub(super) reports_time: bool,
    /// `-gsplit-dwarf`.
    pub(super) splits_debug: bool,
    pub(super) saves_temporaries: bool,
    /// `-v`: show the programs that are run.
    pub(super) is_verbose: bool,
    /// `-###`: show them, but do nothing.
    pub(super) is_dry_run: bool,
}

impl Command {
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::File(input) => Some(input),
            Operand::Linker(_) => None,
        })
    }

    pub(super) fn platform(&self) -> &'static Platform {
        Platform::of(self.settings.frontend.target)
    }

    /// The folders of libraries and start-up files that exist, in order of search. Those of `-L` come before.
    pub(super) fn library_folders(&self) -> Outcome<Vec<PathBuf>> {
        let chosen = self.toolchain.prefixes.iter().cloned().chain(environment_paths("LIBRARY_PATH"));
        let system = (self.platform().library_folders)(&self.toolchain)?;
        Ok(chosen.chain(system).filter(|folder| folder.is_dir()).collect())
    }

    pub(super) fn linker(&self) -> PathBuf {
        match &self.link.linker {
            Some(path) if path.contains('/') => path.into(),
            Some(name) => self.toolchain.program(&format!("ld.{name}")),
            None => self.toolchain.program("ld"),
        }
    }

    /// Whether `-Wa,` asks for something that only a run of the assembler gives, such as a listing.
    pub(super) fn needs_assembler(&self) -> bool {
        let changes_nothing = |flag: &OsString| USUAL_ASSEMBLER_FLAGS.iter().any(|usual| flag == usual);
        !self.assembler_flags.iter().all(changes_nothing)
    }

    /// Where figures go, if any are wanted.
    pub(super) fn stats(&self) -> Option<&Stats> {
        self.settings.middle.inspection.stats.as_deref()
    }

    /// Where the result for `input` goes. Nowhere lasting, if only the linker wants it.
    pub(super) fn destination(&self, input: &Input) -> Option<PathBuf> {
        let extension = match self.stage {
            Stage::Preprocess | Stage::Check | Stage::Ir | Stage::Mir => {
                return Some(self.output.clone().unwrap_or(STANDARD_STREAM.into()));
            }
            _ if input.language == Some(Language::Header) => {
                return Some(self.output.clone().unwrap_or(input.path.with_added_extension("gch")));
            }
            Stage::Link => return self.saves_temporaries.then(|| self.side_file(&input.path, "o")),
            Stage::Assembly => "s",
            Stage::Object => "o",
        };
        Some(self.output.clone().unwrap_or_else(|| local_name(&input.path, extension)))
    }

    /// The name of a by-product of `input`: beside the object and named after it, as in gcc.
    pub(super) fn side_file(&self, input: &Path, extension: &str) -> PathBuf {
        match &self.output {
            Some(output) if self.stage == Stage::Link => output.with_file_name(local_name(input, extension)),
            Some(output) if output != STANDARD_STREAM => output.with_extension(extension),
            _ => local_name(input, extension),
        }
    }

    /// Refuses, before anything is written, a command whose files make no sense.
    pub(super) fn check_files(&self) -> Outcome {
        if self.operands.is_empty() || self.stage != Stage::Link && self.inputs().next().is_none() {
            return Err("no input files".into());
        }
        let source_count = self.inputs().filter(|input| input.language.is_some()).count();
        if self.output.is_some() && source_count > 1 && !matches!(self.stage, Stage::Link | Stage::Check) {
            return Err("'-o' cannot name the output of several files with '-c', '-S' or '-E'".into());
        }
        if self.is_dry_run {
            return Ok(());
        }
        let identity = |file: std::fs::Metadata| file.is_file().then(|| (file.dev(), file.ino()));
        let named = [&self.output, &self.dependencies.file, &self.stats_file].into_iter().flatten().cloned();
        // Assembly text is not compiled to assembly text.
        let is_compiled = |input: &&Input| match input.language {
            Some(Language::Assembly) => self.stage >= Stage::Object,
            language => language.is_some(),
        };
        let implied = self.inputs().filter(is_compiled).filter_map(|input| self.destination(input));
        let outputs: Vec<_> =
            named.chain(implied).filter_map(|path| identity(path.metadata().ok()?)).collect();
        for Input { path, .. } in self.inputs().filter(|input| input.path != *STANDARD_STREAM) {
            let file = path.metadata().map_err(|error| Failure::io("read", path, &error))?;
            if identity(file).is_some_and(|file| outputs.contains(&file)) {
                return Err(format!("input file '{}' is the same as the output file", path.display()).into());
            }
        }
        Ok(())
    }
}

/// The name of `input` in the working directory, with another extension.
pub(super) fn local_name(input: &Path, extension: &str) -> PathBuf {
    Path::new(input.file_stem().unwrap_or(OsStr::new("out"))).with_added_extension(extension)
}
