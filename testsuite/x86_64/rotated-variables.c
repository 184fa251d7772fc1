// Variables that pass their values on round a loop move through a free register, since an exchange is slow.
// run: -O2
// emit: -O2 -S
// check-not: xchg
__attribute__((noipa)) unsigned rounds(unsigned a, unsigned b, unsigned c, unsigned d, int n) {
    for (int i = 0; i < n; i++) {
        unsigned sum = (a << 5 | a >> 27) + ((b & c) | (~b & i)) + d;
        d = c, c = b << 30 | b >> 2, b = a, a = sum;
    }
    return a ^ b ^ c ^ d;
}

int main(void) { return rounds(1, 4, 8, 16, 1) != (48 ^ 1 ^ 1 ^ 8); }
