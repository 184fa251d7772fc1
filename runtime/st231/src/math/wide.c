/* Arithmetic on wide numbers, and the two kinds of series that all the elementary functions come down to. */
#include "wide.h"

wide __wide_normalise(int is_negative, uint64_t magnitude, int exponent) {
    int shift = magnitude ? leading_zeros_64(magnitude) : 0;
    return (wide){magnitude << shift, exponent - shift, is_negative};
}

wide __wide_from(double finite) {
    int exponent;
    uint64_t magnitude = split_double(finite, &exponent);
    return __wide_normalise((int)(bits_of_double(finite) >> 63), magnitude, exponent);
}

double __wide_round(wide x) {
    double result = __scaledf(x.is_negative, x.significand, x.exponent);
    if (isinf(result) || (result == 0 && x.significand != 0))
        errno = ERANGE;
    return result;
}

wide __wide_add(wide a, wide b) {
    if (a.significand == 0 || b.significand == 0)
        return a.significand ? a : b;
    int b_is_larger = b.exponent > a.exponent || (b.exponent == a.exponent && b.significand > a.significand);
    wide larger = b_is_larger ? b : a, smaller = b_is_larger ? a : b;
    int shift = larger.exponent - smaller.exponent;
    if (shift > 63)
        return larger;
    uint64_t addend = (smaller.significand >> shift) + (shift ? smaller.significand >> (shift - 1) & 1 : 0);
    if (a.is_negative != b.is_negative) {
        uint64_t difference = larger.significand - addend;
        return __wide_normalise(difference && larger.is_negative, difference, larger.exponent);
    }
    larger.significand += addend;
    if (larger.significand < addend)
        return (wide){larger.significand >> 1 | ONE.significand, larger.exponent + 1, larger.is_negative};
    return larger;
}

wide __wide_multiply(wide a, wide b) {
    uint64_t low, high = multiply_64(a.significand, b.significand, &low);
    wide product = {high, a.exponent + b.exponent + 64, a.is_negative != b.is_negative};
    if (high >> 63 == 0) {
        product.significand = high << 1 | low >> 63;
        product.exponent--;
        low <<= 1;
    }
    product.significand += low >> 63 && product.significand != UINT64_MAX;
    return product;
}

wide __wide_divide(wide a, wide b) {
    wide quotient = {0, a.exponent - b.exponent + 1, a.is_negative != b.is_negative};
    uint64_t rest = a.significand;
    for (int carry = 0; a.significand != 0 && quotient.significand >> 63 == 0; quotient.exponent--) {
        int fits = carry || rest >= b.significand;
        rest -= fits ? b.significand : 0;
        quotient.significand = quotient.significand << 1 | fits;
        carry = (int)(rest >> 63);
        rest <<= 1;
    }
    return quotient;
}

/* One step of Newton's method from the root as a double. */
wide __wide_sqrt(wide x) {
    if (x.significand == 0)
        return x;
    wide root = widen(sqrt(__scaledf(0, x.significand, x.exponent & 1)));
    root = times_power_of_two(root, x.exponent >> 1);
    return times_power_of_two(add(root, divide(x, root)), -1);
}

/* 2^64 over n. */
#define RECIPROCAL(n) UINT64_MAX / (n)
#define FIVE_RECIPROCALS(n) RECIPROCAL(n), RECIPROCAL(n + 1), RECIPROCAL(n + 2), RECIPROCAL(n + 3), RECIPROCAL(n + 4)

/* These have fewer than 64 good bits, but each only scales a term that is that much smaller. */
static wide reciprocal(int n) {
    static const uint64_t table[] = {
        FIVE_RECIPROCALS(1),  FIVE_RECIPROCALS(6),  FIVE_RECIPROCALS(11), FIVE_RECIPROCALS(16), FIVE_RECIPROCALS(21),
        FIVE_RECIPROCALS(26), FIVE_RECIPROCALS(31), FIVE_RECIPROCALS(36), FIVE_RECIPROCALS(41), FIVE_RECIPROCALS(46),
    };
    return __wide_normalise(0, table[n - 1], -64);
}

wide __factorial_series(wide x, int first, int step, int terms) {
    wide sum = ONE;
    for (int factor = first + step * (terms - 1); factor > first;) {
        sum = multiply(sum, x);
        for (int i = 0; i < step; i++)
            sum = multiply(sum, reciprocal(--factor));
        sum = add(ONE, sum);
    }
    return sum;
}

wide __odd_series(wide x, int terms) {
    wide sum = {0, 0, 0};
    for (int denominator = 2 * terms - 1; denominator > 1; denominator -= 2)
        sum = multiply(add(reciprocal(denominator), sum), x);
    return add(ONE, sum);
}
