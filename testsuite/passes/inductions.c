// Loops whose test lags behind the counter, or looks ahead of it, have a count and are vectorised.
// run: -O2
// emit: -O2 --emit=ir
// tests-pass: inductions
#include <stddef.h>
// check: function @down(
// check: i32x4
__attribute__((noipa)) void down(int *a, size_t n) {
    while (n--) a[n] += 1;
}

// check: function @mixed(
// check: i32x4
__attribute__((noipa)) void mixed(int *a, size_t n) {
    for (int i = 0; i < n; i++) a[i] += 2;
}

// check: function @pairs(
// check: i32x4
__attribute__((noipa)) void pairs(int *a, const int *b, size_t n) {
    for (size_t i = 0; i + 2 <= n; i += 2) a[i] = b[i] + 4, a[i + 1] = b[i + 1] + 4;
}

// check: function @main(
int main(void) {
    static int a[40];
    down(a, 37), mixed(a, 38), pairs(a, a, 39), pairs(a, a, 1);
    return a[0] != 7 || a[36] != 7 || a[37] != 6 || a[38] != 0;
}
