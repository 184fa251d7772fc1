// Signed overflow is read from the processor's flag.
// run: -O0
// run: -O2
// emit: -O2 -S
// check: sum:
// check: j{{n?o}}
// check: difference:
// check: set{{n?o}}
#include <limits.h>
#define KEEP __attribute__((noipa))
KEEP long fail(void) { return -1; }
KEEP long sum(long a, long b) { return __builtin_add_overflow(a, b, &a) ? fail() : a; }
KEEP int difference(int a, int b) { return __builtin_sub_overflow(a, b, &a); }
KEEP long product(long a, long b) { long c; return __builtin_mul_overflow(a, b, &c) ? 7 : c; }
KEEP int tripled(int a) { return __builtin_mul_overflow(a, 3, &a); }
KEEP int stepped(signed char a) { return __builtin_add_overflow(a, (signed char)1, &a); }
int main(void) {
    return sum(2, 3) != 5 || sum(LONG_MAX, 1) != -1 || difference(-1, INT_MAX) || !difference(0, INT_MIN)
        || product(1L << 32, 1L << 31) != 7 || product(-(1L << 32), 1L << 31) != LONG_MIN
        || tripled(INT_MAX / 3) || !tripled(INT_MAX / 3 + 1) || stepped(126) || !stepped(127);
}
