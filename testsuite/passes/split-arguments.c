// emit: -O2 --emit=ir
// tests-pass: split-arguments
// check-not: slot
// check-not: load
struct box { long left, top, right, bottom; };
static __attribute__((noinline)) long width(struct box box) { return box.right - box.left; }
static __attribute__((noinline)) long height(const struct box *box) { return box->bottom - box->top; }
long area(long a, long b) {
    struct box box = {a, b, a * b, a + b};
    return width(box) * height(&box);
}
