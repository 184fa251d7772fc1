/* Exponentials, logarithms, powers and the hyperbolic functions. */
#include "wide.h"

static const wide LN_2 = {0xb17217f7d1cf79ac, -64, 0}, LOG2_E = {0xb8aa3b295c17f0bc, -63, 0};
static const wide LOG10_E = {0xde5bd8a937287195, -65, 0};
/* The logarithm of two again, in two parts, of which the first can be multiplied by an exponent exactly. */
static const wide LN_2_HIGH = {0xb17217f7d1cf0000, -64, 0}, LN_2_LOW = {0xf35793c7673007e6, -113, 0};
static const uint64_t ROOT_TWO = 0xb504f333f9de6484;

/* e^x - 1, for a magnitude of at most a half. */
static wide small_expm1(wide x) {
    return multiply(x, __factorial_series(x, 2, 1, 16));
}

wide __wide_exp(wide x) {
    if (!is_below(x, 12))
        return times_power_of_two(ONE, x.is_negative ? -5000 : 5000);
    wide twos = multiply(x, LOG2_E);
    int power = is_below(twos, -1) ? 0 : (int)((twos.significand >> (-twos.exponent - 1)) + 1) / 2;
    power = x.is_negative ? -power : power;
    wide rest = subtract(subtract(x, multiply(from_int(power), LN_2_HIGH)), multiply(from_int(power), LN_2_LOW));
    return times_power_of_two(add(ONE, small_expm1(rest)), power);
}

static wide wide_expm1(wide x) {
    return is_below(x, -1) ? small_expm1(x) : subtract(__wide_exp(x), ONE);
}

/* ln(1 + x) as 2 atanh(x / (2 + x)), for 1 + x within a factor of root two of one. */
static wide small_log1p(wide x) {
    wide ratio = divide(x, add(times_power_of_two(ONE, 1), x));
    return times_power_of_two(multiply(ratio, __odd_series(multiply(ratio, ratio), 13)), 1);
}

/* Splits a positive x into a power of two and a factor near one, and returns the factor's logarithm. */
static wide log_of_factor(wide x, int *power) {
    *power = x.exponent + 63 + (x.significand > ROOT_TWO);
    return small_log1p(subtract(times_power_of_two(x, -*power), ONE));
}

wide __wide_log(wide x) {
    int power;
    wide fraction = log_of_factor(x, &power);
    return add(multiply(from_int(power), LN_2), fraction);
}

static wide wide_log1p(wide x) {
    return is_below(x, -2) ? small_log1p(x) : __wide_log(add(ONE, x));
}

double exp(double x) {
    return isfinite(x) ? narrow(__wide_exp(widen(x))) : x < 0 ? 0 : x;
}

double exp2(double x) {
    if (!(fabs(x) < 2000))
        return exp(x);
    double whole = rint(x);
    return narrow(times_power_of_two(__wide_exp(multiply(widen(x - whole), LN_2)), (int)whole));
}

double expm1(double x) {
    return isfinite(x) ? narrow(wide_expm1(widen(x))) : x < 0 ? -1 : x;
}

static int has_finite_logarithm(double x) {
    return x > 0 && x < HUGE_VAL;
}

static double special_logarithm(double x) {
    return x == 0 ? pole(-1) : x < 0 ? domain_error() : x;
}

double log(double x) {
    return has_finite_logarithm(x) ? narrow(__wide_log(widen(x))) : special_logarithm(x);
}

double log10(double x) {
    return has_finite_logarithm(x) ? narrow(multiply(__wide_log(widen(x)), LOG10_E)) : special_logarithm(x);
}

double log2(double x) {
    if (!has_finite_logarithm(x))
        return special_logarithm(x);
    int power;
    wide fraction = log_of_factor(widen(x), &power);
    return narrow(add(from_int(power), multiply(fraction, LOG2_E)));
}

