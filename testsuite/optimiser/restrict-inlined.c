// What `restrict` parameters promise survives inlining, but only for one call at a time.
// run: -O2
// run: -O3
// emit: -O2 -fno-tree-vectorize --emit=ir
static inline int bump(int *restrict to, const int *restrict from) {
    *to = *from + 1;
    return *from;
}

static inline void add(int *restrict to, const int *restrict from, int n) {
    for (int i = 0; i < n; i++) to[i] += *from;
}

// check: @once(
// check-count-1: load
// check: return
int once(int *a, int *b) { return bump(a, b); }

// check: @often(
// check-count-1: load
// check: return
__attribute__((noinline)) int often(int *a, int *b, int n) {
    int sum = 0;
    while (n--) sum += bump(a++, b++);
    return sum;
}

// In the second round the first call writes what the second call of the first round has read.
__attribute__((noinline, noipa)) void crossed(int *a, int *b, int rounds, int n) {
    for (int round = 0; round < rounds; round++) add(a + round, b, n), b = a + round;
}

__attribute__((noinline, noipa)) int twice(int *a, int *b, int *c) {
    int sum = 0;
    for (int i = 0; i < 2; i++) sum += bump(i ? c : a, i ? a : b);
    return sum;
}

int main(void) {
    int row[5] = {0}, one = 1, x = 0, y = 5;
    if (often(row + 1, row, 4) != 6) return 1;
    crossed(row, &one, 3, 2);
    return row[3] != 3 + 3 || twice(&x, &y, &y) != 11;
}
