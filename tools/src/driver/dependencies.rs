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
    /// The flag went to the preprocessor alone, as with `-Wp,-MD,FILE`, and that does not know `-o`.
    pub(super) ignores_output: bool,
    /// The rule is added to what the file holds.
    appends: bool,
    omits_source: bool,
}

impl DependencyOptions {
    /// Obeys `DEPENDENCIES_OUTPUT` or `SUNPRO_DEPENDENCIES`, unless a flag asks for a rule. Each names a file,
    /// and perhaps after a blank a target.
    pub(super) fn read_environment(&mut self) {
        let variables = [("DEPENDENCIES_OUTPUT", false), ("SUNPRO_DEPENDENCIES", true)];
        let found = variables.into_iter().find_map(|(name, is_sun)| Some((std::env::var_os(name)?, is_sun)));
        let Some((value, is_sun)) = found.filter(|_| !self.is_wanted) else { return };
        let mut words = value.as_bytes().splitn(2, |&byte| byte == b' ');
        self.file = self.file.take().or(words.next().map(|file| OsStr::from_bytes(file).into()));
        self.targets.extend(words.map(Vec::from));
        (self.is_wanted, self.appends, self.ignores_output) = (true, true, true);
        (self.lists_system_headers, self.omits_source) = (is_sun, is_sun);
    }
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
        Some(output) if command.stage != Stage::Preprocess && !options.ignores_output => word(output),
        _ if source == STANDARD_STREAM => word(source),
        _ => word(&local_name(source, "o")),
    };
    rule.push(b':');

    let listed = headers.iter().filter(|header| options.lists_system_headers || !header.is_system);
    let headers: Vec<Vec<u8>> = listed.map(|header| word(&header.path)).collect();
    let mut line_start = 0;
    for name in
        (source != STANDARD_STREAM && !options.omits_source).then(|| word(source)).iter().chain(&headers)
    {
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
    if options.appends { files::append(&path, &rule) } else { files::write_output(&path, &rule) }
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
