// run: -O2
// emit: -O2 --emit=ir

// check: @plain(
// check-count-1: load
// check: return
int plain(int *x, int *y) {
    int *restrict to = x, *restrict from = y;
    *to = *from + 1;
    return *from;
}

// The invariant load leaves the inner loop, though the block is entered again and again.
// check: @rows(
// check: load i32 {{.*}}scope
// check-not: load i32 {{.*}}scope 0 1
// check: return
__attribute__((noinline)) void rows(int **all, int count, int n) {
    for (int row = 1; row < count; row++) {
        int *restrict to = all[row];
        const int *restrict first = all[row - 1];
#pragma GCC novector
        for (int i = 0; i < n; i++) to[i] += *first;
    }
}

// The promise ends with the block.
__attribute__((noinline, noipa)) int in_turn(int *x, int *y, int *z) {
    int sum = 0;
    for (int i = 0; i < 2; i++) {
        int *restrict to = i ? z : x, *restrict from = y + i;
        *to = 7;
        sum += *from;
    }
    return sum;
}

// Programs exchange such pointers, although they must not.
__attribute__((noinline, noipa)) int exchanged(int *x, int *y, int at, int also) {
    int *restrict a = x, *restrict b = y, *spare;
    int before = a[at];
    spare = a, a = b, b = spare;
    b[also] = 5;
    spare = a, a = b, b = spare;
    return before + a[at];
}

int main(void) {
    int table[3][2] = {{1, 0}, {2, 3}, {4, 5}}, *all[] = {table[0], table[1], table[2]}, pair[2] = {1, 2}, spare;
    rows(all, 3, 2);
    if (table[2][1] != 8 || in_turn(pair + 1, pair, &spare) != 8) return 1;
    return exchanged(pair, &spare, 0, 0) != 6;
}
