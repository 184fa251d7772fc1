/* The `float` and `long double` functions of math.h that are the `double` one between conversions. */
#include <math.h>

#define UNARY(T, S, name) \
    T name##S(T x) { \
        return (T)name(x); \
    }
#define BINARY(T, S, name) \
    T name##S(T x, T y) { \
        return (T)name(x, y); \
    }
#define TO_INTEGER(T, S, Integer, name) \
    Integer name##S(T x) { \
        return name(x); \
    }

#define FOR_BOTH_TYPES(T, S) \
    UNARY(T, S, sin) UNARY(T, S, cos) UNARY(T, S, tan) \
    UNARY(T, S, asin) UNARY(T, S, acos) UNARY(T, S, atan) BINARY(T, S, atan2) \
    UNARY(T, S, sinh) UNARY(T, S, cosh) UNARY(T, S, tanh) \
    UNARY(T, S, asinh) UNARY(T, S, acosh) UNARY(T, S, atanh) \
    UNARY(T, S, exp) UNARY(T, S, exp2) UNARY(T, S, expm1) \
    UNARY(T, S, log) UNARY(T, S, log2) UNARY(T, S, log10) UNARY(T, S, log1p) UNARY(T, S, logb) \
    BINARY(T, S, pow) UNARY(T, S, cbrt) BINARY(T, S, hypot) UNARY(T, S, nearbyint) \
    UNARY(T, S, erf) UNARY(T, S, erfc) UNARY(T, S, tgamma) UNARY(T, S, lgamma) \
    BINARY(T, S, fmin) BINARY(T, S, fmax) BINARY(T, S, fdim) BINARY(T, S, remainder) \
    TO_INTEGER(T, S, long, lround) TO_INTEGER(T, S, long long, llround) \
    TO_INTEGER(T, S, long, lrint) TO_INTEGER(T, S, long long, llrint) TO_INTEGER(T, S, int, ilogb) \
    T scalbn##S(T x, int power) { \
        return ldexp##S(x, power); \
    } \
    T scalbln##S(T x, long power) { \
        return ldexp##S(x, power); \
    } \
    T remquo##S(T x, T y, int *quotient) { \
        return (T)remquo(x, y, quotient); \
    } \
    T nan##S(const char *payload) { \
        return (T)nan(payload); \
    } \
    T modf##S(T x, T *whole) { \
        double wide_whole, fraction = modf(x, &wide_whole); \
        *whole = (T)wide_whole; \
        return (T)fraction; \
    }

FOR_BOTH_TYPES(float, f)
FOR_BOTH_TYPES(long double, l)

/* `float` has its own of the rest. */
UNARY(long double, l, fabs)
UNARY(long double, l, sqrt)
UNARY(long double, l, floor)
UNARY(long double, l, ceil)
UNARY(long double, l, trunc)
UNARY(long double, l, round)
UNARY(long double, l, rint)
BINARY(long double, l, copysign)
BINARY(long double, l, nextafter)
BINARY(long double, l, nexttoward)
BINARY(long double, l, fmod)

long double frexpl(long double x, int *exponent) {
    return frexp(x, exponent);
}

long double ldexpl(long double x, int power) {
    return ldexp(x, power);
}

long double fmal(long double a, long double b, long double c) {
    return fma(a, b, c);
}
