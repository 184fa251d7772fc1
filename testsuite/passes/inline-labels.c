// A function that only takes a label's address, as the kernel's `_THIS_IP_` does, can be inlined.
// emit: -O2 --emit=ir
// check-not: @here
// check: function @main
// check-not: @here
// run: -O2
static inline __attribute__((always_inline)) void *here(void) {
self:
    return &&self;
}
__attribute__((noinline)) void *first(void) { return here(); }
__attribute__((noinline)) void *second(void) { return here(); }
int main(void) { return first() == second() || !first(); }
