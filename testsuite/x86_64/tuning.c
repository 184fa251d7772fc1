// What `-mtune=` chooses. It wins over the tuning of `-march=`, and `-mprefer-vector-width=` wins over it.
void add(int *restrict a, int *b) { for (int i = 0; i < 1024; i++) a[i] += b[i]; }
double dot(double *a, double *b, long n) { double s = 0; for (long i = 0; i < n; i++) s += a[i] * b[i]; return s; }
double pairs(double *a, long n) { double s = 0; for (long i = 0; i < n; i++) s = s + a[i] * 3 + a[i + 1] * 5; return s; }
long next(long x) { return x * x + 1; }

// emit: -O2 -S -march=x86-64-v4
// check: .p2align 4
// check: %ymm
// check: dot:
// check: vfmadd
// check: next:
// check: inc

// emit: -O2 -S -march=znver4
// check: .p2align 5
// check: %zmm
// check: dot:
// check-not: vfmadd

// emit: -O2 -S -mtune=generic -march=znver4
// check-not: %zmm

// emit: -O2 -S -mprefer-vector-width=256 -march=x86-64-v4 -mtune=znver4
// check-not: %zmm

// emit: -O2 -S -mavx2 -mtune=znver1
// check-not: %ymm

// emit: -O2 -S -mtune=silvermont
// check-not: inc

// fail: -S -mtune=abacus -Werror=ineffective
// check: does not know that processor
// emit: -O2 -S -mtune=abacus
// check: ret
