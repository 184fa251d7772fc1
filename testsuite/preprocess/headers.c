// The compiler's own headers, hosted and freestanding, agree with the types that they describe.
// targets: x86_64-linux-gnu st231-elf
// compile: -Wall -Wextra -Wsystem-headers -ffreestanding
// compile: -std=c23
#include <float.h>
#include <iso646.h>
#include <limits.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdckdint.h>
#include <stddef.h>
#include <stdint.h>
#include <stdnoreturn.h>

#define HAS_TYPE(value, type) _Static_assert(_Generic(value, type: 1, default: 0), #value)
HAS_TYPE(sizeof 0, size_t);
HAS_TYPE((char *)0 - (char *)0, ptrdiff_t);
HAS_TYPE(L'x', wchar_t);
HAS_TYPE(SIZE_MAX, size_t);
HAS_TYPE(INT64_C(1), int64_t);
HAS_TYPE(UINT32_MAX, uint32_t);
HAS_TYPE(UINT8_MAX, int);
HAS_TYPE(LDBL_EPSILON, long double);
_Static_assert(SIZE_MAX == (size_t)-1 and ULONG_MAX == -1UL and LLONG_MIN < 0 and CHAR_MIN == -128, "limits");
_Static_assert(sizeof(intptr_t) == sizeof(void *) and alignof(max_align_t) == __BIGGEST_ALIGNMENT__, "sizes");
_Static_assert(1 + DBL_EPSILON > 1 and 1 + DBL_EPSILON / 2 == 1 and FLT_TRUE_MIN / 2 == 0, "floats");
