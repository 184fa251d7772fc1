/* The functions of complex.h, by the plain formulas. They do not have annex G's results for infinite operands. */
#include <complex.h>
#include <math.h>

static double complex times_i(double complex z) {
    return CMPLX(-cimag(z), creal(z));
}

static double complex over_i(double complex z) {
    return CMPLX(cimag(z), -creal(z));
}

double cabs(double complex z) {
    return hypot(creal(z), cimag(z));
}

double carg(double complex z) {
    return atan2(cimag(z), creal(z));
}

double complex cproj(double complex z) {
    return isinf(creal(z)) || isinf(cimag(z)) ? CMPLX(INFINITY, copysign(0, cimag(z))) : z;
}

double complex cexp(double complex z) {
    double length = exp(creal(z));
    return CMPLX(length * cos(cimag(z)), length * sin(cimag(z)));
}

double complex clog(double complex z) {
    return CMPLX(log(cabs(z)), carg(z));
}

double complex cpow(double complex base, double complex power) {
    return base == 0 ? power == 0 : cexp(power * clog(base));
}

/* The larger part comes from a sum without cancellation, and the smaller from that. */
double complex csqrt(double complex z) {
    double larger = sqrt(cabs(z) / 2 + fabs(creal(z)) / 2), smaller = z == 0 ? 0 : fabs(cimag(z)) / (2 * larger);
    return creal(z) < 0 ? CMPLX(smaller, copysign(larger, cimag(z))) : CMPLX(larger, copysign(smaller, cimag(z)));
}

double complex csinh(double complex z) {
    return CMPLX(sinh(creal(z)) * cos(cimag(z)), cosh(creal(z)) * sin(cimag(z)));
}

double complex ccosh(double complex z) {
    return CMPLX(cosh(creal(z)) * cos(cimag(z)), sinh(creal(z)) * sin(cimag(z)));
}

double complex ctanh(double complex z) {
    double real = tanh(creal(z)), imaginary = tan(cimag(z));
    return CMPLX(real, imaginary) / CMPLX(1, real * imaginary);
}

double complex csin(double complex z) {
    return over_i(csinh(times_i(z)));
}

double complex ccos(double complex z) {
    return ccosh(times_i(z));
}

double complex ctan(double complex z) {
    return over_i(ctanh(times_i(z)));
}

/* The inverses are as in Kahan, "Branch cuts for complex elementary functions" (1987). */
double complex casin(double complex z) {
    double complex below = csqrt(1 - z), above = csqrt(1 + z);
    return CMPLX(atan2(creal(z), creal(below * above)), asinh(cimag(conj(below) * above)));
}

double complex cacos(double complex z) {
    double complex below = csqrt(1 - z), above = csqrt(1 + z);
    return CMPLX(2 * atan2(creal(below), creal(above)), asinh(cimag(conj(above) * below)));
}

double complex cacosh(double complex z) {
    double complex below = csqrt(z - 1), above = csqrt(z + 1);
    return CMPLX(asinh(creal(conj(below) * above)), 2 * atan2(cimag(below), creal(above)));
}

double complex casinh(double complex z) {
    return over_i(casin(times_i(z)));
}

double complex catanh(double complex z) {
    double x = fabs(creal(z)), y = cimag(z), real = log1p(4 * x / ((1 - x) * (1 - x) + y * y)) / 4;
    return CMPLX(copysign(real, creal(z)), atan2(2 * y, (1 - x) * (1 + x) - y * y) / 2);
}

double complex catan(double complex z) {
    return over_i(catanh(times_i(z)));
}

#define PARTS(T, S) \
    T(creal##S)(T complex z) { \
        return __real__ z; \
    } \
    T(cimag##S)(T complex z) { \
        return __imag__ z; \
    } \
    T complex conj##S(T complex z) { \
        return ~z; \
    }
#define THROUGH_DOUBLE(T, S, Result, name) \
    Result name##S(T complex z) { \
        return (Result)name(z); \
    }
#define UNARY(T, S, name) THROUGH_DOUBLE(T, S, T complex, name)
#define OTHER_TYPE(T, S) \
    PARTS(T, S) THROUGH_DOUBLE(T, S, T, cabs) THROUGH_DOUBLE(T, S, T, carg) \
    UNARY(T, S, cproj) UNARY(T, S, cexp) UNARY(T, S, clog) UNARY(T, S, csqrt) \
    UNARY(T, S, csin) UNARY(T, S, ccos) UNARY(T, S, ctan) UNARY(T, S, casin) UNARY(T, S, cacos) UNARY(T, S, catan) \
    UNARY(T, S, csinh) UNARY(T, S, ccosh) UNARY(T, S, ctanh) \
    UNARY(T, S, casinh) UNARY(T, S, cacosh) UNARY(T, S, catanh) \
    T complex cpow##S(T complex base, T complex power) { \
        return (T complex)cpow(base, power); \
    }

PARTS(double, )
OTHER_TYPE(float, f)
OTHER_TYPE(long double, l)
