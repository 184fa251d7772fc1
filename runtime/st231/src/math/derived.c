/* The functions of math.h on `double` that are a step away from the exact ones. */
#include <limits.h>
#include <math.h>

double nearbyint(double x) {
    return rint(x);
}

long lround(double x) {
    return (long)round(x);
}

long lrint(double x) {
    return (long)rint(x);
}

long long llround(double x) {
    return (long long)round(x);
}

long long llrint(double x) {
    return (long long)rint(x);
}

double modf(double x, double *whole) {
    *whole = trunc(x);
    return copysign(isinf(x) ? 0 : x - *whole, x);
}

double fmin(double x, double y) {
    return isnan(x) || y < x ? y : x;
}

double fmax(double x, double y) {
    return isnan(x) || y > x ? y : x;
}

double fdim(double x, double y) {
    return x <= y ? 0 : x - y;
}

double nan(const char *payload) {
    (void)payload;
    return NAN;
}

double scalbn(double x, int power) {
    return ldexp(x, power);
}

int ilogb(double x) {
    if (x == 0 || !isfinite(x))
        return isinf(x) ? INT_MAX : FP_ILOGB0;
    int exponent;
    frexp(x, &exponent);
    return exponent - 1;
}

double logb(double x) {
    return x == 0 ? -HUGE_VAL : isfinite(x) ? ilogb(x) : fabs(x);
}

/* Reducing by twice the divisor first leaves the parity of the quotient, which breaks ties. */
double remainder(double x, double y) {
    double divisor = fabs(y), rest = fmod(fabs(x), 2 * divisor);
    if (rest > divisor - rest) {
        rest -= divisor;
        if (rest >= divisor - rest)
            rest -= divisor;
    }
    return signbit(x) ? -rest : rest;
}
