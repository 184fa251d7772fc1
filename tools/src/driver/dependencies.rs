//! The `make` rule of `-M` and its family.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use psicc_frontend::preprocess::Dependency;

use super::command::{Command, STANDARD_STREAM, Stage, local_name};
use super::{Outcome, files};

const LINE_WIDTH: usize = 76;

#[derive(Default)]
pub(super) struct DependencyOptions {
    pub(super) is_wanted: bool,
    /// `-M` and `-MM`, as against `-MD` and `-MMD`.
    pub(super) replaces_output: bool,
    pub(super) lists_system_headers: bool,
    /// `-MP`.
    pub(super) has_phony_targets: bool,
    /// `-MF`.
    pub(super) file: Option<PathBuf>,
    /// `-MT` and `-MQ`, as they are to be written.
    pub(super) targets: Vec<Vec<u8>>,
}

/// Writes the rule for `source`, if one is wanted.
pub(super) fn write(command: &Command, source: &Path, headers: &[Dependency]) -> Outcome {
    let options = &command.dependencies;
    if !options.is_wanted {
        return Ok(());
    }
    let word = |path: &Path| quote(path.strip_prefix(".").unwrap_or(path).as_os_str());
    let mut rule = match &command.output {
        _ if !options.targets.is_empty() => options.targets.join(&b' '),
        Some(output) if command.stage != Stage::Preprocess => word(output),
        _ => word(&local_name(source, "o")),
    };
    rule.push(b':');

    let listed = headers.iter().filter(|header| options.lists_system_headers || !header.is_system);
    let headers: Vec<Vec<u8>> = listed.map(|header| word(&header.path)).collect();
    let mut line_start = 0;
    for name in (source != "<stdin>").then(|| word(source)).iter().chain(&headers) {
        if rule.len() - line_start + name.len() > LINE_WIDTH {
            rule.extend(b" \\\n");
            line_start = rule.len();
        }
        rule.push(b' ');
        rule.extend(name);
    }
    rule.push(b'\n');
    for header in headers.iter().filter(|_| options.has_phony_targets) {
        rule.extend(header.iter().chain(b":\n"));
    }

    let path = match (&options.file, &command.output) {
        (Some(file), _) => file.clone(),
        (None, output) if options.replaces_output => output.clone().unwrap_or(STANDARD_STREAM.into()),
        (None, Some(output)) => output.with_extension("d"),
        (None, None) => local_name(source, "d"),
    };
    files::write_output(&path, &rule)
}

/// A file name as `make` must read it.
pub(super) fn quote(name: &OsStr) -> Vec<u8> {
    let mut quoted = Vec::new();
    for &byte in name.as_bytes() {
        match byte {
            b' ' | b'\t' => {
                // Backslashes mean themselves except before a blank, where they count in pairs.
                let backslashes = quoted.iter().rev().take_while(|&&earlier| earlier == b'\\').count();
                quoted.resize(quoted.len() + backslashes + 1, b'\\');
            }
            b'#' => quoted.push(b'\\'),
            b'$' => quoted.push(b'$'),
            _ => {}
        }
        quoted.push(byte);
    }
    quoted
}
