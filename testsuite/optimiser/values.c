// Constants, value numbering and algebra.
// emit: -O2 --emit=ir
// tests-pass: conditions divide pre-values sccp
void effect(int);

// Only an optimistic analysis finds that `x` stays 1.
// check: @constant_round_a_loop(
// check: return 1
int constant_round_a_loop(int n) {
    int x = 1;
    while (n--) {
        if (x != 1)
            x = 2;
        effect(n);
    }
    return x;
}

// check: @commuted(
// check-next: b0:
// check-next: return 0
unsigned commuted(unsigned a, unsigned b) { return a * b - b * a; }

// check: @known_bits(
// check-next: b0:
// check-next: return 0
unsigned known_bits(unsigned x) { return (x << 4) & 15; }

// check: @known_range(
// check-not: call
// check: @sign_mask(
// check-next: b0:
// check-next: ashr i32 p0, 31
void known_range(unsigned char c, int x) {
    if (x > 10 && (c > 300 || x < 5))
        effect(0);
}
int sign_mask(int x) { return x < 0 ? -1 : 0; }

// check: @by_constant(
// check-not: div
// check: @rotation(
// check-next: b0:
// check-next: rotl
int by_constant(int x) { return x / 7; }
unsigned rotation(unsigned x, unsigned n) { return x << (n & 31) | x >> (-n & 31); }

// check: @partly_redundant(
// check: mul
// check: branch
// check-not: mul
// check: return
int partly_redundant(int a, int b, int c) {
    if (c)
        effect(a * b);
    else
        effect(0);
    return a * b;
}

// check: @letter(
// check-not: branch
// check-count-1: icmp
// check: return
int letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

// Both sides share one shift.
// check: @feedback(
// check-count-1: lshr
// check: return
unsigned short feedback(unsigned short state, int bit) {
    return bit ? (unsigned short)(state ^ 0x1234) >> 1 | 0x8000 : state >> 1;
}
