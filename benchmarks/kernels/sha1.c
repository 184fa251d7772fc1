/* Networking: the SHA-1 digest of a batch of messages. */
#include "kernel.h"

enum { MESSAGES = 8, LONGEST_MESSAGE = 4096 };

static uint8_t messages[MESSAGES][LONGEST_MESSAGE];
static int sizes[MESSAGES];
static uint32_t hashes[MESSAGES][5];

static inline uint32_t rotate_left(uint32_t word, int bits) {
    return word << bits | word >> (32 - bits);
}

#define TWENTY_ROUNDS(first, mixed, constant) \
    for (int i = (first); i < (first) + 20; i++) { \
        uint32_t sum = rotate_left(a, 5) + (mixed) + e + (constant) + words[i]; \
        e = d, d = c, c = rotate_left(b, 30), b = a, a = sum; \
    }

static void absorb(uint32_t *state, const uint8_t *block) {
    uint32_t words[80];
    for (int i = 0; i < 16; i++, block += 4)
        words[i] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
    for (int i = 16; i < 80; i++)
        words[i] = rotate_left(words[i - 3] ^ words[i - 8] ^ words[i - 14] ^ words[i - 16], 1);
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
    TWENTY_ROUNDS(0, (b & c) | (~b & d), 0x5a827999u)
    TWENTY_ROUNDS(20, b ^ c ^ d, 0x6ed9eba1u)
    TWENTY_ROUNDS(40, (b & c) | (b & d) | (c & d), 0x8f1bbcdcu)
    TWENTY_ROUNDS(60, b ^ c ^ d, 0xca62c1d6u)
    state[0] += a, state[1] += b, state[2] += c, state[3] += d, state[4] += e;
}

static void sha1(const uint8_t *message, int size, uint32_t *state) {
    static const uint32_t initial[5] = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0};
    memcpy(state, initial, sizeof initial);
    int left = size;
    for (; left >= 64; left -= 64, message += 64)
        absorb(state, message);

    uint8_t tail[128] = {0};
    int tail_size = left < 56 ? 64 : 128;
    memcpy(tail, message, left);
    tail[left] = 0x80;
    for (int i = 0; i < 4; i++)
        tail[tail_size - 1 - i] = (uint8_t)(8 * size >> 8 * i);
    for (int done = 0; done < tail_size; done += 64)
        absorb(state, tail + done);
}

static void prepare(void) {
    for (int i = 0; i < MESSAGES; i++) {
        sizes[i] = random_between(100, LONGEST_MESSAGE);
        random_fill(messages[i], sizes[i]);
    }
}

static void run(void) {
    for (int i = 0; i < MESSAGES; i++)
        sha1(messages[i], sizes[i], hashes[i]);
}

static void verify(void) {
    /* The example of FIPS 180. */
    static const uint32_t expected[5] = {0xa9993e36, 0x4706816a, 0xba3e2571, 0x7850c26c, 0x9cd0d89d};
    uint32_t hash[5];
    sha1((const uint8_t *)"abc", 3, hash);
    CHECK(memcmp(hash, expected, sizeof hash) == 0);
    digest(hashes, sizeof hashes);
}
