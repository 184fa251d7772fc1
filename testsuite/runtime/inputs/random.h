/* Seeded operands that favour the edges of each type, and digests of results.
 *
 * Each program in this folder runs on the ST231, and on the host with its hardware and its C library, and must
 * print the same on both. Its argument is the number of random cases. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t random_state = 0x9e3779b97f4a7c15;

static inline uint64_t random_bits(void) {
    random_state ^= random_state << 13;
    random_state ^= random_state >> 7;
    random_state ^= random_state << 17;
    return random_state;
}

static inline int random_below(int limit) {
    return (int)((random_bits() >> 32) * (uint32_t)limit >> 32);
}

/* Runs of ones and zeros as often as noise, of any length. */
static inline uint64_t random_pattern(void) {
    uint64_t bits = random_below(2) ? random_bits() : ~0ull << random_below(64);
    bits >>= random_below(2) ? 0 : random_below(64);
    bits ^= random_below(4) ? 0 : 1ull << random_below(64);
    return random_below(4) ? bits : -bits;
}

/* Exponents cluster at both ends and in the middle, where operands overlap. */
static inline uint64_t random_real_bits(int exponent_bits, int fraction_bits) {
    int largest = (1 << exponent_bits) - 1, spread = random_below(2) ? 2 : fraction_bits + 12;
    int offset = random_below(spread), kind = random_below(8);
    int exponent = kind == 0 ? offset : kind == 1 ? largest - offset : kind == 2 ? random_below(largest) : largest / 2 + offset;
    uint64_t fraction = random_below(8) ? random_pattern() >> (64 - fraction_bits) : 0;
    return ((uint64_t)random_below(2) << exponent_bits | exponent) << fraction_bits | fraction;
}

static inline double random_double(void) {
    return (union { uint64_t bits; double value; }){random_real_bits(11, 52)}.value;
}

static inline float random_float(void) {
    return (union { uint32_t bits; float value; }){(uint32_t)random_real_bits(8, 23)}.value;
}

static struct digest {
    const char *name;
    uint64_t hash;
} digests[128];

/* Adds to the digest of the source line that it is called from. */
#define NOTE(integer) note(__LINE__, #integer, (uint64_t)(integer))
#define NOTE_REAL(real) note(__LINE__, #real, real_bits(real))

static inline void note(int line, const char *name, uint64_t value) {
    uint64_t hash = (digests[line].hash ^ value) * 0x100000001b3;
    digests[line] = (struct digest){name, hash ^ hash >> 29};
}

/* Machines differ in which NaN an operation gives. */
static inline uint64_t real_bits(double value) {
    return value != value ? 1 : (union { double value; uint64_t bits; }){value}.bits;
}

static inline void print_digests(void) {
    for (int line = 0; line < 128; line++)
        if (digests[line].name)
            printf("%016llx %s\n", (unsigned long long)digests[line].hash, digests[line].name);
}

static inline int case_count(int argc, char **argv) {
    return argc > 1 ? atoi(argv[1]) : 1000;
}
