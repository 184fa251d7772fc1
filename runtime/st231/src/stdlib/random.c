/* Pseudo-random numbers. The sequences are those of glibc, so that a benchmark prints the same on both targets. */
#include <stdint.h>
#include <stdlib.h>

/* An additive generator: each number is the sum of those that came so many before it. */
enum { LONG_LAG = 31, SHORT_LAG = 3 };

static uint32_t history[LONG_LAG];
static int oldest, is_seeded;

static uint32_t next_sum(void) {
    uint32_t sum = history[oldest] += history[oldest < SHORT_LAG ? oldest + LONG_LAG - SHORT_LAG : oldest - SHORT_LAG];
    oldest = oldest + 1 == LONG_LAG ? 0 : oldest + 1;
    return sum;
}

/* The history starts as Park and Miller's sequence, stepped by Schrage's method. */
void srandom(unsigned seed) {
    int32_t number = seed ? (int32_t)seed : 1;
    for (int i = 0; i < LONG_LAG; i++) {
        history[i] = (uint32_t)number;
        number = 16807 * (number % 127773) - 2836 * (number / 127773);
        number += number < 0 ? INT32_MAX : 0;
    }
    oldest = SHORT_LAG;
    is_seeded = 1;
    for (int i = 0; i < 10 * LONG_LAG; i++)
        next_sum();
}

static int next_random(void) {
    if (!is_seeded)
        srandom(1);
    return (int)(next_sum() >> 1);
}

long random(void) {
    return next_random();
}

int rand(void) {
    return next_random();
}

void srand(unsigned seed) {
    srandom(seed);
}

/* The linear congruential generator of 48 bits that POSIX prescribes. */
static uint64_t state_48;

static uint64_t next_48(void) {
    return state_48 = (state_48 * 0x5deece66d + 11) & 0xffffffffffff;
}

void srand48(long seed) {
    state_48 = (uint64_t)(uint32_t)seed << 16 | 0x330e;
}

double drand48(void) {
    return (double)next_48() * 0x1p-48;
}

long lrand48(void) {
    return (long)(next_48() >> 17);
}

long mrand48(void) {
    return (int32_t)(next_48() >> 16);
}
