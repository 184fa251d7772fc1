/* Office: a grey picture becomes black and white dots, by Floyd and Steinberg's error diffusion and by an
 * ordered screen. */
#include "samples.h"

enum { WIDTH = 128, HEIGHT = 64 };

static uint8_t picture[WIDTH * HEIGHT], screen[8][8];
static uint8_t diffused[WIDTH * HEIGHT / 8], screened[WIDTH * HEIGHT / 8];

/* `errors` holds sixteenths: on entry those for this row, on return those for the next. */
static void diffuse_row(const uint8_t *row, int16_t *errors, uint8_t *dots) {
    int to_right = 0, below_left = 0, below = 0;
    unsigned bits = 0;
    for (int x = 0; x < WIDTH; x++) {
        int error = row[x] + ((errors[x + 1] + to_right + 8) >> 4);
        bits <<= 1;
        if (error >= 128) {
            bits |= 1;
            error -= 255;
        }
        to_right = 7 * error;
        errors[x] = (int16_t)(below_left + 3 * error);
        below_left = below + 5 * error;
        below = error;
        if ((x & 7) == 7)
            *dots++ = (uint8_t)bits;
    }
    errors[WIDTH] = (int16_t)below_left;
}

static void screen_row(const uint8_t *row, const uint8_t *thresholds, uint8_t *dots) {
    for (int x = 0; x < WIDTH; x += 8) {
        unsigned bits = 0;
        for (int i = 0; i < 8; i++)
            if (row[x + i] > thresholds[i])
                bits |= 0x80u >> i;
        *dots++ = (uint8_t)bits;
    }
}

static void prepare(void) {
    make_picture(picture, WIDTH, HEIGHT);
    /* Bayer's matrix interleaves the reversed bits of x ^ y and of y. */
    for (int y = 0; y < 8; y++) {
        for (int x = 0; x < 8; x++) {
            int rank = 0;
            for (int bit = 0; bit < 3; bit++)
                rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
            screen[y][x] = (uint8_t)(4 * rank + 1);
        }
    }
}

static void run(void) {
    int16_t errors[WIDTH + 1] = {0};
    for (int y = 0; y < HEIGHT; y++) {
        diffuse_row(picture + y * WIDTH, errors, diffused + y * WIDTH / 8);
        screen_row(picture + y * WIDTH, screen[y & 7], screened + y * WIDTH / 8);
    }
}

/* Either way, the picture keeps its brightness. */
static void verify(void) {
    int light = 0, diffused_light = 0, screened_light = 0;
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        light += picture[i];
        diffused_light += 255 * (diffused[i >> 3] >> (i & 7) & 1);
        screened_light += 255 * (screened[i >> 3] >> (i & 7) & 1);
    }
    CHECK(abs(diffused_light - light) < light / 100 && abs(screened_light - light) < light / 30);
    digest(diffused, sizeof diffused);
    digest(screened, sizeof screened);
}
