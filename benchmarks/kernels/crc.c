/* Networking: Ethernet's CRC-32 of a batch of frames, by three methods: a bit, a byte and a word at a time. */
#include "kernel.h"

enum { FRAMES = 12, LONGEST_FRAME = 1518 };
#define POLYNOMIAL 0xedb88320u

static uint8_t frames[FRAMES][LONGEST_FRAME];
static int sizes[FRAMES];
static uint32_t tables[4][256], results[FRAMES][3];

static uint32_t by_bits(uint32_t crc, const uint8_t *bytes, int size) {
    for (int i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            if (crc & 1)
                crc = crc >> 1 ^ POLYNOMIAL;
            else
                crc >>= 1;
        }
    }
    return crc;
}

static uint32_t by_bytes(uint32_t crc, const uint8_t *bytes, int size) {
    while (size-- > 0)
        crc = tables[0][(crc ^ *bytes++) & 255] ^ crc >> 8;
    return crc;
}

static uint32_t by_words(uint32_t crc, const uint8_t *bytes, int size) {
    for (; size >= 4; size -= 4, bytes += 4) {
        crc ^= bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
        crc = tables[3][crc & 255] ^ tables[2][crc >> 8 & 255] ^ tables[1][crc >> 16 & 255] ^ tables[0][crc >> 24];
    }
    return by_bytes(crc, bytes, size);
}

static void prepare(void) {
    for (int byte = 0; byte < 256; byte++) {
        uint8_t padded[4] = {(uint8_t)byte};
        for (int table = 0; table < 4; table++)
            tables[table][byte] = by_bits(0, padded, table + 1);
    }
    for (int frame = 0; frame < FRAMES; frame++) {
        sizes[frame] = random_between(64, LONGEST_FRAME);
        random_fill(frames[frame], sizes[frame]);
    }
}

static void run(void) {
    for (int frame = 0; frame < FRAMES; frame++) {
        results[frame][0] = ~by_bits(~0u, frames[frame], sizes[frame]);
        results[frame][1] = ~by_bytes(~0u, frames[frame], sizes[frame]);
        results[frame][2] = ~by_words(~0u, frames[frame], sizes[frame]);
    }
}

static void verify(void) {
    CHECK(~by_words(~0u, (const uint8_t *)"123456789", 9) == 0xcbf43926u);
    for (int frame = 0; frame < FRAMES; frame++)
        CHECK(results[frame][0] == results[frame][1] && results[frame][1] == results[frame][2]);
    digest(results, sizeof results);
}
