//! The pragmas that change what C code means, named as in `pragmas`.
//!
//! The preprocessor passes an honoured one on to the parser, among the tokens. It drops a harmless
//! one, and itself reports one that is idle or refused.

use super::{Row, harmless, honoured, refused};

pub const ROWS: &[Row] = &[
    honoured("pack", "language/layout.c"),
    honoured("weak redefine_extname GCC.visibility", "language/attributes.c"),
    harmless(
        "STDC.* GCC.optimize GCC.target GCC.push_options GCC.pop_options GCC.reset_options",
        "the command line sets the options of every function",
    ),
    harmless("GCC.unroll GCC.ivdep GCC.novector", "they are hints about speed"),
    refused("scalar_storage_order", "every scalar is little-endian"),
];

/// The pragmas in whose operands macros are replaced.
pub const WITH_MACROS: &[&str] = &["GCC.unroll"];
