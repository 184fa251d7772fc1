//! Reads options from a linker's command line, in GNU ld's syntax.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

/// The linker's options whose value may be a file, but is neither an object nor a script that can name symbols.
pub(super) const NOT_INPUTS: &[&str] = &[
    "o",
    "Map",
    "version-script",
    "dynamic-list",
    "export-dynamic-symbol-list",
    "retain-symbols-file",
    "soname",
    "dependency-file",
    "just-symbols",
    "R",
    "symbol-ordering-file",
    "section-ordering-file",
];

/// An option of the linker without its one or two dashes.
pub(super) fn option_name(word: &OsStr) -> Option<&[u8]> {
    word.as_bytes().strip_prefix(b"--").or(word.as_bytes().strip_prefix(b"-"))
}

/// If the words begin with one of these options: its value, and how many words the two take.
pub(super) fn option_value<'a>(words: &'a [OsString], names: &[&str]) -> Option<(&'a OsStr, usize)> {
    let (option, has_one_dash) = (option_name(words.first()?)?, !words[0].as_bytes().starts_with(b"--"));
    names.iter().find_map(|name| match option.strip_prefix(name.as_bytes())? {
        [] => Some((&**words.get(1)?, 2)),
        [b'=', value @ ..] if name.len() > 1 => Some((OsStr::from_bytes(value), 1)),
        value => (name.len() == 1 && has_one_dash).then_some((OsStr::from_bytes(value), 1)),
    })
}

pub(super) fn values_of<'a>(words: &'a [OsString], names: &'a [&str]) -> impl Iterator<Item = &'a OsStr> {
    (0..words.len()).filter_map(|at| Some(option_value(&words[at..], names)?.0))
}
