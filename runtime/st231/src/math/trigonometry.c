/* The circular functions and their inverses. */
#include "wide.h"

static const wide HALF_PI = {0xc90fdaa22168c235, -63, 0};

/* The binary fraction of two over pi, far enough for the largest double. */
static const uint64_t TWO_OVER_PI[] = {
    0xa2f9836e4e441529, 0xfc2757d1f534ddc0, 0xdb6295993c439041, 0xfe5163abdebbc561, 0xb7246e3a424dd2e0,
    0x06492eea09d1921c, 0xfe1deb1cb129a73e, 0xe88235f52ebb4484, 0xe99c7026b45f7e41, 0x3991d639835339f4,
    0x9c845f8bbdf9283b, 0x1ff897ffde05980f, 0xef2f118b5a0a6d1f, 0x6d367ecf27cb09b7, 0x4f463f669e5fea2d,
    0x7527bac7ebe5f17b, 0x3d0739f78a5292ea, 0x6bfb5fb11f8d5d08, 0x56033046fc7b6bab,
};

/* The 64 bits of that fraction that follow the first `skipped`, which may be negative. */
static uint64_t fraction_bits(int skipped) {
    int index = skipped >> 6, shift = skipped & 63;
    uint64_t first = index < 0 ? 0 : TWO_OVER_PI[index], second = index < -1 ? 0 : TWO_OVER_PI[index + 1];
    return first << shift | second >> 1 >> (63 - shift);
}

/* Takes whole quarter turns off a magnitude, and leaves at most an eighth of a turn either way. As Payne and
 * Hanek showed, only a window of two over pi matters: the bits before it contribute whole turns. */
static wide reduce(double magnitude, unsigned *quarters) {
    *quarters = 0;
    if (magnitude < M_PI_4)
        return widen(magnitude);
    int exponent;
    uint64_t significand = split_double(magnitude, &exponent), ignored, low;
    uint64_t high = multiply_64(significand, fraction_bits(exponent + 62), &low);
    uint64_t carried = multiply_64(significand, fraction_bits(exponent + 126), &ignored);
    low += carried;
    high += significand * fraction_bits(exponent - 2) + (low < carried);

    /* The top two bits of high:low count quarter turns; the rest, taken as signed, is what remains. */
    int is_negative = high >> 61 & 1;
    *quarters = (unsigned)(high >> 62) + is_negative;
    high = (is_negative ? ~high : high) << 2 >> 2;
    wide rest = add(__wide_normalise(is_negative, high, -62), __wide_normalise(is_negative, is_negative ? ~low : low, -126));
    return multiply(rest, HALF_PI);
}

static wide sine_after(wide angle, unsigned quarters) {
    wide minus_square = negate(multiply(angle, angle));
    wide value = quarters & 1 ? __factorial_series(minus_square, 1, 2, 10)
                              : multiply(angle, __factorial_series(minus_square, 2, 2, 10));
    return quarters & 2 ? negate(value) : value;
}

enum circular { SINE, COSINE, TANGENT };

static double circular(double x, enum circular function) {
    if (!isfinite(x))
        return isnan(x) ? x : domain_error();
    unsigned quarters;
    wide angle = reduce(fabs(x), &quarters);
    wide value = sine_after(angle, quarters + (function == COSINE));
    if (function == TANGENT)
        value = divide(value, sine_after(angle, quarters + 1));
    return narrow(signbit(x) && function != COSINE ? negate(value) : value);
}

double sin(double x) {
    return circular(x, SINE);
}

double cos(double x) {
    return circular(x, COSINE);
}

double tan(double x) {
    return circular(x, TANGENT);
}

/* The angle of a point in the first quadrant, other than the origin. */
static wide first_quadrant_angle(wide y, wide x) {
    if (subtract(x, y).is_negative)
        return subtract(HALF_PI, first_quadrant_angle(x, y));
    /* Beyond a slope of 2/5, turning the point back by an eighth of a turn gives a quicker series. */
    int is_steep = subtract(times_power_of_two(x, 1), multiply(y, from_int(5))).is_negative;
    wide slope = is_steep ? divide(subtract(y, x), add(y, x)) : divide(y, x);
    wide angle = multiply(slope, __odd_series(negate(multiply(slope, slope)), 25));
    return is_steep ? add(times_power_of_two(HALF_PI, -1), angle) : angle;
}

static double angle_of(wide y, wide x) {
    int is_below_axis = y.is_negative, is_left = x.is_negative;
    y.is_negative = x.is_negative = 0;
    wide angle = y.significand == 0 ? y : first_quadrant_angle(y, x);
    if (is_left)
        angle = subtract(times_power_of_two(HALF_PI, 1), angle);
    return narrow(is_below_axis ? negate(angle) : angle);
}

double atan2(double y, double x) {
    if (isnan(x) || isnan(y))
        return x + y;
    if (isinf(x) || isinf(y))
        return atan2(copysign(isinf(y) != 0, y), copysign(isinf(x) != 0, x));
    return angle_of(widen(y), widen(x));
}

double atan(double x) {
    return atan2(x, 1);
}

/* The other side of a right triangle whose hypotenuse is one. */
static wide other_side(double x) {
    return __wide_sqrt(multiply(subtract(ONE, widen(x)), add(ONE, widen(x))));
}

double asin(double x) {
    return fabs(x) <= 1 ? angle_of(widen(x), other_side(x)) : isnan(x) ? x : domain_error();
}

double acos(double x) {
    return fabs(x) <= 1 ? angle_of(other_side(x), widen(x)) : isnan(x) ? x : domain_error();
}