double log1p(double x) {
    return has_finite_logarithm(1 + x) ? narrow(wide_log1p(widen(x))) : special_logarithm(1 + x);
}

/* x^y is 2^(power y) times factor^y. The product `power y` is exact, and its whole part only scales. */
static wide positive_power(double x, double y) {
    int power;
    wide logarithm = multiply(log_of_factor(widen(x), &power), widen(y));
    wide twos = multiply(from_int(power), widen(y));
    int whole = is_below(twos, 0) || !is_below(twos, 12) ? 0 : (int)(twos.significand >> -twos.exponent);
    whole = twos.is_negative ? -whole : whole;
    return times_power_of_two(__wide_exp(add(logarithm, multiply(subtract(twos, from_int(whole)), LN_2))), whole);
}

double pow(double x, double y) {
    if (y == 0 || x == 1 || (x == -1 && isinf(y)))
        return 1;
    if (isnan(x) || isnan(y))
        return x + y;
    int is_whole = y == trunc(y);
    double sign = signbit(x) && is_whole && y / 2 != trunc(y / 2) ? -1 : 1;
    if (x == 0 && y < 0)
        return pole(sign);
    if (x == 0 || isinf(x) || isinf(y))
        return sign * ((fabs(x) > 1) == (y > 0) ? HUGE_VAL : 0);
    if (x < 0 && !is_whole)
        return domain_error();
    return sign * narrow(positive_power(fabs(x), y));
}

double cbrt(double x) {
    if (x == 0 || !isfinite(x))
        return x;
    wide magnitude = widen(fabs(x));
    int third = (magnitude.exponent + 63) / 3;
    wide logarithm = __wide_log(times_power_of_two(magnitude, -3 * third));
    return copysign(narrow(times_power_of_two(__wide_exp(divide(logarithm, from_int(3))), third)), x);
}

double hypot(double x, double y) {
    if (!isfinite(x) || !isfinite(y))
        return isinf(x) || isinf(y) ? HUGE_VAL : x + y;
    return narrow(__wide_sqrt(add(multiply(widen(x), widen(x)), multiply(widen(y), widen(y)))));
}

double sinh(double x) {
    if (!isfinite(x))
        return x;
    wide grown = wide_expm1(widen(fabs(x)));
    return copysign(narrow(times_power_of_two(add(grown, divide(grown, add(grown, ONE))), -1)), x);
}

double cosh(double x) {
    if (!isfinite(x))
        return fabs(x);
    wide grown = __wide_exp(widen(fabs(x)));
    return narrow(times_power_of_two(add(grown, divide(ONE, grown)), -1));
}

double tanh(double x) {
    if (!isfinite(x))
        return isnan(x) ? x : copysign(1, x);
    wide grown = wide_expm1(times_power_of_two(widen(fabs(x)), 1));
    return copysign(narrow(divide(grown, add(grown, from_int(2)))), x);
}

double asinh(double x) {
    if (!isfinite(x))
        return x;
    wide magnitude = widen(fabs(x)), square = multiply(magnitude, magnitude);
    return copysign(narrow(wide_log1p(add(magnitude, divide(square, add(ONE, __wide_sqrt(add(ONE, square))))))), x);
}

double acosh(double x) {
    if (x < 1 || !isfinite(x))
        return x < 1 ? domain_error() : x;
    wide excess = subtract(widen(x), ONE);
    return narrow(wide_log1p(add(excess, __wide_sqrt(multiply(excess, add(widen(x), ONE))))));
}

double atanh(double x) {
    if (!(fabs(x) < 1))
        return isnan(x) ? x : fabs(x) == 1 ? pole(x) : domain_error();
    wide magnitude = widen(fabs(x));
    wide logarithm = wide_log1p(divide(times_power_of_two(magnitude, 1), subtract(ONE, magnitude)));
    return copysign(narrow(times_power_of_two(logarithm, -1)), x);
}
