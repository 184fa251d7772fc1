//! `--coverage`: names the two files of gcov, and writes the one with the notes.

use std::path::{Path, PathBuf};

use psicc_middle::instrument::Coverage;
use psicc_middle::ir::Module;

use super::command::{Command, Stage, local_name};
use super::{Outcome, files};

#[derive(Default)]
pub(super) struct CoverageOptions {
    /// `-fprofile-arcs`.
    pub(super) counts: bool,
    /// `-ftest-coverage`.
    pub(super) writes_notes: bool,
    pub(super) has_absolute_paths: bool,
    /// `-fprofile-update=`. Without it, counters are atomic under `-pthread`.
    pub(super) is_atomic: Option<bool>,
}

/// Instruments the module that was made of `input`, if the command asks for that.
pub(super) fn apply(command: &Command, input: &Path, module: &mut Module) -> Outcome {
    let CoverageOptions { counts, writes_notes, has_absolute_paths, is_atomic } = command.coverage;
    if !counts && !writes_notes {
        return Ok(());
    }
    let data_file = std::env::current_dir().unwrap_or_default().join(file_name(command, input, "gcda"));
    let coverage = Coverage {
        version: (command.platform().gcov_version)(command)?,
        data_file: counts.then_some(data_file),
        is_atomic: is_atomic.unwrap_or(command.link.uses_threads),
        has_absolute_paths,
    };
    let notes = coverage.apply(module);
    if writes_notes { files::write_output(&file_name(command, input, "gcno"), &notes) } else { Ok(()) }
}

/// As with gcc, a command that also links puts the program's name in front, unless that is its only source's.
fn file_name(command: &Command, input: &Path, extension: &str) -> PathBuf {
    let program = command.output.as_deref().unwrap_or(Path::new("a"));
    let is_namesake = command.inputs().count() == 1 && program.file_name() == input.file_stem();
    if command.stage != Stage::Link || is_namesake {
        return command.side_file(input, extension);
    }
    let mut name =
        if program.ends_with("a.out") { program.with_extension("") } else { program.into() }.into_os_string();
    name.extend(["-".as_ref(), local_name(input, extension).as_os_str()]);
    name.into()
}
