//! The pragmas that change what C code means, named as in `pragmas`.
//!
//! The preprocessor passes an honoured one on to the parser, among the tokens. It drops a harmless
//! one, and itself reports one that is idle or refused.

use super::{Row, harmless, honoured, idle};

pub const ROWS: &[Row] = &[
    honoured("pack", "language/layout.c"),
    honoured("weak redefine_extname", "language/attributes.c"),
    honoured("GCC.visibility", "language/symbols.sh"),
    honoured(
        "GCC.optimize GCC.target GCC.push_options GCC.pop_options GCC.reset_options",
        "language/function-options.c",
    ),
    honoured("STDC.FENV_ACCESS STDC.FP_CONTRACT STDC.CX_LIMITED_RANGE", "language/float-flags.c"),
    honoured("GCC.unroll GCC.ivdep GCC.novector", "language/loop-pragmas.c"),
    honoured("STDC.FENV_ROUND", "x86_64/constant-rounding.c"),
    harmless("STDC.FENV_DEC_ROUND", "it bears only on decimal floats, which are refused"),
    idle("STDC.FLOAT_CONST_DECIMAL64", "there are no decimal floats"),
    idle("STDC.*", "the standard has no such pragma"),
    honoured("scalar_storage_order", "language/storage-order.c"),
];

/// Under `-fopenmp` or `-fopenmp-simd`. The parser has the table of the directives and their clauses.
pub(crate) const OPENMP: &[Row] = &[
    idle("omp.declare.simd", "it neither makes vector variants nor has them called"),
    honoured("omp", "openmp/flags.sh"),
];

/// The pragmas in whose operands macros are replaced.
pub const WITH_MACROS: &[&str] = &["GCC.unroll", "GCC.optimize", "GCC.target"];
