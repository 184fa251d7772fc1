// A signal handler unwinds from an instruction that traps. What came before has happened, nothing later has, and the
// cleanups in force run.
// flags: -fnon-call-exceptions -pthread -lm -w
// run:
#define _GNU_SOURCE
#include <assert.h>
#include <fenv.h>
#include <pthread.h>
#include <signal.h>

typedef float Four __attribute__((vector_size(16)));
struct Large { long words[40]; } large;
static int zero, *nowhere, step, trace;
static double huge = 1e300, nan = __builtin_nan("");
static void note(int *digit) { trace = trace * 10 + *digit; }
static void leave(int number) { pthread_exit(0); }
#define GUARD(name, digit) __attribute__((cleanup(note))) int name = digit

#define TRAP(kind)                                                                                  \
  step = 1;                                                                                         \
  switch (kind) {                                                                                   \
  case 0: { int unused = zero / zero; break; }                                                      \
  case 1: { int unused = *nowhere; break; }                                                         \
  case 2: *nowhere = 1; break;                                                                      \
  case 3: large = *(struct Large *)nowhere; break;                                                  \
  case 4: { double unused = huge * huge; break; }                                                   \
  case 5: { int unused = nan < huge; break; }                                                       \
  case 6: __atomic_fetch_add(nowhere, 1, __ATOMIC_RELAXED); break;                                  \
  case 7: { __int128 unused = (__int128)step / zero; break; }                                       \
  case 8: { long double unused = 1.0L / zero; break; }                                              \
  case 9: { Four v = {1, 2, nan, 4}, unused = (Four)(v < v); break; }                               \
  }                                                                                                 \
  step = 2;
enum { KINDS = 10 };

static void bare(long kind) { TRAP(kind) }
static void *work(void *argument) {
  long kind = (long)argument / 2;
  feenableexcept(FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO);
  GUARD(outer, 1);
  { GUARD(over, 3); }
  GUARD(inner, 9);
  inner = 2;
  if ((long)argument % 2) {
    TRAP(kind)
  } else {
    bare(kind);
  }
  inner = 8;
  return 0;
}

static int untroubled(int *p, double x, short divisor) {
  GUARD(a, 5);
  *p += x > 1 ? *p / divisor : 0;
  return *p * x;
}

int main(void) {
  signal(SIGFPE, leave);
  signal(SIGSEGV, leave);
  for (long index = 0; index < 2 * KINDS; index++) {
    pthread_t thread;
    step = trace = 0;
    pthread_create(&thread, 0, work, (void *)index);
    pthread_join(thread, 0);
    assert(step == 1 && trace == 321);
  }
  int n = 12;
  assert(untroubled(&n, 1.5, 3) == 24 && trace == 3215);
}
