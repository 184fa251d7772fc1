//! The trial link of `-flto` with the system's linker, be that GNU ld, gold, lld or mold.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use object::{Object, ObjectSymbol, elf};

use super::link;
use crate::driver::command::Command;
use crate::driver::files::Temporary;
use crate::driver::findings::{Findings, read_file, relocatable_header, start_of, without_version};
use crate::driver::linker_words::{option_name, option_value};
use crate::driver::{Outcome, subprocess};

/// The linker is to name its inputs, keep every symbol, and overlook what only the real link has to get right.
const ADDED: [&str; 5] = [
    "--trace",
    "--no-gc-sections",
    "--noinhibit-exec",
    "--no-fatal-warnings",
    "--unresolved-symbols=ignore-all",
];

/// These options would keep symbols out of the result, or write files that are the real link's to write.
const DROPPED: [&str; 6] = ["s", "strip-all", "x", "discard-all", "M", "print-map"];
const DROPPED_WITH_VALUE: [&str; 4] = ["retain-symbols-file", "oformat", "Map", "dependency-file"];

pub(super) fn try_link(command: &Command, operands: &[OsString]) -> Outcome<Option<Findings>> {
    let output = Temporary::holding("trial".as_ref(), "out", &[])?;
    let mut arguments = trial_arguments(&link::arguments(command, operands, output.path())?);
    let mut findings = Findings::default();
    findings.note_arguments(&arguments, &[]);
    let _response_file = link::shorten(&mut arguments, output.path())?;
    let trace = subprocess::listen(command, &command.linker(), &arguments);

    let bytes = read_file(output.path());
    let Some(result) = object::File::parse(&*bytes).ok().filter(|it| it.symbol_table().is_some()) else {
        return Ok(None);
    };
    let defined = result.symbols().filter(|symbol| !symbol.is_undefined());
    findings.defined.extend(defined.filter_map(|it| Some((without_version(it.name().ok()?), it.size()))));
    findings.exported.extend(result.dynamic_symbols().filter_map(|it| it.name().ok()).map(without_version));
    let inputs: BTreeSet<&Path> = trace.split(|&byte| byte == b'\n').filter_map(traced_file).collect();
    if inputs.is_empty() {
        return Ok(None);
    }
    for path in inputs {
        // What a shared library needs of the program is among the dynamic symbols.
        let start = start_of(path);
        if !start.starts_with(&elf::ELFMAG) || relocatable_header(&*start).is_some() {
            findings.note_file(path, &read_file(path), &command.link.folders);
        }
    }
    Ok(Some(findings))
}

fn trial_arguments(mut real: &[OsString]) -> Vec<OsString> {
    let mut arguments = Vec::new();
    while let Some(word) = real.first() {
        let is_dropped = DROPPED.iter().any(|name| option_name(word) == Some(name.as_bytes()));
        let dropped = option_value(real, &DROPPED_WITH_VALUE).map(|it| it.1).or(is_dropped.then_some(1));
        arguments.extend(dropped.is_none().then(|| word.clone()));
        real = &real[dropped.unwrap_or(1)..];
    }
    arguments.extend(ADDED.map(OsString::from));
    arguments
}

/// The file in a line of `--trace`. A member of an archive is `FILE(MEMBER)` or `(FILE)MEMBER`.
fn traced_file(line: &[u8]) -> Option<&Path> {
    let line = line.strip_prefix(b"trace: ").unwrap_or(line);
    let brackets = (0..line.len()).filter_map(|at| match line[at] {
        b'(' => Some(&line[..at]),
        b')' => line[..at].strip_prefix(b"("),
        _ => None,
    });
    [line]
        .into_iter()
        .chain(brackets)
        .map(|name| Path::new(OsStr::from_bytes(name)))
        .find(|path| path.is_file())
}
