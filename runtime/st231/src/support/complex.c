/* Complex multiplication and division, with the infinities of the C standard's annex G.
 *
 * The plain formulas give NaN in both parts for some operands that are infinite or zero. In that case the
 * operands are reduced to their directions, and the result is worked out again from those. */
#include <math.h>

struct parts {
    double re, im;
};

static int is_infinite(struct parts z) {
    return isinf(z.re) || isinf(z.im);
}

static int is_lost(struct parts z) {
    return isnan(z.re) && isnan(z.im);
}

static struct parts scaled(struct parts z, double factor) {
    return (struct parts){z.re * factor, z.im * factor};
}

/* For an infinite number, a finite one in the same direction. For another, itself with zeros for NaNs. */
static struct parts direction(struct parts z) {
    if (is_infinite(z))
        return (struct parts){copysign(isinf(z.re) != 0, z.re), copysign(isinf(z.im) != 0, z.im)};
    return (struct parts){isnan(z.re) ? 0 : z.re, isnan(z.im) ? 0 : z.im};
}

static struct parts product(struct parts x, struct parts y) {
    return (struct parts){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
}

static struct parts multiply(struct parts x, struct parts y) {
    struct parts z = product(x, y);
    if (is_lost(z) && (is_infinite(x) || is_infinite(y)))
        return scaled(product(direction(x), direction(y)), INFINITY);
    return z;
}

/* Smith's method, which does not square the divisor and so does not overflow early. */
static struct parts quotient(struct parts x, struct parts y) {
    if (fabs(y.re) < fabs(y.im)) {
        double ratio = y.re / y.im, scale = y.re * ratio + y.im;
        return (struct parts){(x.re * ratio + x.im) / scale, (x.im * ratio - x.re) / scale};
    }
    double ratio = y.im / y.re, scale = y.im * ratio + y.re;
    return (struct parts){(x.im * ratio + x.re) / scale, (x.im - x.re * ratio) / scale};
}

static struct parts divide(struct parts x, struct parts y) {
    struct parts z = quotient(x, y);
    if (!is_lost(z))
        return z;
    if (y.re == 0 && y.im == 0)
        return scaled(x, copysign(INFINITY, y.re));
    if (is_infinite(x) && isfinite(y.re) && isfinite(y.im))
        return scaled(quotient(direction(x), y), INFINITY);
    if (is_infinite(y) && isfinite(x.re) && isfinite(x.im))
        return scaled(quotient(x, direction(y)), 0);
    return z;
}

#define COMPLEX_HELPER(name, type, operation) \
    _Complex type name(type a, type b, type c, type d) { \
        struct parts z = operation((struct parts){a, b}, (struct parts){c, d}); \
        return __builtin_complex((type)z.re, (type)z.im); \
    }

COMPLEX_HELPER(__mulsc3, float, multiply)
COMPLEX_HELPER(__muldc3, double, multiply)
COMPLEX_HELPER(__divsc3, float, divide)
COMPLEX_HELPER(__divdc3, double, divide)
