// A loop with a given stride has a vectorised copy for stride one.
// run: -O3
// emit: -O3 --emit=ir
// tests-pass: unit-stride
// check: function @add(
// check: i32x
// check: function @members(
// check: i32x
// check: function @main(
__attribute__((noipa)) void add(int *restrict a, const int *b, int n, int step) {
    for (int i = 0; i < n; i += step) a[i] += b[i];
}

struct { int a[64], b[64]; } both;
void members(int step) {
    for (int i = 0; i < 64; i += step) both.a[i] += both.b[i];
}

int main(void) {
    static int a[40], b[40] = {[0 ... 39] = 2};
    add(a, b, 39, 1), add(a, b, 39, 3);
    return a[36] != 4 || a[37] != 2 || a[39] != 0;
}
