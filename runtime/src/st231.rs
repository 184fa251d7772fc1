//! The ST231's C library.

/// The headers of the ST231's C library.
pub const ST231_HEADERS: &[(&str, &str)] = embed!("st231/include":
    "alloca.h", "assert.h", "complex.h", "ctype.h", "errno.h", "fcntl.h", "fenv.h", "inttypes.h", "locale.h",
    "malloc.h", "math.h", "memory.h", "psi_sim.h", "setjmp.h", "signal.h", "stdio.h", "stdlib.h", "string.h", "strings.h",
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
    "string/bsd.c", "string/bytewise.S", "string/ctype.c", "string/memcpy.s", "string/memory.c",
    "string/memset.s", "string/string.c", "string/words.h", "support/atomic.c", "support/bits.c",
    "support/complex.c", "support/divide.S", "support/divide_wide.c", "support/double.c",
    "support/double_sum.S", "support/fast.h", "support/format.h", "support/general.h",
    "support/general_double.c", "support/general_single.c", "support/reciprocal.c", "support/reciprocal.h",
    "support/single.c", "support/undefined.c", "system/calendar.c", "system/clock.c", "system/environment.c", "system/exit.c",
    "system/files.c", "system/options.c", "system/region.c", "system/start.c", "system/status.c",
);
