// Each part of -ffast-math allows its own rewrites, and without it none happens.

// emit: -O2 -ffast-math --emit=ir
// check: function @constants(
// check-count-1: fmul
// check: return
// check: function @third(
// check-not: fdiv
// check: return
// check: function @factored(
// check-count-1: fmul
// check: return
// check: function @invariant_divisor(
// check-count-1: fdiv
// check: phi
// check-not: fdiv
// check: return
// check: function @sum(
// check: fadd {{.*}} f32x

// emit: -O2 --emit=ir
// check: function @constants(
// check-count-2: fmul
// check: return
// check: function @third(
// check: fdiv
// check: function @factored(
// check-count-2: fmul
// check: return
// check: function @sum(
// check-not: f32x

double constants(double x) { return x * 3 * 5; }
double third(double x) { return x / 3; }
double factored(double x, double y, double z) { return x * y + z * x; }

void invariant_divisor(double *a, double by, int n) {
    for (int i = 0; i < n; i++) a[i] /= by;
}

float sum(const float *a, int n) {
    float total = 0;
    for (int i = 0; i < n; i++) total += a[i];
    return total;
}
