// Straight-line code that fills a vector, and code that only seems to.
// run:
// emit: -O2 --emit=ir
// tests-pass: slp
#define KEEP __attribute__((noinline))

// check: @scale(
// check: fmul {{.*}}f32x4
// check-count-1: store
// check: return
KEEP void scale(float *restrict a, const float *restrict b, float k) {
    a[0] += b[0] * k, a[1] += k * b[1], a[2] += b[2] * k, a[3] += b[3] * k;
}

// The four sums stay in one register round the loop.
// check: @correlate(
// check: phi f32x4
// check: fadd {{.*}}f32x4
KEEP void correlate(float *out, const float *x, const float *y, int n) {
    float sums[4] = {0};
    for (int i = 0; i < n; i++)
        for (int lag = 0; lag < 4; lag++)
            sums[lag] += x[i] * y[i + lag];
    for (int lag = 0; lag < 4; lag++)
        out[lag] = sums[lag];
}

// check: @words(
// check: i16x8
KEEP void words(short *restrict a, const short *restrict b) {
    for (int i = 0; i < 8; i++)
        a[i] = a[i] * b[i] >> 2;
}

// The loads are reversed by a shuffle, and converted as a vector.
// check: @mirrored(
// check: shuffle
// check: sitofp f32x4
KEEP void mirrored(float *restrict a, const int *b) {
    a[0] = b[3] * 3.f, a[1] = b[2] * 3.f, a[2] = b[1] * 3.f, a[3] = b[0] * 3.f;
}

// Sums and differences share an instruction.
// check: @butterfly(
// check-count-1: fadd
// check-not: fsub
// check: return
KEEP void butterfly(float *restrict a, const float *x, const float *y) {
    a[0] = x[0] + y[0], a[1] = x[1] - y[1], a[2] = x[2] + y[2], a[3] = x[3] - y[3];
}

// Each store may change what the next lane loads.
// check: @overlapping(
// check-not: i32x4
// check: return
KEEP void overlapping(int *a, const int *b) {
    a[0] = b[0] + 1, a[1] = b[1] + 1, a[2] = b[2] + 1, a[3] = b[3] + 1;
}

int main(void) {
    static float a[4] = {1, 2, 3, 4}, b[6] = {5, 6, 7, 8, 9, 10}, out[4];
    static short s[8] = {1, 2, 3, 4, 5, 6, 7, -300}, t[8] = {4, 4, 4, 4, 4, 4, 4, 400};
    static int chain[5];
    volatile int two = 2;
    scale(a, b, two), correlate(out, a, b, two), words(s, t), overlapping(chain + 1, chain);
    float turned[4], mixed[4];
    mirrored(turned, chain), butterfly(mixed, b, turned);
    if (turned[0] != 9 || turned[2] != 3 || mixed[0] != 14 || mixed[1] != 0) return 1;
    return a[0] != 11 || a[3] != 20 || out[0] != 139 || out[3] != 214 || s[6] != 7 || s[7] != -30000 || chain[4] != 4;
}
