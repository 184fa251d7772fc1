// Past a budget, exits share their cleanups. Each must still run just its own, in order.
// targets: x86_64-linux-gnu st231-elf
#include <assert.h>
static int live;
static void drop(int *number) { assert(*number == --live); }
#define GUARD __attribute__((cleanup(drop))) int
#define JOIN(a, b) a##b
#define NAME(n) JOIN(guard, n)
#define STEP(leave) GUARD NAME(__COUNTER__) = live++; if (live == stop) leave;
#define FIVE(leave) STEP(leave) STEP(leave) STEP(leave) STEP(leave) STEP(leave)
#define TWENTY(leave) FIVE(leave) FIVE(leave) FIVE(leave) FIVE(leave)

struct result { long long whole; double part; };
static struct result walk(int stop) {
  TWENTY(return ((struct result){stop, 0.5}))
  for (int round = 0; round < 2; round++) {
    assert(live == 20);
    int row[stop + 1];
    TWENTY(continue)
    {
      TWENTY(break)
      TWENTY(goto inner)
      TWENTY(goto outer)
    }
  inner:
    assert(live == 40);
    row[stop] = -1;
    return (struct result){row[stop]};
  }
  return (struct result){-2};
outer:
  assert(live == 20);
  return (struct result){-3};
}

int main(void) {
  for (int stop = 1; stop < 110; stop++) {
    struct result result = walk(stop);
    assert(live == 0 && result.part == (stop <= 20 ? 0.5 : 0));
    assert(result.whole == (stop <= 20 ? stop : stop <= 60 ? -2 : stop > 80 && stop <= 100 ? -3 : -1));
  }
}
