/* Networking: AES-128 in counter mode, with the usual four tables that merge a round's steps. */
#include "kernel.h"

enum { ROUNDS = 10, BLOCKS = 512 };

static uint8_t substitution[256];
static uint32_t tables[4][256];
static uint32_t key[4], plain[4 * BLOCKS], secret[4 * BLOCKS], restored[4 * BLOCKS];

static uint8_t times_two(uint8_t x) {
    return (uint8_t)(x << 1 ^ (x & 0x80 ? 0x1b : 0));
}

static uint32_t rotate_right(uint32_t word, int bits) {
    return word >> bits | word << (32 - bits);
}

/* Substitutes one byte of each of four words, from the highest byte down. */
static inline uint32_t substitute(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return (uint32_t)substitution[a >> 24] << 24 | substitution[b >> 16 & 255] << 16 |
           substitution[c >> 8 & 255] << 8 | substitution[d & 255];
}

static inline uint32_t mix(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return tables[0][a >> 24] ^ tables[1][b >> 16 & 255] ^ tables[2][c >> 8 & 255] ^ tables[3][d & 255];
}

static void expand_key(const uint32_t *short_key, uint32_t *schedule) {
    uint8_t constant = 1;
    memcpy(schedule, short_key, 16);
    for (int i = 4; i < 4 * (ROUNDS + 1); i++) {
        uint32_t word = schedule[i - 1];
        if (i % 4 == 0) {
            word = rotate_right(substitute(word, word, word, word), 24) ^ (uint32_t)constant << 24;
            constant = times_two(constant);
        }
        schedule[i] = schedule[i - 4] ^ word;
    }
}

static void encrypt_block(const uint32_t *schedule, const uint32_t *in, uint32_t *out) {
    uint32_t a = in[0] ^ schedule[0], b = in[1] ^ schedule[1], c = in[2] ^ schedule[2], d = in[3] ^ schedule[3];
    for (int round = 1; round < ROUNDS; round++) {
        schedule += 4;
        uint32_t next_a = mix(a, b, c, d) ^ schedule[0], next_b = mix(b, c, d, a) ^ schedule[1];
        uint32_t next_c = mix(c, d, a, b) ^ schedule[2], next_d = mix(d, a, b, c) ^ schedule[3];
        a = next_a, b = next_b, c = next_c, d = next_d;
    }
    out[0] = substitute(a, b, c, d) ^ schedule[4];
    out[1] = substitute(b, c, d, a) ^ schedule[5];
    out[2] = substitute(c, d, a, b) ^ schedule[6];
    out[3] = substitute(d, a, b, c) ^ schedule[7];
}

static void counter_mode(const uint32_t *in, uint32_t *out, int blocks) {
    uint32_t schedule[4 * (ROUNDS + 1)], counter[4] = {0}, stream[4];
    expand_key(key, schedule);
    for (int block = 0; block < blocks; block++, counter[3]++) {
        encrypt_block(schedule, counter, stream);
        for (int i = 0; i < 4; i++)
            *out++ = *in++ ^ stream[i];
    }
}

/* The substitution is the inverse in GF(256), found through the powers of three, and then an affine map. */
static void make_tables(void) {
    uint8_t powers[256] = {1};
    for (int i = 1; i < 256; i++)
        powers[i] = powers[i - 1] ^ times_two(powers[i - 1]);
    substitution[0] = 0x63;
    for (int i = 0; i < 255; i++) {
        unsigned inverse = powers[255 - i];
        unsigned spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;
        substitution[powers[i]] = (uint8_t)(spread ^ spread >> 8 ^ 0x63);
    }
    for (int i = 0; i < 256; i++) {
        uint32_t once = substitution[i], twice = times_two(substitution[i]);
        tables[0][i] = twice << 24 | once << 16 | once << 8 | (once ^ twice);
        for (int table = 1; table < 4; table++)
            tables[table][i] = rotate_right(tables[0][i], 8 * table);
    }
}

static void prepare(void) {
    make_tables();
    random_fill((uint8_t *)key, sizeof key);
    random_fill((uint8_t *)plain, sizeof plain);
}

static void run(void) {
    counter_mode(plain, secret, BLOCKS);
    counter_mode(secret, restored, BLOCKS);
}

static void verify(void) {
    /* The example of FIPS 197, appendix C.1. */
    static const uint32_t example_key[4] = {0x00010203, 0x04050607, 0x08090a0b, 0x0c0d0e0f};
    static const uint32_t example_plain[4] = {0x00112233, 0x44556677, 0x8899aabb, 0xccddeeff};
    static const uint32_t example_secret[4] = {0x69c4e0d8, 0x6a7b0430, 0xd8cdb780, 0x70b4c55a};
    uint32_t schedule[4 * (ROUNDS + 1)], block[4];
    expand_key(example_key, schedule);
    encrypt_block(schedule, example_plain, block);
    CHECK(memcmp(block, example_secret, sizeof block) == 0);
    CHECK(memcmp(plain, restored, sizeof plain) == 0);
    digest(secret, sizeof secret);
}
