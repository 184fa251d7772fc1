/* The functions of math.h whose results are exact or correctly rounded, for one format, on its bits. */
#include <errno.h>
#include <math.h>

#include "../support/format.h"

real LIBRARY(fabs)(real x) {
    return from_bits(magnitude_of(x));
}

real LIBRARY(copysign)(real x, real sign) {
    return from_bits(magnitude_of(x) | sign_of(sign));
}

real LIBRARY(nextafter)(real from, real towards) {
    if (is_nan(from) || is_nan(towards))
        return invalid(from, towards);
    if (from == towards)
        return towards;
    if (magnitude_of(from) == 0)
        return from_bits(sign_of(towards) | 1);
    return from_bits((from < towards) == !sign_of(from) ? bits_of(from) + 1 : bits_of(from) - 1);
}

real LIBRARY(nexttoward)(real from, long double towards) {
    return LIBRARY(nextafter)(from, from < towards ? INFINITY : from > towards ? -INFINITY : (real)towards);
}

enum rounding { TOWARDS_ZERO, AWAY_FROM_ZERO, HALF_AWAY, HALF_EVEN };

static real to_integer(real x, enum rounding rounding) {
    word magnitude = magnitude_of(x), one = (word)BIAS << FRACTION_BITS, one_half = one - HIDDEN;
    int exponent = (int)(magnitude >> FRACTION_BITS) - BIAS;
    if (exponent >= FRACTION_BITS)
        return x;
    if (exponent < 0) {
        word least_to_round_up[] = {one, 1, one_half, one_half + 1};
        return from_bits(sign_of(x) | (magnitude >= least_to_round_up[rounding] ? one : 0));
    }
    word unit = HIDDEN >> exponent;
    word increments[] = {0, unit - 1, unit / 2, unit / 2 - !(magnitude & unit)};
    return from_bits((bits_of(x) + increments[rounding]) & -unit);
}

real LIBRARY(trunc)(real x) {
    return to_integer(x, TOWARDS_ZERO);
}

real LIBRARY(floor)(real x) {
    return to_integer(x, sign_of(x) ? AWAY_FROM_ZERO : TOWARDS_ZERO);
}

real LIBRARY(ceil)(real x) {
    return to_integer(x, sign_of(x) ? TOWARDS_ZERO : AWAY_FROM_ZERO);
}

real LIBRARY(round)(real x) {
    return to_integer(x, HALF_AWAY);
}

real LIBRARY(rint)(real x) {
    return to_integer(x, HALF_EVEN);
}

real LIBRARY(frexp)(real x, int *exponent) {
    *exponent = 0;
    if (is_special(x))
        return x;
    word significand = unpack(x, exponent);
    *exponent -= BIAS - 1;
    return pack(sign_of(x), BIAS - 1, significand);
}

real LIBRARY(ldexp)(real x, int power) {
    enum { ENOUGH = 4 * BIAS };
    if (is_special(x))
        return x;
    int exponent;
    word significand = unpack(x, &exponent);
    real result = pack(sign_of(x), exponent + (power > ENOUGH ? ENOUGH : power < -ENOUGH ? -ENOUGH : power), significand);
    if (is_special(result))
        errno = ERANGE;
    return result;
}

real LIBRARY(fmod)(real x, real y) {
    if (is_nan(x) || is_nan(y))
        return invalid(x, y);
    if (magnitude_of(x) == INFINITE || magnitude_of(y) == 0) {
        errno = EDOM;
        return invalid(x, y);
    }
    if (magnitude_of(x) < magnitude_of(y))
        return x;
    int x_exponent, y_exponent;
    word rest = unpack(x, &x_exponent), divisor = unpack(y, &y_exponent);
    for (; x_exponent > y_exponent; x_exponent--)
        rest = (rest >= divisor ? rest - divisor : rest) << 1;
    rest = rest >= divisor ? rest - divisor : rest;
    return rest == 0 ? from_bits(sign_of(x)) : normalise(sign_of(x), y_exponent, rest);
}

