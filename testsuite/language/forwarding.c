// __builtin_va_arg_pack, and the C library's checked wrappers, which are made of it.
// run: -O0
// run: -O1 -D_FORTIFY_SOURCE=2
// run: -O2 -D_FORTIFY_SOURCE=2 -g
#include <assert.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct wide { long a, b, c; };

static long last_of(int skipped, ...) {
  va_list list;
  va_start(list, skipped);
  while (skipped--) va_arg(list, double);
  return va_arg(list, struct wide).c;
}

static inline __attribute__((always_inline)) long forward(int twice, ...) {
  long sum = 0;
again:
  sum += last_of(__builtin_va_arg_pack_len() - 1, __builtin_va_arg_pack());
  if (twice--) goto again;
  return sum;
}

static void succeed(int signal) { _exit(0); }

int main(void) {
  struct wide wide = {1, 2, 3};
  assert(forward(0, wide) == 3 && forward(1, 1.0f, 2.0, wide) == 6);
  char text[8];
  volatile int flags = O_RDONLY, large = 1234567890;
  int zeros = open("/dev/zero", O_RDONLY);
  assert(open("/dev/zero", flags) > zeros && read(zeros, text, 8) == 8);
  assert(sprintf(text, "%d%s", 1, "a") == 2 && !strcmp(text, "1a"));
#ifdef _FORTIFY_SOURCE
  signal(SIGABRT, succeed);
  close(2);
  sprintf(text, "%d", large);
  return 1;
#endif
}
