/* Division, soft float and the exact functions of math.h, against the host's hardware. */
#include <math.h>

#include "random.h"

static void integers(uint64_t a, uint64_t b) {
    uint32_t small_a = (uint32_t)a, small_b = (uint32_t)b;
    NOTE(b ? a / b : 0);
    NOTE(b ? a % b : 0);
    NOTE(b && ~b ? (int64_t)a / (int64_t)b : 0);
    NOTE(b && ~b ? (int64_t)a % (int64_t)b : 0);
    NOTE(small_b ? small_a / small_b : 0);
    NOTE(small_b ? small_a % small_b : 0);
    NOTE(small_b && ~small_b ? (int32_t)small_a / (int32_t)small_b : 0);
    NOTE(small_b && ~small_b ? (int32_t)small_a % (int32_t)small_b : 0);
    NOTE(a * b ^ a << (b & 63) ^ a >> (b >> 6 & 63) ^ (uint64_t)((int64_t)a >> (b >> 12 & 63)));
    NOTE(__builtin_popcountll(a) + 64 * (a ? __builtin_ctzll(a) + 64 * __builtin_clzll(a) : 0));
    NOTE_REAL((float)a);
    NOTE_REAL((float)(int64_t)a);
    NOTE_REAL((float)small_a);
    NOTE_REAL((float)(int32_t)small_a);
    NOTE_REAL((double)a);
    NOTE_REAL((double)(int64_t)a);
    NOTE_REAL((double)small_a - (int32_t)small_b);
}

#define ORDER(a, b) ((a < b) | (a <= b) << 1 | (a == b) << 2 | (a != b) << 3 | (a > b) << 4 | (a >= b) << 5)

static void floats(float a, float b, float c) {
    NOTE_REAL(a + b);
    NOTE_REAL(a - b);
    NOTE_REAL(a * b);
    NOTE_REAL(a / b);
    NOTE(ORDER(a, b) | ORDER(a, -a) << 6 | isunordered(a, b) << 12);
    NOTE(fabsf(a) < 0x1p31f ? (int32_t)a : 0);
    NOTE(fabsf(a) < 0x1p63f ? (int64_t)a : 0);
    NOTE(a > -1 && a < 0x1p32f ? (uint32_t)a : 0);
    NOTE(a > -1 && a < 0x1p64f ? (uint64_t)a : 0);
    NOTE_REAL(sqrtf(a));
    NOTE_REAL(fmodf(a, b));
    NOTE_REAL(fmaf(a, b, c));
    NOTE_REAL(fmaf(a, b, -(a * b)));
    NOTE_REAL(floorf(a / 4));
    NOTE_REAL(rintf(a / 4));
    NOTE_REAL(nextafterf(a, b));
}

static void doubles(double a, double b, double c) {
    int exponent;
    NOTE_REAL(a + b);
    NOTE_REAL(a - b);
    NOTE_REAL(a * b);
    NOTE_REAL(a / b);
    NOTE_REAL((float)a);
    NOTE_REAL((float)(a * 0x1p-170));
    NOTE(ORDER(a, b) | ORDER(a, -a) << 6 | isunordered(a, b) << 12);
    NOTE(fabs(a) < 0x1p31 ? (int32_t)a : 0);
    NOTE(fabs(a) < 0x1p63 ? (int64_t)a : 0);
    NOTE(a > -1 && a < 0x1p32 ? (uint32_t)a : 0);
    NOTE(a > -1 && a < 0x1p64 ? (uint64_t)a : 0);
    NOTE_REAL(sqrt(a));
    NOTE_REAL(fmod(a, b));
    NOTE_REAL(fabs(remainder(a, b)));
    NOTE_REAL(fma(a, b, c));
    NOTE_REAL(fma(a, b, -(a * b)));
    NOTE_REAL(floor(a / 4));
    NOTE_REAL(ceil(a / 4));
    NOTE_REAL(trunc(a / 4));
    NOTE_REAL(round(a / 4));
    NOTE_REAL(rint(a / 4));
    NOTE_REAL(modf(a, &c));
    NOTE_REAL(logb(a));
    NOTE_REAL(frexp(a, &exponent));
    NOTE(isfinite(a) ? exponent : 0);
    NOTE_REAL(ldexp(a, random_below(4400) - 2200));
}

int main(int argc, char **argv) {
    for (int left = case_count(argc, argv); left > 0; left--) {
        uint64_t first = random_pattern(), second = random_pattern();
        float x = random_float(), y = random_float(), z = random_float();
        double a = random_double(), b = random_double(), c = random_double();
        integers(first, second);
        floats(x, y, z);
        doubles(a, b, c);
    }
    print_digests();
    return 0;
}
