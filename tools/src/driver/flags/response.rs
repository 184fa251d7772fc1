//! Response files: `@FILE` stands for the arguments in FILE, quoted by the GNU tools' rules.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use crate::driver::{Failure, Outcome};

/// More readings than this mean that a file names itself.
const MAX_FILES: usize = 2000;

pub(in crate::driver) fn expand(mut unread: Vec<OsString>) -> Outcome<Vec<OsString>> {
    let mut expanded = Vec::with_capacity(unread.len());
    let mut files_read = 0;
    unread.reverse();
    while let Some(argument) = unread.pop() {
        match argument.as_bytes() {
            b"--" => expanded.extend([argument].into_iter().chain(unread.drain(..).rev())),
            // As in gcc, an argument that names no file stands for itself.
            [b'@', name @ ..]
                if let path = Path::new(OsStr::from_bytes(name))
                    && path.exists() =>
            {
                files_read += 1;
                if files_read > MAX_FILES {
                    return Err(format!("the response file '{}' includes itself", path.display()).into());
                }
                let text = std::fs::read(path).map_err(|error| Failure::io("read", path, &error))?;
                unread.extend(split(&text).into_iter().rev());
            }
            _ => expanded.push(argument),
        }
    }
    Ok(expanded)
}

/// Unlike a shell's, a backslash escapes within both kinds of quote, and `#` begins no comment.
fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).iter().copied();
    while let Some(byte) = bytes.next() {
        if quote.is_none() && byte.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match byte {
            b'\\' => word.extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            b'"' | b'\'' if quote.is_none() => quote = Some(byte),
            _ => word.push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}
