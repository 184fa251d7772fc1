// An operation that may raise an exception runs only where the program runs it, and is folded only if it raises none.
// flags: -lm
// run: -O1
// run: -O2
// run: -O3
#include <fenv.h>
#define ALONE __attribute__((noinline, noipa))
#define SERIOUS (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW)

ALONE int clamped(float x) { return x < 1e9f ? (int)x : 0; }
ALONE double scaled(double x, double limit) { return x < limit ? x * x : limit; }

ALONE void normalise(float *part, int n, float total) {
    for (int i = 0; i < n; i++)
        if (total != 0) part[i] *= 1 / total;
}

ALONE void inverted(float *part, int n) {
    for (int i = 0; i < n; i++) part[i] = part[i] != 0 ? 1 / part[i] : 0;
}

static double product(double a, double b) { return a * b; }
ALONE double overflowing(void) { return product(1e300, 1e300); }
ALONE double underflowing(void) { return product(1e-300, 1e-300); }

// gcc makes this one exception, and programs rely on it to link.
void never_defined(void);
ALONE void magnitude(double x) {
    if (__builtin_fabs(x) < 0) never_defined();
}

int main(void) {
    static float parts[16] = {1, 0, 2};
    feclearexcept(FE_ALL_EXCEPT);
    clamped(1e30f);
    scaled(1e300, 1);
    normalise(parts, 16, 0);
    inverted(parts, 16);
    if (fetestexcept(SERIOUS)) return 1;
    overflowing();
    underflowing();
    return fetestexcept(FE_OVERFLOW | FE_UNDERFLOW) != (FE_OVERFLOW | FE_UNDERFLOW);
}
