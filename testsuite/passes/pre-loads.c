// emit: -O2 --emit=ir
// tests-pass: pre-loads

void effect(void);

// Each path knows what it stored, so a φ takes the place of the load.
// check: @stored(
// check-not: load
// check: phi i32
// check-not: load
// check: return
int stored(int *p, int c, int x) {
    if (c)
        effect(), *p = 5;
    else
        *p = x, p[1] = 0;
    return *p;
}
