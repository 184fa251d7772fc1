// `optimize` as an attribute and as a pragma, and the pragmas that save and restore options.
// run: -O2
#include <assert.h>
#define PUNS(name) __attribute__((noipa)) static int name(int *i, float *f) { *i = 1; *f = 0; return *i; }

__attribute__((optimize("O2", "-fwrapv"))) static int wraps(int x);
static int wraps(int x) { return x + 1 < x; }

#pragma GCC push_options
#pragma GCC optimize "no-unroll-loops,no-strict-aliasing"
PUNS(inside)
#pragma GCC push_options
#pragma GCC reset_options
PUNS(after_reset)
#pragma GCC pop_options
#pragma GCC target("general-regs-only")
__attribute__((noipa)) static long widens(int x) { return x; }
#pragma GCC pop_options
PUNS(outside)

int main(void) {
  volatile int most = __INT_MAX__;
  int cell;
  assert(wraps(most) && widens(-1) == -1 && inside(&cell, (float *)&cell) == 0);
  // These two do assume that the types differ.
  assert(after_reset(&cell, (float *)&cell) == 1 && outside(&cell, (float *)&cell) == 1);
}
