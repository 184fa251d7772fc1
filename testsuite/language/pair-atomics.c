// With -mcx16, the `__sync` builtins on 16 bytes need no library.
// run: -mcx16
// emit: -mcx16 -O2 -S
// check-not: __atomic
// check: cmpxchg16b
// check-not: __atomic
#include <assert.h>
static unsigned __int128 pair = 1, high = (unsigned __int128)1 << 70;

int main(void) {
  assert(__sync_bool_compare_and_swap(&pair, 1, high) && __sync_val_compare_and_swap(&pair, 1, 2) == high);
  assert(__sync_sub_and_fetch(&pair, 1) == high - 1 && __sync_lock_test_and_set(&pair, 5) == high - 1 && pair == 5);
  __sync_lock_release(&pair);
  assert(pair == 0);
}
