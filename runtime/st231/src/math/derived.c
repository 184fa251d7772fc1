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

double scalbln(double x, long power) {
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

/* Reducing by eight times the divisor first leaves the low three bits of the quotient, whose parity breaks ties. */
double remquo(double x, double y, int *quotient) {
    double divisor = fabs(y), rest = fmod(fabs(x), 8 * divisor);
    int bits = 0;
    for (int bit = 4; bit > 0; bit /= 2) {
        if (rest >= bit * divisor) {
            rest -= bit * divisor;
            bits += bit;
        }
    }
    if (rest > divisor - rest || (rest == divisor - rest && bits % 2 != 0)) {
        rest -= divisor;
        bits++;
    }
    *quotient = !signbit(x) == !signbit(y) ? bits : -bits;
    return signbit(x) ? -rest : rest;
}

double remainder(double x, double y) {
    return remquo(x, y, &(int){0});
}
