// A short loop stays a loop until it is vectorised. Then its one batch is no loop, and its arrays are registers.
// emit: -O2 --emit=ir
// tests-pass: late-unroll
// check: i16x16
// check-not: slot
// check-not: phi
// check: return
void accumulate(int *restrict sums, const signed char *a, const signed char *b, int scale) {
    short products[16];
    for (int i = 0; i < 16; i++) products[i] = a[i] * b[i];
    for (int i = 0; i < 16; i++) sums[i] += scale * products[i];
}
