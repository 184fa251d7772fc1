// A counter that has just been widened is simplified, so that the vectoriser sees its constant step.
// emit: -O2 --emit=ir
// tests-pass: simplify-loops
// check: i32x4
void add(int *restrict a, const int *b, int n) {
    for (int i = 0; i < n; i++) a[i] += b[i];
}
