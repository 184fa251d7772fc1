// Under -ffast-math, glibc's <math.h> says which functions have vector variants, and loops call those.
// flags: -lm
// run: -Ofast
// run: -O2 -ffast-math
// emit: -Ofast -mavx2 -S
// tests-pass: vector-variants
// check: waves:
// check: _ZGVdN4v_sin
// check: powers:
// check: _ZGVdN8vv_powf
// check: guarded:
// check-not: _ZGV
// check: .size
// emit: -O3 -mavx2 -fno-math-errno -S
// check-not: _ZGV
#include <math.h>

__attribute__((noipa)) void waves(double *restrict out, const double *in, int n) {
    for (int i = 0; i < n; i++) out[i] = 2 * sin(in[i]) + in[i];
}

__attribute__((noipa)) void powers(float *restrict out, const float *in, float by, int n) {
    for (int i = 0; i < n; i++) out[i] = powf(in[i], by);
}

// A variant has no mask, so it would see operands that the program keeps from the function.
__attribute__((noipa)) void guarded(double *restrict out, const double *in, int n) {
    for (int i = 0; i < n; i++) out[i] = in[i] > 0 ? log(in[i]) : 0;
}

int main(void) {
    double in[45], out[45];
    float bases[45], results[45];
    for (int i = 0; i < 45; i++) in[i] = i * M_PI / 2, bases[i] = i + 1;
    waves(out, in, 45);
    powers(results, bases, 2, 45);
    for (int i = 0; i < 45; i++) {
        if (fabs(out[i] - in[i] - (i % 2 ? 4 - 2 * (i % 4) : 0)) > 1e-9) return 1;
        if (fabsf(results[i] - (i + 1) * (i + 1)) > 0.01f) return 2;
    }
    return 0;
}
