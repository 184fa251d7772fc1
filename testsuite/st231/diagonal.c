// Two addresses share a row that the loop works out, but only one of them also moves along it. So they meet on one
// iteration, and the load has to wait for the store.
// targets: st231-elf
__attribute__((noipa)) void run(int side, unsigned *restrict sums, unsigned *rows, int n) {
    for (int i = 1; i < n; i++) {
        rows[(i + 1) * side + i] = sums[i] * 3;
        sums[i] = rows[(i + 1) * side + 4] + rows[(i + 1) * side + 2];
    }
}

int main(void) {
    static unsigned sums[9] = {0, 1, 2, 3, 4, 5, 6, 7, 8}, rows[110];
    run(10, sums, rows, 9);
    return sums[2] != 6 || sums[4] != 12 || sums[3] != 0;
}
