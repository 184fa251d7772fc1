// Forms of loops that have to be vectorised, and to give what the scalar code gives.
// run: -O3 -lm
// run: -O3 -march=native -lm
// emit: -O3 -march=x86-64-v4 --emit=ir
#include <limits.h>
#define APART __attribute__((noipa))

// check: function @divide(
// check-not: sdiv i32x
// check: mul i64x
APART void divide(int *restrict a, const int *b, int n) {
    for (int i = 0; i < n; i++) a[i] = b[i] / 7 ^ (unsigned)b[i] % 10;
}

// check: function @round_down(
// check: roundps
APART void round_down(float *a, int n) {
    for (int i = 0; i < n; i++) a[i] = __builtin_floorf(a[i]);
}

// check: function @clamp(
// check: smax i32x
APART void clamp(unsigned char *restrict a, const int *b, int n) {
    for (int i = 0; i < n; i++) a[i] = b[i] & ~255 ? ~b[i] >> 31 : b[i];
}

// check: function @replace(
// check: i8x32
APART void replace(unsigned char *a, int n) {
    for (int i = 0; i < n; i++)
        if (a[i] == 255) a[i] = 1;
}

// check: function @move(
// check: f32x8
struct point {
    float x;
    int tag;
};
APART void move(struct point *a, const struct point *b, int n) {
    for (int i = 0; i < n; i++) a[i].x = b[i].x + 1, a[i].tag = b[i].tag ^ 1;
}

// check: function @main(
int main(void) {
    enum { N = 77 };
    int numbers[N], results[N];
    float reals[N];
    unsigned char bytes[N];
    struct point points[N + 1] = {{0}};
    for (int i = 0; i < N; i++) numbers[i] = (i % 3 ? i * 7 - 99 : i % 2 ? INT_MIN + i / 4 : INT_MAX - i), reals[i] = i - 9.5f;
    divide(results, numbers, N), round_down(reals, N), clamp(bytes, numbers, N), replace(bytes, N);
    move(points, points, N), move(points + 1, points, N);
    for (volatile int i = 0; i < N; i++) {
        int x = numbers[i];
        if (results[i] != (x / 7 ^ (unsigned)x % 10) || reals[i] != i - 10) return 1;
        if (bytes[i] != (x < 0 ? 0 : x >= 255 ? 1 : x) || points[i].x != i + 1 || points[i].tag != !(i & 1)) return 2;
    }
}
