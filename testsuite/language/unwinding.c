// Under -fexceptions, unwinding runs the cleanups in force, innermost first.
// flags: -fexceptions -pthread
// run:
// emit: --emit=ir
// check: @quiet
// check-not: _Unwind_Resume
// check: @inner
// check: _Unwind_Resume
#include <assert.h>
#include <pthread.h>
static int trace;
__attribute__((nothrow)) static void note(int *digit) { trace = trace * 10 + *digit; }
#define GUARD(name, digit) __attribute__((cleanup(note))) int name = digit

void quiet(void) { GUARD(a, 9); note(&a); }
static void inner(int leaves) {
  GUARD(b, 2);
  { GUARD(c, 3); }
  GUARD(d, 4);
  if (leaves) pthread_exit(0);
}
static void *work(void *unused) {
  GUARD(a, 1);
  inner(0);
  inner(1);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_join(thread, 0);
  assert(trace == 3423421);
}
