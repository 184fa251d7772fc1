/* What single.c, double.c and double_sum.S have in common.
 *
 * Their routines take normal numbers whose result is sure to be normal, in straight code that fills the machine's
 * bundles. They leave the rest to general.h, by a branch that is decided while the work goes on. A `head` is the
 * word of a number that has its sign and its exponent. */
#include "reciprocal.h"

#define TOP 0x80000000u

float __general_addsf(float a, float b), __general_mulsf(float a, float b), __general_divsf(float a, float b);
double __general_muldf(double a, double b), __general_divdf(double a, double b);
float __general_truncdf(double value);
double __general_extendsf(float value);

INLINE uint32_t larger_of(uint32_t a, uint32_t b) {
    return a < b ? b : a;
}

INLINE uint32_t smaller_of(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

/* Whether both exponents are in the middle half of their range, where no product or quotient leaves it. `unit`
 * is the lowest bit of the exponent in a head. */
INLINE int are_moderate(uint32_t a_head, uint32_t b_head, uint32_t unit) {
    return larger_of(2 * a_head - (TOP >> 1), 2 * b_head - (TOP >> 1)) < TOP - 4 * unit;
}

/* The whole part of `significand` times two to the `exponent` less 31. C leaves the case of too large a number
 * undefined; here it gives the nearest integer of the type. */
INLINE uint32_t to_unsigned(uint32_t head, int exponent, uint32_t significand) {
    uint32_t whole = exponent > 31 ? UINT32_MAX : significand >> ((31 - exponent) & 31);
    return (int32_t)(head | exponent) < 0 ? 0 : whole;
}

INLINE int32_t to_signed(uint32_t head, int exponent, uint32_t significand) {
    uint32_t whole = significand >> ((31 - exponent) & 31), sign = (int32_t)head >> 31;
    uint32_t otherwise = exponent < 0 ? 0 : INT32_MAX ^ sign;
    return (unsigned)exponent < 31 ? (whole ^ sign) - sign : otherwise;
}

/* libgcc's comparisons give a number whose relation to zero is that of the operands if the condition holds, and
 * is not if it fails. `is_less` may take -0 for less than 0, and may say anything of a NaN. `magnitudes` is zero
 * if both are zeros, and above `infinite` if either is a NaN. */
#define COMPARISONS(format, real, infinite) \
    int __unord##format##2(real a, real b) { \
        return magnitudes(a, b) > infinite; \
    } \
    int __ne##format##2(real a, real b) { \
        return (differ(a, b) & (magnitudes(a, b) != 0)) | (magnitudes(a, b) > infinite); \
    } \
    int __eq##format##2(real a, real b) __attribute__((alias("__ne" #format "2"))); \
    int __lt##format##2(real a, real b) { \
        return magnitudes(a, b) - 1 < infinite ? -is_less(a, b) : 0; \
    } \
    int __gt##format##2(real a, real b) { \
        return magnitudes(a, b) - 1 < infinite ? is_less(b, a) : 0; \
    } \
    int __le##format##2(real a, real b) { \
        return magnitudes(a, b) - 1 < infinite ? is_less(b, a) : magnitudes(a, b) != 0; \
    } \
    int __ge##format##2(real a, real b) { \
        return magnitudes(a, b) - 1 < infinite ? -is_less(a, b) : -(magnitudes(a, b) != 0); \
    }
