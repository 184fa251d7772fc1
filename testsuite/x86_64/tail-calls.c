// Calls that must be jumps, with arguments on the stack that change places.
// run: -O0
// run: -O0 -g
// run: -O2
// run: -O2 -fstack-protector-all -fno-optimize-sibling-calls
#define KEEP __attribute__((noipa))
#define TAIL __attribute__((musttail)) return
struct wide { long words[40]; };
typedef long Step(long, long, long, long, long, long, long, long, long double);
Step *volatile next;

KEEP long rotate(long n, long b, long c, long d, long e, long f, long g, long h, long double x) {
    if (!n) return 10 * g + h + x;
    TAIL next(n - 1, c, d, e, f, b, h, g, x + 1);
}

KEEP long exchange(long n, struct wide a, struct wide b) {
    if (!n) return 10 * a.words[39] + b.words[0];
    TAIL exchange(n - 1, b, a);
}

KEEP int check(void) {
    next = rotate;
    struct wide a = {{1, [39] = 2}}, b = {{3, [39] = 4}};
    return rotate(1000001, 0, 0, 0, 0, 0, 1, 2, 0) != 1000022 || exchange(100001, a, b) != 41;
}
int main(void) { return check(); }
