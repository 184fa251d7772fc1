// emit: -O2 --emit=ir -fno-if-conversion
// tests-pass: selects

// A minimum needs no branch, even without if-conversion.
// check: @smaller(
// check-not: branch
// check: return
int smaller(int a, int b) {
    int least = a;
    if (b < a)
        least = b;
    return least * 3;
}
