// What both arms of a choice load is loaded before it, and what both store is stored after it.
// run: -O2
// emit: -O2 --emit=ir -fno-tree-vectorize -fno-if-conversion
// tests-pass: arms
// check: function @scale(
// check: load i32 p1
// check: branch
// check-not: load
// check: store
// check-not: store
// check: function @main(
__attribute__((noipa)) void scale(int *to, const int *by, int x) {
    if (x > 0) *to = x * *by + 1;
    else *to = (x - *by) / 3;
}

int main(void) {
    int a, b, by = 5;
    scale(&a, &by, 2), scale(&b, &by, -1);
    return a != 11 || b != -2;
}
