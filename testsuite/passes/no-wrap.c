// A counter that might wrap is vectorised where the limit shows that it does not.
// run: -O3
// emit: -O3 --emit=ir
// tests-pass: no-wrap
// check: function @raise_all(
// check: i32x
// check: function @main(
__attribute__((noipa)) void raise_all(int *a, unsigned last) {
    for (unsigned i = 0; i <= last; i++) a[i] += 3;
}

int main(void) {
    static int a[256];
    raise_all(a, 40);
    return a[40] != 3 || a[41] != 0;
}
