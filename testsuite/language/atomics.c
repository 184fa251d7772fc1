// flags: -pthread
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

struct odd { char bytes[3]; };
struct large { long a, b, c; };
static _Atomic struct large large;
static _Atomic struct odd odd;
static atomic_int whole;
static _Atomic unsigned char byte;
static _Atomic double real;
static _Atomic long double extended;
static _Atomic __int128 wide;
static _Atomic(long *) cursor;
static atomic_flag lock = ATOMIC_FLAG_INIT;
static long guarded, legacy, cells[40001];
static _Thread_local int own = 5;

static void *work(void *unused) {
  for (int i = 0; i < 10000; i++) {
    whole++, byte += 3, real += 0.5, wide -= 1, cursor++, own++;
    __sync_fetch_and_add(&legacy, 2);
    struct large seen = large, next;
    do next = (struct large){seen.a + 1, seen.b + 2, seen.c + 3};
    while (!atomic_compare_exchange_weak(&large, &seen, next));
    while (atomic_flag_test_and_set_explicit(&lock, memory_order_acquire)) {}
    guarded++;
    atomic_flag_clear_explicit(&lock, memory_order_release);
  }
  assert(own == 10005);
  return unused;
}

int main(void) {
  pthread_t threads[4];
  atomic_init(&cursor, cells);
  for (int i = 0; i < 4; i++) pthread_create(&threads[i], 0, work, 0);
  for (int i = 0; i < 4; i++) pthread_join(threads[i], 0);
  assert(whole == 40000 && byte == 120000 % 256 && real == 20000 && wide == -40000 && own == 5);
  assert(cursor == cells + 40000 && guarded == 40000 && legacy == 80000 && atomic_load(&large).c == 120000);

  assert(atomic_fetch_sub(&cursor, 2) == cells + 40000 && cursor == cells + 39998);
  assert(atomic_exchange(&whole, 6) == 40000 && (whole *= 7) == 42 && (whole >>= 1) == 21 && (whole /= 2.0) == 10);
  assert(atomic_fetch_or(&whole, 5) == 10 && atomic_fetch_and(&whole, 6) == 15 && atomic_fetch_xor(&whole, 1) == 6);
  extended = 1.5L;
  assert((extended *= 3) == 4.5L);
  odd = (struct odd){{1, 2, 3}};
  assert(atomic_exchange(&odd, (struct odd){{4}}).bytes[2] == 3);
  atomic_bool flag = false;
  assert((flag += 2) == 1 && flag-- == 1 && !flag);
  int expected = 0, plain = 0xf0;
  assert(!atomic_compare_exchange_strong(&whole, &expected, 1) && expected == 7);
  assert(atomic_is_lock_free(&whole) && ATOMIC_POINTER_LOCK_FREE == 2 && kill_dependency(3) == 3);
  assert(__atomic_nand_fetch(&plain, 0x30, __ATOMIC_RELAXED) == ~0x30 && __sync_lock_test_and_set(&plain, 1) == ~0x30);
  assert(__atomic_fetch_add_4(&plain, 2, __ATOMIC_SEQ_CST) == 1 && __atomic_load_4(&plain, __ATOMIC_SEQ_CST) == 3);
  volatile unsigned long size = sizeof plain;
  assert(__atomic_is_lock_free(size, &plain));
  __sync_lock_release(&plain);
  atomic_thread_fence(memory_order_seq_cst);
  atomic_signal_fence(memory_order_acq_rel);
  return plain;
}
