//! The headers and the ST231 C library that psicc carries inside it.
//!
//! They are part of the program, so an installed psicc needs no folder beside it.
#![forbid(unsafe_code)]

/// A table of the name and text of each of the given files in a folder of this crate.
macro_rules! embed {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name)))),*]
    };
}

mod st231;

pub use st231::*;

/// The headers that belong to the compiler rather than to a C library, for every target.
pub const FREESTANDING_HEADERS: &[(&str, &str)] = embed!("include":
    "float.h", "iso646.h", "limits.h", "stdalign.h", "stdarg.h", "stdatomic.h", "stdbit.h",
    "stdbool.h", "stdckdint.h", "stddef.h", "stdint.h", "stdnoreturn.h", "tgmath.h",
);

/// The intrinsics of x86-64, and the interfaces of the libraries that come with libgcc.
pub const X86_64_HEADERS: &[(&str, &str)] = embed!("x86_64/include":
    "cet.h", "cpuid.h", "emmintrin.h", "immintrin.h", "mm_malloc.h", "mmintrin.h", "quadmath.h", "unwind.h",
    "nmmintrin.h", "pmmintrin.h", "smmintrin.h", "tmmintrin.h", "wmmintrin.h", "x86gprintrin.h", "x86intrin.h",
    "xmmintrin.h",
);
