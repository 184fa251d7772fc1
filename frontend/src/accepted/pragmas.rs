//! The pragmas that the preprocessor obeys itself.
//!
//! A pragma's name is its first word. After `GCC`, `STDC` or `clang` it is the first two, joined by a dot.

use super::{Row, honoured};

pub const ROWS: &[Row] = &[
    honoured(
        "once push_macro pop_macro message GCC.poison GCC.system_header GCC.warning GCC.error",
        "preprocess/own-pragmas.sh",
    ),
    honoured("GCC.diagnostic", "diagnostics/pragma.c"),
    honoured("GCC.dependency", "driver/preprocessing.sh"),
];

/// The name of the pragma that begins with `words`.
pub fn name_of(words: &[&str]) -> String {
    match *words {
        [family @ ("GCC" | "STDC" | "clang"), word, ..] => format!("{family}.{word}"),
        [word, ..] => word.to_owned(),
        [] => String::new(),
    }
}
