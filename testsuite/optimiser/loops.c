// emit: -O2 --emit=ir
// tests-pass: predictive-commoning delete licm promote rotate strength widen
void effect(int);

// The product leaves the loop, and the counter is never extended inside it.
// check: @invariant(
// check: mul
// check: phi i64
// check-not: ext
// check-not: mul
// check: branch
void invariant(const int *p, int n, int a, int b) {
    for (int i = 0; i < n; i++)
        effect(p[i] + a * b);
}

// check: @idle(
// check-next: b0:
// check-next: return
void idle(int n) {
    for (int i = 0; i < n; i++) {}
}

// check: @endless(
// check: jump
void endless(void) {
    for (;;) {}
}

// check: @peeled(
// check-not: phi
// check: @promoted(
// check: phi f64
// check-not: store
// check: branch
// check: store
int peeled(const int *p) {
    int sum = 0;
    for (int i = 0; i < 3; i++)
        sum += p[i] * (i + 1);
    return sum;
}

void promoted(double *total, const int *p, int n) {
    for (int i = 0; i < n; i++)
        *total += p[i];
}

// check: @column(
// check: phi
// check-not: mul
// check: branch
long column(const long *p, long stride, long n) {
    long sum = 0;
    for (long i = 0; i < n; i++)
        sum ^= p[i * stride];
    return sum;
}

// The two earlier elements stay in registers.
// check: @recurrence(
// check: phi f64
// check-count-1: load
// check: branch
void recurrence(double *y, int n) {
    for (int i = 2; i < n; i++)
        y[i] += 0.5 * y[i - 1] - 0.25 * y[i - 2];
}

// The second store may be to the element that the next trip reads.
// check: @disturbed(
// check-not: phi f64
// check: return
void disturbed(double *y, double *z, int n) {
    for (int i = 1; i < n; i++)
        y[i] = y[i - 1] * 3, z[i] = i;
}
