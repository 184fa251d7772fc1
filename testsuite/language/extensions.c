// The parts of GNU C that checking rewrites into plainer C.
#include <assert.h>
#include <math.h>

typedef union { int *whole; float *real; } either __attribute__((transparent_union));
static int first(either pointer) { return *pointer.whole; }
static int real_name(void) { return 7; }
int other_name(void) __attribute__((alias("real_name")));
static int absent(void) __attribute__((weakref("no_such_function")));
#pragma weak also_absent
extern int also_absent;
static float narrowed(c, f) char c; float f; { return c + f; }
typedef int quad __attribute__((vector_size(16)));

int main(void) {
  int n = 0;
  assert((++n ?: 9) == 1 && n == 1 && (0 ?: 9) == 9);
  assert(({ __label__ out; goto out; out: n + 1; }) == 2);
  __auto_type wide = 1L;
  assert(sizeof wide == sizeof(long));
  assert(first(&n) == 1 && ((either)&n).whole == &n);
  assert(other_name() == 7 && !absent && !&also_absent);
  assert(narrowed(257, 0.5) == 1.5);
  assert(__builtin_choose_expr(sizeof n == 4, n, (void)0) == 1 && !__builtin_constant_p(n++) && n == 1);

  volatile double tiny = 1e-310, infinite = -INFINITY;
  assert(fpclassify(tiny) == FP_SUBNORMAL && isinf(infinite) == -1 && !isnormal(tiny) && !isunordered(tiny, 1));
  _Complex double z = 1 + 2i;
  assert(__imag__(z * infinite) == infinite && __real__(3 - z) == 2 && (_Complex int)z == 1 + 2i);

  quad lanes = {1, 2, 3, 4}, mask = {n + 2, 6, 0, 9};
  quad picked = __builtin_shuffle(lanes, lanes * 10, mask), reversed = __builtin_shuffle(lanes, (quad){3, 2, 1, 0});
  assert(picked[0] == 4 && picked[1] == 30 && picked[3] == 2 && reversed[0] == 4);
  assert(__sync_val_compare_and_swap(&n, 5, 6) == 1 && __sync_bool_compare_and_swap(&n, 1, 6) && n == 6);
}
