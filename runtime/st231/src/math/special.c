/* The error and gamma functions. */
#include "wide.h"

static const wide ROOT_PI = {0xe2dfc48da77b553d, -63, 0}, PI = {0xc90fdaa22168c235, -62, 0};

/* e^-x² over the root of π. */
static wide bell(wide x) {
    return divide(__wide_exp(negate(multiply(x, x))), ROOT_PI);
}

/* By the series whose terms all have one sign. */
static wide small_erf(wide x) {
    wide growth = times_power_of_two(multiply(x, x), 1), sum = ONE;
    for (int odd = 61; odd > 1; odd -= 2)
        sum = add(ONE, divide(multiply(sum, growth), from_int(odd)));
    return times_power_of_two(multiply(multiply(x, sum), bell(x)), 1);
}

/* By Laplace's continued fraction, for x from one and a half up. */
static wide large_erfc(double x) {
    wide at = widen(fmin(x, 30)), fraction = at;
    for (int depth = 12 + (int)(260 / (x * x)); depth > 0; depth--)
        fraction = add(at, divide(times_power_of_two(from_int(depth), -1), fraction));
    return divide(bell(at), fraction);
}

double erf(double x) {
    if (x == 0 || isnan(x))
        return x;
    return fabs(x) < 1.5 ? narrow(small_erf(widen(x))) : copysign(narrow(subtract(ONE, large_erfc(fabs(x)))), x);
}

double erfc(double x) {
    if (!isfinite(x))
        return x < 0 ? 2 : x > 0 ? 0 : x;
    if (fabs(x) < 1.5)
        return narrow(subtract(ONE, small_erf(widen(x))));
    return narrow(x > 0 ? large_erfc(x) : subtract(from_int(2), large_erfc(-x)));
}

/* For a positive x, by Stirling's series, after moving x up to where that is exact enough. */
static wide log_gamma(wide x) {
    static const int coefficients[][2] = {{1, 156}, {-691, 360360}, {1, 1188}, {-1, 1680}, {1, 1260}, {-1, 360}, {1, 12}};
    wide passed = ONE, series = from_int(0);
    for (; is_below(x, 4); x = add(x, ONE))
        passed = multiply(passed, x);
    for (size_t i = 0; i < sizeof coefficients / sizeof *coefficients; i++)
        series = add(divide(series, multiply(x, x)), divide(from_int(coefficients[i][0]), from_int(coefficients[i][1])));
    wide factor = divide(__wide_sqrt(divide(times_power_of_two(PI, 1), x)), passed);
    return add(add(multiply(x, subtract(__wide_log(x), ONE)), __wide_log(factor)), divide(series, x));
}

/* Γ(x) Γ(-x), by the reflection formula, for a negative x that is no integer. */
static wide reflection(double x) {
    double nearest = rint(x), sine = sin(narrow(multiply(PI, widen(x - nearest))));
    return divide(PI, multiply(widen(-x), widen(fmod(nearest, 2) == 0 ? sine : -sine)));
}

double tgamma(double x) {
    if (x <= 0 && x == floor(x))
        return x == 0 ? pole(x) : domain_error();
    if (!isfinite(x))
        return x;
    wide of_magnitude = __wide_exp(log_gamma(widen(fabs(x))));
    return narrow(x > 0 ? of_magnitude : divide(reflection(x), of_magnitude));
}

double lgamma(double x) {
    if (!isfinite(x))
        return fabs(x);
    if (x <= 2 && x == floor(x))
        return x > 0 ? 0 : pole(1);
    if (x > 0)
        return narrow(log_gamma(widen(x)));
    wide product = reflection(x);
    product.is_negative = 0;
    return narrow(subtract(__wide_log(product), log_gamma(widen(-x))));
}
