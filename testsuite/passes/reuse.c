// flags: --target=st231-elf
// emit: -O2 --emit=ir
// tests-pass: reuse

// An iteration loads one element and squares it. The other square is the last iteration's.
// check: @differences(
// check: phi
// check: load
// check-not: load
// check: @in_place(
void differences(const unsigned *restrict in, unsigned *restrict out, int n) {
    for (int i = 0; i < n; i++)
        out[i] = in[i + 1] * in[i + 1] - in[i] * in[i];
}

// Here the store may change what was loaded.
// check: phi
// check-count-2: load
void in_place(const unsigned *in, volatile unsigned *out, int n) {
    for (int i = 0; i < n; i++)
        out[i] = in[i + 1] - in[i];
}
