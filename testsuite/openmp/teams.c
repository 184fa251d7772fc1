// The directives that share out blocks and keep threads in step.
// flags: -fopenmp -Wall -Wextra -Werror
#include <omp.h>
#include <stdlib.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())
#define THREADS 3

extern int own;
#pragma omp threadprivate(own)
int own;

static void atomics(void) {
    int count = 0, flip = 0, tickets[THREADS * 100] = {0}, next = 0, swapped = -1, sum = 0;
    double total = 0;
    long double wide = 0;
    struct { int bits : 12; } packed = {0};
#pragma omp parallel num_threads(THREADS)
    for (int i = 0; i < 100; i++) {
        int ticket, old;
#pragma omp atomic
        count++;
#pragma omp atomic update
        total = total + 0.5;
#pragma omp atomic
        flip = 1 - flip;
#pragma omp atomic
        wide += 1;
#pragma omp atomic
        packed.bits += 1;
#pragma omp atomic capture
        ticket = next++;
#pragma omp atomic write
        tickets[ticket] = 1;
#pragma omp atomic capture seq_cst
        { old = swapped; swapped = ticket; }
#pragma omp atomic capture
        { sum += old; old = sum; }
#pragma omp atomic read
        old = count;
        CHECK(old > i);
    }
    CHECK(count == 300 && total == 150 && flip == 0 && wide == 300 && packed.bits == 300);
    CHECK(sum + swapped == 299 * 150 - 1);
    for (int i = 0; i < 300; i++) CHECK(tickets[i]);
}

int main(void) {
    int arrived = 0, once = 0, parts = 0, last = 0, members = 0;
    omp_nest_lock_t lock;
    omp_init_nest_lock(&lock);
    own = 42;
#pragma omp parallel num_threads(THREADS) copyin(own) reduction(+: members)
    {
        int chosen = 0;
        CHECK(own == 42 && omp_get_num_threads() == THREADS && __func__[0] == 'm' && !__func__[4]);
        own = omp_get_thread_num();
        members++;
#pragma omp critical(door)
        arrived++;
#pragma omp barrier
        CHECK(arrived == THREADS && own == omp_get_thread_num());
#pragma omp single copyprivate(chosen)
        chosen = ++once + 6;
        CHECK(chosen == 7);
#pragma omp master
        CHECK(own == 0);
#pragma omp sections reduction(|: parts) lastprivate(last)
        {
            parts |= last = 1;
#pragma omp section
            parts |= last = 2;
#pragma omp section
            { parts |= last = 4; }
        }
#pragma omp flush
        omp_set_nest_lock(&lock);
        CHECK(omp_test_nest_lock(&lock) == 2);
        omp_unset_nest_lock(&lock);
        omp_unset_nest_lock(&lock);
    }
    CHECK(once == 1 && parts == 7 && last == 4 && members == THREADS && own == 0);
    atomics();
}
