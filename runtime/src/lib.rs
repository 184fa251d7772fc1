//! The headers and the ST231 C library that psicc carries inside it.
//!
//! They are part of the program, so an installed psicc needs no folder beside it.
#![forbid(unsafe_code)]

/// A table of the name and text of each of the given files in a folder of this crate. After a semicolon come the
/// stems of headers that only stand for `<immintrin.h>`, which programs probe for to learn what the compiler has.
macro_rules! embed {
    ($folder:literal: $($name:literal),* $(,)? $(; $($stem:literal)*)?) => {
        &[
            $(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name))),)*
            $($((concat!($stem, "intrin.h"), "#include <immintrin.h>\n"),)*)?
        ]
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
    "gcov.h", "sanitizer/asan_interface.h", "sanitizer/common_interface_defs.h", "sanitizer/lsan_interface.h",
    "sanitizer/tsan_interface.h",
    "cet.h", "cpuid.h", "emmintrin.h", "immintrin.h", "mm_malloc.h", "mmintrin.h", "omp.h", "quadmath.h", "unwind.h",
    "nmmintrin.h", "pmmintrin.h", "smmintrin.h", "tmmintrin.h", "wmmintrin.h", "x86gprintrin.h", "xmmintrin.h",
    "ammintrin.h", "x86intrin.h";
    "adx" "avx" "avx2" "avx512bitalg" "avx512bw" "avx512cd" "avx512dq" "avx512f" "avx512ifma" "avx512ifmavl"
    "avx512vbmi" "avx512vbmi2" "avx512vbmi2vl" "avx512vbmivl" "avx512vl" "avx512vlbw" "avx512vldq"
    "avx512vnni" "avx512vnnivl" "avx512vpopcntdq" "avx512vpopcntdqvl" "avxvnni" "bmi" "bmi2" "f16c" "fma"
    "gfni" "ia32" "lzcnt" "popcnt" "rdseed" "sha" "vaes" "vpclmulqdq" "rtm" "xsave"
);