/* One bit of the root at a time. `rest` is what the square still lacks, scaled up as the bits get smaller. */
/* One over the root of `x`, a fraction of 32 bits that is at least a quarter. The result has 30 bits after the
 * point, of which 28 are right: a parabola gives five, and each step of Newton's method doubles them. */
static inline uint32_t inverse_root(uint32_t x) {
    uint32_t y = 2867749000u - high_product(x, 3527564000u) + high_product(high_product(x, x), 1759326000u);
    for (int step = 0; step < 3; step++) {
        int32_t error = (int32_t)(-((uint64_t)high_product(x, y) * y) >> 28);
        y += (uint32_t)((int64_t)(int32_t)(y >> 1) * error >> 32);
    }
    return y;
}

real LIBRARY(sqrt)(real x) {
    if (sign_of(x) && magnitude_of(x) != 0 && !is_nan(x)) {
        errno = EDOM;
        return from_bits(NOT_A_NUMBER);
    }
    if (is_special(x))
        return x;
    int exponent;
    word square = unpack(x, &exponent);
    square <<= (exponent - BIAS) & 1;
    uint32_t top = (uint32_t)(square >> (WIDTH - 32)), inverse = inverse_root(top), estimate = high_product(top, inverse);
#if WIDTH == 32
    word root = estimate >> 6;
#else
    int32_t rest = (int32_t)((square - ((uint64_t)estimate * estimate << 4)) >> 9);
    word root = (((uint64_t)estimate << 27) + ((int64_t)rest * (int32_t)(inverse >> 2) >> 27)) >> 4;
#endif
    /* The nearest number is `root` or the next. The squares differ so little that their low words tell which. */
    word midpoint = 2 * root + 1, is_above = (midpoint * midpoint - (square << (2 * FRACTION_BITS + 4 - WIDTH))) >> (WIDTH - 1);
    return from_bits(((word)(((exponent - BIAS) >> 1) + BIAS - 1) << FRACTION_BITS) + root + is_above);
}

/* A term of a fused multiply-add, with a significand of two words. */
struct term {
    word sign, high, low;
    int exponent;
};

static void shift_term(struct term *term, int count) {
    if (count >= WIDTH) {
        term->low = shift_sticky(term->high, count - WIDTH) | (term->low != 0);
        term->high = 0;
    } else if (count > 0) {
        term->low = shift_sticky(term->low, count) | term->high << (WIDTH - count);
        term->high >>= count;
    }
}

static real add_terms(struct term x, struct term y) {
    int exponent = x.exponent > y.exponent ? x.exponent : y.exponent;
    shift_term(&x, exponent - x.exponent);
    shift_term(&y, exponent - y.exponent);
    int y_is_larger = y.high > x.high || (y.high == x.high && y.low > x.low);
    struct term sum = y_is_larger ? y : x, smaller = y_is_larger ? x : y;
    if (x.sign == y.sign) {
        sum.low += smaller.low;
        sum.high += smaller.high + (sum.low < smaller.low);
    } else {
        sum.high -= smaller.high + (sum.low < smaller.low);
        sum.low -= smaller.low;
    }
    if (sum.high == 0)
        return sum.low == 0 ? from_bits(0) : normalise(sum.sign, exponent - WIDTH, sum.low);
    int shift = leading_zeros(sum.high);
    word top = sum.high << shift | sum.low >> 1 >> (WIDTH - 1 - shift);
    return normalise(sum.sign, exponent - shift, top | (sum.low << shift != 0));
}

real LIBRARY(fma)(real a, real b, real c) {
    if (is_special(a) || is_special(b))
        return a * b + c;
    if (is_special(c))
        return magnitude_of(c) == 0 ? a * b : c;
    struct term product = {.sign = sign_of(a) ^ sign_of(b)}, addend = {.sign = sign_of(c)};
    int a_exponent, b_exponent;
    product.high = multiply_words(unpack(a, &a_exponent) << 1, unpack(b, &b_exponent), &product.low);
    product.exponent = a_exponent + b_exponent - BIAS + 1;
    addend.high = unpack(c, &addend.exponent);
    return add_terms(product, addend);
}
