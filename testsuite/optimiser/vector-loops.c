// Each form of loop is vectorised, and computes what its scalar twin does at every length and overlap.
// run: -O2
// run: -O3
// run: -O3 -march=native -ffp-contract=off
// emit: -O3 -mavx2 --emit=ir
// tests-pass: vectorize
// check: function @conditional(
// check: store {{.*}} if
// check: function @guarded_division(
// check: fdiv {{.*}}f32x{{.*}} if
// check: function @pairs(
// check: shuffle
// check: function @reversed(
// check: shuffle
// check: function @reordered(
// check: f32x
// check: function @smoothed(
// check: phi f32x
// check: function @first_greatest(
// check: select {{[fi]}}32x
// check: function @last_negative(
// check: select i32x
// check: function @averaged(
// check: uaverage i8x
// check: function @wrapping_index(
// check: f32x
// check: function @columns(
// check: fmul {{.*}}f32x
// check: function @symbolic_rows(
// check: fadd {{.*}}f32x

#include <fenv.h>
#include <stdlib.h>
#include <string.h>
// flags: -lm

enum { SIZE = 2400, SIDE = 37 };

#define LOOPS(X) \
    X(conditional, for (int i = 0; i < n; i++) if (b[i] > 0) a[i] += b[i];) \
    X(guarded_division, for (int i = 0; i < n; i++) a[i] = b[i] != 0 ? a[i] / b[i] : 1;) \
    X(pairs, for (int i = 0; i < n; i++) { float x = b[2 * i], y = b[2 * i + 1]; a[2 * i] = x * x - y * y, a[2 * i + 1] = x * y * 3; }) \
    X(reversed, for (int i = 0; i < n; i++) a[i] = b[90 - i] * 3 + a[i];) \
    X(reordered, for (int i = 0; i < n; i++) { a[i] *= 3; a[i + 200] += a[i + 1]; }) \
    X(smoothed, float before = 1; for (int i = 0; i < n; i++) { float now = b[i] * 3; a[i] = now + before; before = now; } a[99] = before;) \
    X(first_greatest, float most = -0.f; int at = -1; for (int i = 0; i < n; i++) if (b[i] > most) most = b[i], at = i; a[0] = most, a[1] = at;) \
    X(last_negative, int at = -1; for (int i = 0; i < n; i++) if (b[i] < 0) at = i; a[0] = at;) \
    X(averaged, unsigned char *p = (void *)a, *q = (void *)b; for (int i = 0; i < n; i++) p[i] = (p[i] + q[i] + 1) >> 1;) \
    X(wrapping_index, unsigned char k = n * 3; for (int i = 0; i < n; i++) a[i] = b[(unsigned char)(k + i)] * 3;) \
    X(columns, for (int i = 0; i < n / 2; i++) { a[i] = 0; for (int j = 1; j < 9; j++) a[i] += b[j * SIDE + i] * b[j]; }) \
    X(symbolic_rows, for (int i = 0; i < 20; i++) for (int j = 1; j < 9; j++) a[j * n + i] = a[(j - 1) * n + i] + 3;)

#define DEFINE(name, ...) \
    __attribute__((noipa)) void name(float *a, float *b, int n) { __VA_ARGS__ }
#define DEFINE_SCALAR(name, ...) __attribute__((optimize("O0"))) DEFINE(scalar_##name, __VA_ARGS__)
LOOPS(DEFINE)
LOOPS(DEFINE_SCALAR)

static void compare(void vector(float *, float *, int), void scalar(float *, float *, int)) {
    static const int distances[] = {1000, 0, 1, -1, 7, -9, 33};
    static float pools[2][SIZE];
    for (int n = 0; n < 75; n++) {
        for (int trial = 0; trial < 7; trial++) {
            int raised[2];
            for (int side = 0; side < 2; side++) {
                float *a = pools[side] + 16;
                for (int i = 0; i < SIZE; i++) pools[side][i] = (i * i + n) % 11 - 5;
                feclearexcept(FE_ALL_EXCEPT);
                (side ? vector : scalar)(a, a + distances[trial], n);
                raised[side] = fetestexcept(FE_INVALID | FE_DIVBYZERO);
            }
            if (memcmp(pools[0], pools[1], sizeof pools[0]) || raised[0] != raised[1]) abort();
        }
    }
}

int main(void) {
#define COMPARE(name, ...) compare(name, scalar_##name);
    LOOPS(COMPARE)
}
