// Over-aligned variables, `alloca`, variable-length arrays and `setjmp`, alone and in one frame.
#include <alloca.h>
#include <assert.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

__attribute__((noinline)) static int is_aligned(const volatile void *p, uintptr_t to) { return (uintptr_t)p % to == 0; }
__attribute__((noinline)) static long many(long a, long b, long c, long d, long e, long f, long g, long h) {
  return a + b + c + d + e + f + g * h;
}

struct __attribute__((aligned(64))) line { int first, rest[20]; };
__attribute__((noinline)) static int by_value(int n, struct line line, ...) {
  va_list list;
  va_start(list, line);
  struct line next = va_arg(list, struct line);
  va_end(list);
  return is_aligned(&line, 64) && is_aligned(&next, 64) ? n + line.first + next.rest[19] : -1;
}

__attribute__((noinline)) static long everything(int n, long b, long c, long d, long e, long f, long on_stack) {
  _Alignas(128) char fixed[3] = "ab";
  _Alignas(256) char varying[n];
  char *taken = alloca(n), *wide = __builtin_alloca_with_align(n, 512);
  memset(varying, 1, n), memset(taken, 2, n), memset(wide, 3, n);
  assert(is_aligned(fixed, 128) && is_aligned(varying, 256) && is_aligned(taken, 16) && is_aligned(wide, 64));
  return many(b, c, d, e, f, fixed[1], on_stack, varying[n - 1] + taken[0] + wide[n - 1]);
}

// Each way out of an array's scope gives its stack back.
static void churn(int size) {
  int round = 0;
again:;
  char first[size];
  for (int i = 0; i < 3; i++) {
    char second[size];
    assert(is_aligned(second, 1));
    if (i == 0) continue;
    break;
  }
  if (is_aligned(first, 1) && ++round < 1000) goto again;
}

static jmp_buf buffer;
static sigjmp_buf from_signal;
__attribute__((noinline)) static void leap(int value) { many(1, 2, 3, 4, 5, 6, 7, 8), longjmp(buffer, value); }
static void handler(int number) { siglongjmp(from_signal, number); }

__attribute__((noinline)) static int retries(int unchanged) {
  volatile int tries = 0;
  int doubled = unchanged * 2;
  switch (setjmp(buffer)) {
  case 0: case 1: case 2: leap(++tries);
  }
  return doubled + unchanged + tries;
}

int main(void) {
  struct line line = {.first = 2, .rest[19] = 3};
  assert(by_value(1, line, line) == 6);
  assert(everything(33, 1, 1, 1, 1, 1, 10) == 5 + 'b' + 60);
  churn(1 << 20);
  assert(retries(10) == 33);
  signal(SIGUSR1, handler);
  if (!sigsetjmp(from_signal, 1)) raise(SIGUSR1), assert(0);
  assert(many(0, 0, 0, 0, 0, *(char *)memset(alloca(99), 4, 99), 2, *(char *)memset(alloca(9), 5, 9)) == 14);
  assert(__builtin_frame_address(0) && __builtin_return_address(0));
}
