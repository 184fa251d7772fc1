// emit: -O2 --emit=ir
// tests-pass: lftr

// The pointer ends the loop, so the counter goes and only the pointer and the sum are left.
// check: @column(
// check: jump
// check-count-1: phi i64
// check: branch
double column(const double *p, long n) {
    double sum = 0;
    for (long i = 0; i < n; i++)
        sum += p[i * 5];
    return sum;
}
