// With AVX, a choice between two vectors is one instruction.
// emit: -O2 -S -mavx2
// check: integers:
// check: vpblendvb
// check: floats:
// check: vblendvps
void integers(int *restrict to, int *a, int *b) {
    for (int i = 0; i < 64; i++) to[i] = a[i] > 3 ? a[i] + b[i] : a[i] - b[i];
}

void floats(float *restrict to, int *a, float x, float y) {
    for (int i = 0; i < 64; i++) to[i] = a[i] > 3 ? x : y;
}
