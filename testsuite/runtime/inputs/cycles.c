/* Prints the cycles that the runtime's routines take, from their first bundle until the caller has the result.
 * Run it with `psi-sim --perfect-caches --clock=1`, so that `clock` counts cycles. */
#include <time.h>

#include "random.h"

enum { CASES = 64, RETURN_CYCLES = 2 };

/* Every routine takes its arguments in the first four registers. */
typedef uint32_t routine(uint32_t, uint32_t, uint32_t, uint32_t);

static uint32_t arguments[CASES][4];
static volatile uint32_t sink;
static _Alignas(8) char source[1100], destination[1100];

static uint32_t nothing(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return a;
}

static long time_of(routine *volatile subject) {
    long start = clock();
    for (int i = 0; i < CASES; i++)
        sink = subject(arguments[i][0], arguments[i][1], arguments[i][2], arguments[i][3]);
    return clock() - start;
}

static uint32_t bits(int count) {
    return (uint32_t)(random_bits() >> (64 - count)) | 1;
}

/* A float, and the high word of a double, of either sign and between 1/16 and 16. */
#define SINGLE ((bits(32) & 0x83ffffff) + (123 << 23))
#define HEAD ((bits(32) & 0x807fffff) + (1019 << 20))

static uint32_t string(char *start, int length) {
    memset(start, 'x', length);
    start[length] = 0;
    return (uint32_t)start;
}

#define MEASURE(name, operands, ...) \
    do { \
        extern routine subject_##name __asm__(#name); \
        for (int i = 0; i < CASES; i++) \
            memcpy(arguments[i], (uint32_t[4]){__VA_ARGS__}, sizeof arguments[i]); \
        long cycles = (time_of(subject_##name) - time_of(nothing) + CASES / 2) / CASES + RETURN_CYCLES; \
        printf("%5ld %s %s\n", cycles, #name, operands); \
    } while (0)

int main(void) {
    uint32_t from = (uint32_t)source, to = (uint32_t)destination;
    MEASURE(__udivsi3, "20 bits by 8", bits(20), bits(8));
    MEASURE(__umodsi3, "20 bits by 8", bits(20), bits(8));
    MEASURE(__udivsi3, "32 bits by 8", bits(32), bits(8));
    MEASURE(__udivsi3, "16 bits by 14", bits(16), bits(14));
    MEASURE(__udivsi3, "32 bits by 16", bits(32), bits(16));
    MEASURE(__divsi3, "20 bits by 8", bits(20), bits(8));
    MEASURE(__divsi3, "32 bits by 16", bits(32), bits(16));
    MEASURE(__udivdi3, "64 bits by 32", bits(32), bits(32), bits(32));
    MEASURE(__udivdi3, "64 bits by 8", bits(32), bits(32), bits(8));
    MEASURE(__divdi3, "40 bits by 24", bits(32), bits(8), bits(24));
    MEASURE(__addsf3, "", SINGLE, SINGLE);
    MEASURE(__mulsf3, "", SINGLE, SINGLE);
    MEASURE(__divsf3, "", SINGLE, SINGLE);
    MEASURE(__ltsf2, "", SINGLE, SINGLE);
    MEASURE(sqrtf, "", SINGLE & INT32_MAX);
    MEASURE(__floatsisf, "", bits(32));
    MEASURE(__fixsfsi, "", SINGLE);
    MEASURE(__extendsfdf2, "", SINGLE);
    MEASURE(__adddf3, "", bits(32), HEAD, bits(32), HEAD);
    MEASURE(__muldf3, "", bits(32), HEAD, bits(32), HEAD);
    MEASURE(__divdf3, "", bits(32), HEAD, bits(32), HEAD);
    MEASURE(__ltdf2, "", bits(32), HEAD, bits(32), HEAD);
    MEASURE(sqrt, "", bits(32), HEAD & INT32_MAX);
    MEASURE(__floatsidf, "", bits(32));
    MEASURE(__fixdfsi, "", bits(32), HEAD);
    MEASURE(__truncdfsf2, "", bits(32), HEAD);
    MEASURE(memset, "32 bytes", to, 0, 32);
    MEASURE(memcpy, "32 bytes", to, from, 32);
    MEASURE(memset, "1024 bytes", to, 0, 1024);
    MEASURE(memcpy, "1024 bytes", to, from, 1024);
    MEASURE(memset, "30 bytes, misaligned", to + 1, 0, 30);
    MEASURE(memcpy, "7 bytes, misaligned", to + 1, from, 7);
    MEASURE(memcpy, "30 bytes, misaligned", to + 1, from, 30);
    MEASURE(memcpy, "1024 bytes, misaligned", to + 1, from, 1024);
    MEASURE(memmove, "1024 bytes, upwards", to + 4, to, 1024);
    MEASURE(memcmp, "5 bytes", string(source, 5), string(destination, 5), 5);
    MEASURE(memchr, "5 bytes", string(source, 5), 0, 999);
    MEASURE(strlen, "5 bytes", string(source, 5));
    MEASURE(strcmp, "5 bytes", string(source, 5), string(destination, 5));
    MEASURE(strcpy, "5 bytes", to, string(source, 5));
    MEASURE(strchr, "5 bytes", string(source, 5), 'y');
    MEASURE(memcmp, "256 bytes", string(source, 256), string(destination, 256), 256);
    MEASURE(memchr, "256 bytes", string(source, 256), 0, 999);
    MEASURE(strlen, "256 bytes", string(source, 256));
    MEASURE(strcmp, "256 bytes", string(source, 256), string(destination, 256));
    MEASURE(strcpy, "256 bytes", to, string(source, 256));
    MEASURE(strchr, "256 bytes", string(source, 256), 'y');
    MEASURE(strcmp, "1 byte", string(source, 1), string(destination, 0));
}
