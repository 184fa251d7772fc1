// flags: --target=st231-elf
// emit: -O2 --emit=ir
// tests-pass: height

// The condition is added, and nothing is selected.
// check: @count(
// check-not: select
// check: @filter(
int count(const int *a, int n, int limit) {
    int found = 0;
    for (int i = 0; i < n; i++)
        if (a[i] > limit)
            found++;
    return found;
}

// The product is on the recurrence, so it is added last.
// check: mul
// check-not: sub
// check: add
// check: return
unsigned filter(const unsigned *a, const unsigned *b, int n) {
    unsigned state = 1;
    for (int i = 0; i < n; i++)
        state = state * 77 + a[i] + b[i];
    return state;
}
