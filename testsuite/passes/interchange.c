// A nest that goes down columns gets a copy that goes along rows, for arrays that turn out not to overlap.
// run: -O3
// run: -O3 -g -fno-tree-vectorize
// emit: -O3 -fno-tree-vectorize --emit=ir
// tests-pass: interchange
// check: function @scale(
// check-count-2: fmul
// check: function @shear(
// check-count-1: fadd
// check: function @main(
enum { N = 40 };

__attribute__((noipa)) void scale(int n, double (*to)[N], double (*from)[N]) {
    for (int column = 0; column < n; column++)
        for (int row = 0; row < n; row++) to[row][column] = from[row][column] * 3;
}

// An element is read by a later column and an earlier row than wrote it.
__attribute__((noipa)) void shear(double (*a)[N]) {
    for (int column = 1; column < N; column++)
        for (int row = 0; row < N - 1; row++) a[row][column] = a[row + 1][column - 1] + 1;
}

int main(void) {
    static double a[N + 1][N], b[N][N];
    for (int i = 0; i < N * N; i++) a[i / N][i % N] = i;
    scale(N - 1, b, a);
    if (b[7][9] != 3 * (7 * N + 9) || b[N - 1][0] != 0 || b[0][N - 1] != 0) return 1;
    // Here each element is read by the iteration one column later and one row earlier.
    scale(20, (double(*)[N])&a[0][1], (double(*)[N])&a[1][0]);
    if (a[0][3] != 27 * (3 * N)) return 2;
    shear(b);
    return b[0][5] != 3 * 5 * N + 5;
}
