/* Office: a page of one bit per pixel is turned by a quarter, eight by eight bits at a time. Four turns
 * bring it back. */
#include "kernel.h"

enum { WIDTH = 320, HEIGHT = 256, BYTES = WIDTH * HEIGHT / 8 };

static uint8_t pages[5][BYTES];

/* Exchanges the bits under `mask` with those `distance` above them. */
static inline uint32_t exchange(uint32_t word, uint32_t mask, int distance) {
    uint32_t differing = (word ^ word >> distance) & mask;
    return word ^ differing ^ differing << distance;
}

/* Reading the rows from the bottom up makes the transposition a clockwise turn. */
static void turn_tile(const uint8_t *in, int in_stride, uint8_t *out, int out_stride) {
    uint32_t first = 0, second = 0;
    for (int row = 0; row < 4; row++) {
        first = first << 8 | in[(7 - row) * in_stride];
        second = second << 8 | in[(3 - row) * in_stride];
    }
    if (first | second) {
        first = exchange(exchange(first, 0x00aa00aa, 7), 0x0000cccc, 14);
        second = exchange(exchange(second, 0x00aa00aa, 7), 0x0000cccc, 14);
        uint32_t differing = (first ^ second >> 4) & 0x0f0f0f0f;
        first ^= differing;
        second ^= differing << 4;
    }
    for (int row = 0; row < 4; row++) {
        out[row * out_stride] = (uint8_t)(first >> (24 - 8 * row));
        out[(row + 4) * out_stride] = (uint8_t)(second >> (24 - 8 * row));
    }
}

static void turn(const uint8_t *in, uint8_t *out, int width, int height) {
    int across = width / 8, down = height / 8;
    for (int y = 0; y < down; y++)
        for (int x = 0; x < across; x++)
            turn_tile(in + 8 * y * across + x, across, out + 8 * x * down + down - 1 - y, down);
}

static int pixel(const uint8_t *page, int width, int x, int y) {
    return page[(y * width + x) >> 3] >> (7 - (x & 7)) & 1;
}

static void prepare(void) {
    /* Lines of print with blank space between them. */
    for (int y = 0; y < HEIGHT; y++)
        if (y % 40 < 28)
            random_fill(pages[0] + y * WIDTH / 8 + 2, WIDTH / 8 - 4);
}

static void run(void) {
    for (int i = 0; i < 4; i++)
        turn(pages[i], pages[i + 1], i & 1 ? HEIGHT : WIDTH, i & 1 ? WIDTH : HEIGHT);
}

static void verify(void) {
    for (int y = 0; y < HEIGHT; y += 5)
        for (int x = 0; x < WIDTH; x += 7)
            CHECK(pixel(pages[0], WIDTH, x, y) == pixel(pages[1], HEIGHT, HEIGHT - 1 - y, x));
    CHECK(memcmp(pages[0], pages[4], BYTES) == 0);
    digest(pages[1], BYTES);
}
