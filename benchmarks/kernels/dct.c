/* Consumer: JPEG's transform coding. Each 8x8 block goes through a fixed-point DCT, is quantised, and comes
 * back through the inverse. The one-dimensional transforms are split into their even and odd halves. */
#include "samples.h"

enum { WIDTH = 96, HEIGHT = 64 };

/* Half the cosine of N sixteenths of a half turn, in Q12. */
enum { C1 = 2009, C2 = 1892, C3 = 1703, C4 = 1448, C5 = 1138, C6 = 784, C7 = 400 };

static uint8_t picture[WIDTH * HEIGHT], restored[WIDTH * HEIGHT];
static int16_t levels[WIDTH * HEIGHT];
static uint16_t quantisers[64], reciprocals[64];

static inline void forward_pass(int32_t *v, int stride, int shift) {
    int32_t round = 1 << (shift - 1);
    int32_t s0 = v[0] + v[7 * stride], s1 = v[stride] + v[6 * stride];
    int32_t s2 = v[2 * stride] + v[5 * stride], s3 = v[3 * stride] + v[4 * stride];
    int32_t d0 = v[0] - v[7 * stride], d1 = v[stride] - v[6 * stride];
    int32_t d2 = v[2 * stride] - v[5 * stride], d3 = v[3 * stride] - v[4 * stride];
    v[0] = (C4 * (s0 + s3 + s1 + s2) + round) >> shift;
    v[4 * stride] = (C4 * (s0 + s3 - s1 - s2) + round) >> shift;
    v[2 * stride] = (C2 * (s0 - s3) + C6 * (s1 - s2) + round) >> shift;
    v[6 * stride] = (C6 * (s0 - s3) - C2 * (s1 - s2) + round) >> shift;
    v[stride] = (C1 * d0 + C3 * d1 + C5 * d2 + C7 * d3 + round) >> shift;
    v[3 * stride] = (C3 * d0 - C7 * d1 - C1 * d2 - C5 * d3 + round) >> shift;
    v[5 * stride] = (C5 * d0 - C1 * d1 + C7 * d2 + C3 * d3 + round) >> shift;
    v[7 * stride] = (C7 * d0 - C5 * d1 + C3 * d2 - C1 * d3 + round) >> shift;
}

static inline void inverse_pass(int32_t *v, int stride, int shift) {
    int32_t round = 1 << (shift - 1);
    int32_t sum = C4 * (v[0] + v[4 * stride]) + round, difference = C4 * (v[0] - v[4 * stride]) + round;
    int32_t outer = C2 * v[2 * stride] + C6 * v[6 * stride], inner = C6 * v[2 * stride] - C2 * v[6 * stride];
    int32_t x1 = v[stride], x3 = v[3 * stride], x5 = v[5 * stride], x7 = v[7 * stride];
    int32_t d0 = C1 * x1 + C3 * x3 + C5 * x5 + C7 * x7, d1 = C3 * x1 - C7 * x3 - C1 * x5 - C5 * x7;
    int32_t d2 = C5 * x1 - C1 * x3 + C7 * x5 + C3 * x7, d3 = C7 * x1 - C5 * x3 + C3 * x5 - C1 * x7;
    v[0] = (sum + outer + d0) >> shift;
    v[7 * stride] = (sum + outer - d0) >> shift;
    v[stride] = (difference + inner + d1) >> shift;
    v[6 * stride] = (difference + inner - d1) >> shift;
    v[2 * stride] = (difference - inner + d2) >> shift;
    v[5 * stride] = (difference - inner - d2) >> shift;
    v[3 * stride] = (sum - outer + d3) >> shift;
    v[4 * stride] = (sum - outer - d3) >> shift;
}

static void encode_block(const uint8_t *pixels, int16_t *out) {
    int32_t block[64];
    for (int y = 0; y < 8; y++) {
        for (int x = 0; x < 8; x++)
            block[8 * y + x] = pixels[y * WIDTH + x] - 128;
        forward_pass(block + 8 * y, 1, 9);
    }
    for (int x = 0; x < 8; x++)
        forward_pass(block + x, 8, 15);
    for (int i = 0; i < 64; i++) {
        if (block[i] < 0)
            out[i] = (int16_t)-((-block[i] * reciprocals[i] + 0x8000) >> 16);
        else
            out[i] = (int16_t)((block[i] * reciprocals[i] + 0x8000) >> 16);
    }
}

static void decode_block(const int16_t *in, uint8_t *pixels) {
    int32_t block[64];
    for (int i = 0; i < 64; i++)
        block[i] = in[i] * quantisers[i];
    for (int x = 0; x < 8; x++)
        inverse_pass(block + x, 8, 9);
    for (int y = 0; y < 8; y++) {
        inverse_pass(block + 8 * y, 1, 15);
        for (int x = 0; x < 8; x++)
            pixels[y * WIDTH + x] = (uint8_t)clamp(block[8 * y + x] + 128, 0, 255);
    }
}

static void prepare(void) {
    make_picture(picture, WIDTH, HEIGHT);
    for (int i = 0; i < 64; i++) {
        quantisers[i] = (uint16_t)(2 + i / 8 + i % 8 + random_below(2));
        reciprocals[i] = (uint16_t)(65536 / quantisers[i]);
    }
}

static void run(void) {
    int16_t *block = levels;
    for (int y = 0; y < HEIGHT; y += 8) {
        for (int x = 0; x < WIDTH; x += 8, block += 64) {
            encode_block(picture + y * WIDTH + x, block);
            decode_block(block, restored + y * WIDTH + x);
        }
    }
}

static void verify(void) {
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        CHECK(abs(restored[i] - picture[i]) <= 16);
    digest(levels, sizeof levels);
    digest(restored, sizeof restored);
}
