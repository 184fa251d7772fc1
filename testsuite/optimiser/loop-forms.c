// Ways of writing a loop that must not keep it from being vectorised, and what its clamps become.
// emit: -O3 -mavx2 -S
// check: stepped_in_both_arms:
// check: vpaddd
// check: split_by_its_counter:
// check: vpmulld
// check: to_bytes:
// check-not: vpminsd
// check: vpackuswb
// check: to_words:
// check-not: vpminsd
// check: vpackssdw
// check: .size
// run: -O2
// run: -O3
#define OPAQUE __attribute__((noipa))
int a[64], b[64], c[64];
unsigned char bytes[64];
short words[64];

OPAQUE void stepped_in_both_arms(void) {
    for (int i = 0, j = -1; i < 64; i++) {
        if (b[i] > 0) a[++j] = b[i] + c[i];
        else a[++j] = c[i] + 1;
    }
}

OPAQUE void split_by_its_counter(void) {
    for (int i = 0; i < 64; i++) {
        if (i + 1 < 32) a[i] += b[i] * c[i];
        else a[i] -= b[i] * b[i];
    }
}

static int clamp(int value, int low, int high) { return value < low ? low : value > high ? high : value; }

OPAQUE void to_bytes(void) {
    for (int i = 0; i < 64; i++) bytes[i] = clamp(a[i], 0, 255);
}

OPAQUE void to_words(void) {
    for (int i = 0; i < 64; i++) words[i] = clamp(a[i], -32768, 32767);
}

int main(void) {
    for (int i = 0; i < 64; i++) b[i] = (i - 9) * 11, c[i] = i * i - 40;
    stepped_in_both_arms();
    if (a[3] != -30 || a[20] != 481) return 1;
    split_by_its_counter();
    to_bytes();
    to_words();
    return bytes[6] != 129 || bytes[7] != 0 || bytes[20] != 255 || words[20] != 32767 || words[7] != -188 || words[63] != -32768;
}
