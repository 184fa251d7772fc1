#include <pthread.h>
#include <stdatomic.h>
#include "cases.h"

static int shared;
static char byte;
static double real;
static struct { long cells[9]; } whole, *block;
static atomic_int flag, turn;
static atomic_uchar small;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Runs one piece of code and then the other, in two threads that nothing orders. */
#define THREADS(name, report, first, second) \
    static void *other_##name(void *unused) { first; atomic_store_explicit(&turn, 1, memory_order_relaxed); return unused; } \
    CASE(name, report) { \
        pthread_t other; \
        block = calloc(1, sizeof *block); \
        pthread_create(&other, 0, other_##name, 0); \
        while (!atomic_load_explicit(&turn, memory_order_relaxed)) {} \
        second; \
        pthread_join(other, 0); \
        pass(&shared), pass(&byte), pass(&real), pass(&whole); \
    }
#define LOCKED(code) pthread_mutex_lock(&lock); code; pthread_mutex_unlock(&lock)

THREADS(two_writes, "data race", shared = 1, shared = 2)
THREADS(write_and_read, "Read of size 4", shared = 1, USE(shared))
THREADS(read_and_write, "Previous read of size 1", USE(byte), byte = 1)
THREADS(floats, "Write of size 8", real = 1, real = 2)
THREADS(copy, "data race", block->cells[5] = 1, whole = *block)
THREADS(heap, "data race", block->cells[0] = 1, block->cells[0]++)
THREADS(one_lock, "data race", LOCKED(shared = 1), shared = 2)
THREADS(relaxed_flag, "data race", shared = 1; atomic_store_explicit(&flag, 1, memory_order_relaxed), if (atomic_load_explicit(&flag, memory_order_relaxed)) USE(shared))
THREADS(atomic_and_plain, "data race", __atomic_fetch_add(&shared, 1, __ATOMIC_RELAXED), shared = 2)

THREADS(two_locks, "clean", LOCKED(shared = 1), LOCKED(shared = 2))
THREADS(released_flag, "clean", shared = 1; atomic_store_explicit(&flag, 1, memory_order_release), if (atomic_load_explicit(&flag, memory_order_acquire)) USE(shared))
THREADS(atomics, "clean", small += 200; flag |= 6, int expected = 6; if ((small -= 100) != 100 || !atomic_compare_exchange_strong(&flag, &expected, 1) || atomic_exchange(&flag, 0) != 1) abort())
