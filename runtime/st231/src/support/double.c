/* Soft float for `double`, which is also `long double`, under libgcc's names. fast.h says how. Sums are in
 * double_sum.S. */
#include "fast.h"

enum { UNIT = 1 << 20, BIAS = 1023 };
#define SIGN_AND_EXPONENT 0xfff00000u

INLINE uint32_t high(uint64_t bits) {
    return (uint32_t)(bits >> 32);
}

INLINE uint64_t pair(uint32_t high, uint32_t low) {
    return (uint64_t)high << 32 | low;
}

INLINE double from_bits(uint64_t bits) {
    return (union { uint64_t bits; double value; }){.bits = bits}.value;
}

/* Of 53 bits. */
INLINE uint64_t significand_of(uint64_t bits) {
    return pair((high(bits) & (UNIT - 1)) | UNIT, (uint32_t)bits);
}

/* The first 32 of those. */
INLINE uint32_t top_of(uint64_t bits) {
    return high(bits) << 11 | TOP | (uint32_t)bits >> 21;
}

/* `extra` has the bits that come after the last of `low`. A tie is rounded up, and then made even. */
INLINE double rounded(uint32_t head, uint32_t low, uint32_t extra) {
    uint64_t sum = pair(head, low) + (extra >> 31);
    return from_bits(pair(high(sum), (uint32_t)sum & ~(extra == TOP)));
}

/* One significand is moved up so far that the result's bits fall in the upper two words of the product. */
double __muldf3(double x, double y) {
    uint64_t a = bits_of_double(x), b = bits_of_double(y);
    if (rarely(!are_moderate(high(a), high(b), UNIT)))
        return __general_muldf(x, y);
    uint32_t a1 = high(significand_of(a)), a0 = (uint32_t)a, b1 = top_of(b), b0 = (uint32_t)b << 11;
    uint64_t first = (uint64_t)a1 * b0 + high_product(a0, b0), second = (uint64_t)a0 * b1 + (uint32_t)first;
    uint64_t product = (uint64_t)a1 * b1 + high(first) + high(second);
    uint32_t top = high(product), low = (uint32_t)product, extra = (uint32_t)second | (a0 * b0 != 0);
    uint32_t head = (high(a) & SIGN_AND_EXPONENT) + (high(b) & SIGN_AND_EXPONENT) - BIAS * UNIT;
    int is_full = top >= UNIT;
    return rounded(is_full ? head + top : 2 * top + (head - UNIT) + (low >> 31), is_full ? low : 2 * low + (extra >> 31),
                   is_full ? extra : extra << 1);
}

/* Two steps of long division give 57 bits after the point, too low by less than 14. That is within half a unit, so
 * the nearest number is the estimate or the next, and no quotient is a tie. Remainders are small, and so can be
 * worked out in the low 64 bits alone. */
double __divdf3(double x, double y) {
    uint64_t a = bits_of_double(x), b = bits_of_double(y), dividend = significand_of(a), divisor = significand_of(b);
    if (rarely(!are_moderate(high(a), high(b), UNIT)))
        return __general_divdf(x, y);
    uint32_t reciprocal = reciprocal_of_top(top_of(b));
    int is_less = dividend < divisor;
    dividend = is_less ? dividend << 1 : dividend;
    uint32_t first = high_product((uint32_t)(dividend >> 22), reciprocal);
    uint64_t rest = (dividend << 30) - first * divisor;
    uint32_t second = high_product((uint32_t)(rest >> 25), reciprocal);
    uint32_t is_above_midpoint = high((second >> 4 | 1) * divisor - (rest << 23)) >> 31;
    uint32_t head = (high(a) & SIGN_AND_EXPONENT) - (high(b) & SIGN_AND_EXPONENT) + (BIAS - 1 - is_less) * UNIT;
    return from_bits(pair(head + (first >> 10), first << 22) + ((second >> 5) + is_above_midpoint));
}

INLINE uint32_t magnitudes(double x, double y) {
    uint64_t a = bits_of_double(x), b = bits_of_double(y);
    return larger_of(2 * high(a) + ((uint32_t)a != 0), 2 * high(b) + ((uint32_t)b != 0));
}

INLINE int differ(double a, double b) {
    return bits_of_double(a) != bits_of_double(b);
}

INLINE int is_less(double x, double y) {
    int64_t a = bits_of_double(x), b = bits_of_double(y);
    return (int32_t)(high(a) & high(b)) < 0 ? b < a : a < b;
}

COMPARISONS(df, double, 0xffe00000u)

INLINE double from_integer(uint32_t sign, uint32_t magnitude) {
    int zeros = __builtin_clz(magnitude | 1);
    uint32_t head = sign + (BIAS + 30 - zeros) * UNIT + (magnitude << zeros >> 11);
    return from_bits(pair(magnitude ? head : 0, magnitude << zeros << 21));
}

double __floatsidf(int32_t value) {
    return from_integer(value & TOP, value < 0 ? -(uint32_t)value : (uint32_t)value);
}

double __floatunsidf(uint32_t value) {
    return from_integer(0, value);
}

int32_t __fixdfsi(double value) {
    uint64_t bits = bits_of_double(value);
    return to_signed(high(bits), (int)(high(bits) << 1 >> 21) - BIAS, top_of(bits));
}

uint32_t __fixunsdfsi(double value) {
    uint64_t bits = bits_of_double(value);
    return to_unsigned(high(bits), (int)(high(bits) << 1 >> 21) - BIAS, top_of(bits));
}
