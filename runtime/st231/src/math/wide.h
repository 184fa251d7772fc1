/* The working numbers of the elementary functions: 64 bits of significand and an unbounded exponent.
 *
 * On a machine without floating point these cost no more than doubles do. Their eleven extra bits let a plain
 * Taylor series give a result that is nearly always the correctly rounded one. */
#ifndef WIDE_H
#define WIDE_H

#include <errno.h>
#include <math.h>

#include "../internal.h"

/* The magnitude is `significand` times two to the `exponent`. The top bit is set, unless it is zero. */
typedef struct {
    uint64_t significand;
    int exponent, is_negative;
} wide;

wide __wide_normalise(int is_negative, uint64_t magnitude, int exponent);
wide __wide_from(double finite);
/* Sets errno if the result overflows, or underflows to zero. */
double __wide_round(wide x);
wide __wide_add(wide a, wide b), __wide_multiply(wide a, wide b), __wide_divide(wide a, wide b);
wide __wide_sqrt(wide x), __wide_exp(wide x), __wide_log(wide positive);

/* 1 + x/(first ...) + x^2/(first ...) + ..., each denominator having `step` more factors than the last. */
wide __factorial_series(wide x, int first, int step, int terms);
/* 1 + x/3 + x^2/5 + ... */
wide __odd_series(wide x, int terms);

#define widen __wide_from
#define narrow __wide_round
#define add __wide_add
#define multiply __wide_multiply
#define divide __wide_divide
#define ONE ((wide){(uint64_t)1 << 63, -63, 0})

static inline wide negate(wide x) {
    x.is_negative = !x.is_negative;
    return x;
}

static inline wide subtract(wide a, wide b) {
    return add(a, negate(b));
}

static inline wide times_power_of_two(wide x, int power) {
    x.exponent += power;
    return x;
}

static inline wide from_int(int n) {
    return __wide_normalise(n < 0, n < 0 ? -(unsigned)n : (unsigned)n, 0);
}

/* Whether the magnitude is less than two to the `power`. */
static inline int is_below(wide x, int power) {
    return x.significand == 0 || x.exponent + 64 <= power;
}

static inline double domain_error(void) {
    errno = EDOM;
    return NAN;
}

static inline double pole(double sign) {
    errno = ERANGE;
    return copysign(HUGE_VAL, sign);
}

#endif
