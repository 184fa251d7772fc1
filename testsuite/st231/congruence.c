// On the st231x a guarded load writes the register of its ψ, so the ψ is no instruction at all, unless an
// operand is still needed after it.
// flags: --target=st231-elf -mcpu=st231x
// run: -O2
// emit: -O2 -S
#include <assert.h>
#define APART __attribute__((noipa))

// check: both_loaded:
// check-not: {{slct|mov}}
// check-count-2: ldwc
// check: computed_later:
// check-not: slct
// check: extended:
// check-not: {{slct|mov|sxth}}
// check: ldhc $r16
// check-not: {{slct|mov|sxth}}
// check: still_needed:
// check-count-1: mov
// check: main:
APART int both_loaded(int which, int *p, int *q) { return which ? *p : *q; }
APART int computed_later(int which, int *p, int x) { return which ? *p : x + 1; }
APART int extended(int x, int which, short *p) { return which ? *p : x; }
APART int still_needed(int which, int *p, int x) { return (which ? *p : x) ^ x; }

int main(void) {
    int one = 1, two = 2;
    short minus = -3;
    assert(both_loaded(1, &one, 0) == 1 && both_loaded(0, 0, &two) == 2);
    assert(computed_later(1, &one, 7) == 1 && computed_later(0, 0, 7) == 8);
    assert(extended(1 << 20, 1, &minus) == -3 && extended(1 << 20, 0, 0) == 1 << 20);
    assert(still_needed(1, &one, 7) == 6 && still_needed(0, 0, 7) == 0);
}
