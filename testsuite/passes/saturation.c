// emit: -O2 --emit=ir
// tests-pass: saturation

// The next iteration waits for the clamped value, so the clamp goes behind a test.
// check: @integrate(
// check: icmp ugt pred {{v[0-9]+}}, 65535
// check: @clip(
// check-not: 65535
// run:
__attribute__((noipa)) int integrate(const int *in, int count) {
    int level = 0;
    for (int i = 0; i < count; i++) {
        level = level * 3 / 4 + in[i];
        level = level > 32767 ? 32767 : level < -32768 ? -32768 : level;
    }
    return level;
}

// Nothing waits for this one.
void clip(volatile int *out, const int *in, int count) {
    for (int i = 0; i < count; i++)
        *out = in[i] > 32767 ? 32767 : in[i] < -32768 ? -32768 : in[i];
}

int main(void) {
    return integrate((int[]){32768}, 1) != 32767 || integrate((int[]){-32769}, 1) != -32768 ||
           integrate((int[]){-32768, 6}, 2) != -24570;
}
