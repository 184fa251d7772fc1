// emit: -O2 --emit=ir
// tests-pass: unswitch

// The flag is tested before either loop, and each loop has one of the stores.
// check: icmp {{ne|eq}} pred p2, 0
// check: phi i64
// check-count-1: store
// check: phi i64
// check-count-1: store
void either(volatile int *p, long n, int flag) {
    for (long i = 0; i < n; i++)
        if (flag)
            p[i] = 1;
        else
            p[-i] = 2;
}
