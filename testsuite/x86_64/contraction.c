// A multiplication is fused with an addition as in gcc: in the GNU dialects, when optimising, and if all its uses can be.

// emit: -O2 -S -mfma
// check: sum:
// check: vfmadd{{...}}sd
// check: difference:
// check: vfnmadd{{...}}ps {{.*}}ymm
// check: shared:
// check: vmulsd
// check: vaddsd
// emit: -O2 -S -mfma -ffp-contract=off
// check-not: vf
// emit: -O2 -S -mfma -std=c11
// check-not: vf
// emit: -O2 -S -mfma -std=c11 -ffp-contract=fast
// check: vfmadd
// emit: -O2 -S -mavx2
// check-not: vf
typedef float wide __attribute__((vector_size(32)));

double sum(double a, double b, double c) { return a * b + c; }
wide difference(wide a, wide b, wide c) { return c - a * b; }
double shared(double a, double b, double *product) { return (*product = a * b) + 1; }
