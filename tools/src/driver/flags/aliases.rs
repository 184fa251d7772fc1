//! gcc's long names for its flags.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

/// `--long` is the short flag. `--long=VALUE` and `--long VALUE` give it a value, if it takes one.
const ALIASES: &[(&str, &str)] = &[
    ("--all-warnings", "-Wall"),
    ("--ansi", "-ansi"),
    ("--assemble", "-S"),
    ("--comments", "-C"),
    ("--compile", "-c"),
    ("--debug", "-g"),
    ("--define-macro", "-D"),
    ("--extra-warnings", "-Wextra"),
    ("--imacros", "-imacros"),
    ("--include", "-include"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--language", "-x"),
    ("--library-directory", "-L"),
    ("--no-line-commands", "-P"),
    ("--no-standard-includes", "-nostdinc"),
    ("--no-warnings", "-w"),
    ("--optimize", "-O"),
    ("--output", "-o"),
    ("--pedantic", "-pedantic"),
    ("--pedantic-errors", "-pedantic-errors"),
    ("--preprocess", "-E"),
    ("--save-temps", "-save-temps"),
    ("--shared", "-shared"),
    ("--static", "-static"),
    ("--trace-includes", "-H"),
    ("--traditional-cpp", "-traditional-cpp"),
    ("--trigraphs", "-trigraphs"),
    ("--undefine-macro", "-U"),
    ("--verbose", "-v"),
];

/// `argument` with its short name.
pub(super) fn shorten(argument: OsString) -> OsString {
    let mut parts = argument.as_bytes().splitn(2, |&byte| byte == b'=');
    let (name, value) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    match ALIASES.iter().find(|alias| alias.0.as_bytes() == name) {
        Some((_, short)) => OsString::from_iter([short.as_ref(), OsStr::from_bytes(value)]),
        None => argument,
    }
}
