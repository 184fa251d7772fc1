/* Automotive: a cascade of four biquad low-pass sections with saturation, over the channels of a sensor. */
#include "samples.h"

enum { SECTIONS = 4, CHANNELS = 4, SAMPLES = 1024, SETTLING = 200 };

/* Coefficients are in Q13. */
struct biquad {
    int16_t b0, b1, b2, a1, a2;
    int16_t x1, x2, y1, y2;
};

static struct biquad design[SECTIONS];
static int16_t input[CHANNELS][SAMPLES], output[CHANNELS][SAMPLES];
static int levels[CHANNELS];

static void filter(struct biquad *sections, const int16_t *in, int16_t *out, int count) {
    for (int i = 0; i < count; i++) {
        int x = in[i];
        for (struct biquad *s = sections; s < sections + SECTIONS; s++) {
            int32_t sum = s->b0 * x + s->b1 * s->x1 + s->b2 * s->x2 - s->a1 * s->y1 - s->a2 * s->y2;
            int y = (sum + (1 << 12)) >> 13;
            if (y > 32767)
                y = 32767;
            else if (y < -32768)
                y = -32768;
            s->x2 = s->x1;
            s->x1 = (int16_t)x;
            s->y2 = s->y1;
            s->y1 = (int16_t)y;
            x = y;
        }
        out[i] = (int16_t)x;
    }
}

static void prepare(void) {
    for (int i = 0; i < SECTIONS; i++) {
        /* The zeros are at half the sampling rate, and the gain at rest is one. */
        int b0 = random_between(200, 300), a2 = random_between(3500, 4200);
        design[i] = (struct biquad){.b0 = b0, .b1 = 2 * b0, .b2 = b0, .a1 = 4 * b0 - 8192 - a2, .a2 = a2};
    }
    for (int channel = 0; channel < CHANNELS; channel++) {
        levels[channel] = random_between(-12000, 12000);
        for (int i = 0; i < SAMPLES; i++)
            input[channel][i] = (int16_t)(levels[channel] + (i & 1 ? 9000 : -9000) + random_between(-50, 50));
    }
}

static void run(void) {
    for (int channel = 0; channel < CHANNELS; channel++) {
        struct biquad sections[SECTIONS];
        memcpy(sections, design, sizeof sections);
        filter(sections, input[channel], output[channel], SAMPLES);
    }
}

static void verify(void) {
    for (int channel = 0; channel < CHANNELS; channel++)
        for (int i = SETTLING; i < SAMPLES; i++)
            CHECK(abs(output[channel][i] - levels[channel]) < 150);
    digest(output, sizeof output);
}
