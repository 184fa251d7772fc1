//! The headers and the ST231 C library that psicc carries inside it.
//!
//! They are part of the program, so an installed psicc needs no folder beside it.

/// A table of the name and text of each of the given files in a folder of this crate.
macro_rules! embed {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name)))),*]
    };
}

/// The headers that belong to the compiler rather than to a C library, for every target.
pub const FREESTANDING_HEADERS: &[(&str, &str)] = embed!("include":
    "float.h", "iso646.h", "limits.h", "stdalign.h", "stdarg.h", "stdatomic.h", "stdbit.h",
    "stdbool.h", "stdckdint.h", "stddef.h", "stdint.h", "stdnoreturn.h", "tgmath.h",
);

/// The headers of the ST231's C library.
pub const ST231_HEADERS: &[(&str, &str)] = embed!("st231/include":
    "alloca.h", "assert.h", "complex.h", "ctype.h", "errno.h", "fcntl.h", "fenv.h", "inttypes.h", "locale.h",
    "malloc.h", "math.h", "memory.h", "setjmp.h", "signal.h", "stdio.h", "stdlib.h", "string.h", "strings.h",
    "sys/stat.h", "sys/time.h", "sys/times.h", "sys/types.h", "time.h", "unistd.h", "utime.h", "wchar.h",
);

/// The sources of that library, and the headers that are private to it.
pub const ST231_SOURCES: &[(&str, &str)] = embed!("st231/src":
    "internal.h", "math/complex.c", "math/derived.c", "math/exact.h", "math/exact_double.c",
    "math/exact_single.c", "math/exponential.c", "math/other_types.c", "math/special.c",
    "math/trigonometry.c", "math/wide.c", "math/wide.h", "stdio/conversion.h", "stdio/errors.c",
    "stdio/file.c", "stdio/lines.c", "stdio/print_double.c", "stdio/printf.c", "stdio/scanf.c",
    "stdio/stream.c", "stdio/stream.h", "stdlib/decimal.c", "stdlib/decimal.h", "stdlib/integers.c",
    "stdlib/malloc.c", "stdlib/random.c", "stdlib/sort.c", "stdlib/strtod.c", "stdlib/strtol.c",
    "string/bsd.c", "string/ctype.c", "string/memory.c", "string/string.c", "support/arithmetic.h",
    "support/bits.c", "support/complex.c", "support/divide.c", "support/double.c", "support/format.h",
    "support/single.c", "system/calendar.c", "system/clock.c", "system/environment.c", "system/files.c",
    "system/options.c", "system/start.c", "system/status.c",
);

/// The intrinsics of x86-64, and the interface of its unwinder.
pub const X86_64_HEADERS: &[(&str, &str)] = embed!("x86_64/include":
    "cpuid.h", "emmintrin.h", "immintrin.h", "mm_malloc.h", "mmintrin.h", "unwind.h", "x86intrin.h",
    "xmmintrin.h",
);
