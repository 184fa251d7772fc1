/* The frame that every kernel shares.
 *
 * A kernel defines three functions. `prepare` makes its input from a seed that is known only at run time.
 * `run` is the work that is measured; it is called again and again, and gives the same result each time.
 * `verify` checks that result by other means, for any seed, and feeds it to `digest`.
 *
 * Usage: KERNEL [REPETITIONS [SEED]]. The digest is printed, and is the same on every target. */
#ifndef KERNEL_H
#define KERNEL_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define CHECK(condition) ((condition) ? (void)0 : fail(#condition, __LINE__))

static void prepare(void);
static void run(void);
static void verify(void);

static uint32_t random_state;
static uint32_t digest_state = 2166136261u;

static inline void fail(const char *condition, int line) {
    printf("line %d: %s is false\n", line, condition);
    exit(1);
}

/* Marsaglia's xorshift generator. */
static inline uint32_t random_word(void) {
    random_state ^= random_state << 13;
    random_state ^= random_state >> 17;
    random_state ^= random_state << 5;
    return random_state;
}

static inline int random_below(int limit) {
    return (int)((uint64_t)random_word() * (uint32_t)limit >> 32);
}

static inline int random_between(int low, int high) {
    return low + random_below(high - low + 1);
}

static inline void random_fill(uint8_t *bytes, int size) {
    for (int i = 0; i < size; i++)
        bytes[i] = (uint8_t)(random_word() >> 24);
}

static inline int clamp(int value, int low, int high) {
    if (value < low)
        return low;
    return value > high ? high : value;
}

/* The FNV-1a hash. */
static inline void digest(const void *data, size_t size) {
    const uint8_t *bytes = data;
    for (size_t i = 0; i < size; i++)
        digest_state = (digest_state ^ bytes[i]) * 16777619u;
}

int main(int argc, char **argv) {
    /* Called through a volatile pointer, so that no compiler can merge the repetitions. */
    void (*volatile measured)(void) = run;
    int repetitions = argc > 1 ? atoi(argv[1]) : 10;
    random_state = 2654435761u * (uint32_t)(argc > 2 ? atoi(argv[2]) : 1) | 1;
    CHECK(repetitions > 0);
    prepare();
    for (int i = 0; i < repetitions; i++)
        measured();
    verify();
    printf("%08x\n", (unsigned)digest_state);
    return 0;
}

#endif
