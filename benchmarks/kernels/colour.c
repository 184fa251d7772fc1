/* Consumer: colour conversion. RGB goes to YCbCr and back, as in a camera, and to CMYK, as in a printer. */
#include "kernel.h"

enum { WIDTH = 96, HEIGHT = 64, PIXELS = WIDTH * HEIGHT };

static uint8_t rgb[3 * PIXELS], ycc[3 * PIXELS], restored[3 * PIXELS], cmyk[4 * PIXELS];

static void rgb_to_ycc(const uint8_t *in, uint8_t *out, int count) {
    for (int i = 0; i < count; i++, in += 3, out += 3) {
        int r = in[0], g = in[1], b = in[2];
        out[0] = (uint8_t)((19595 * r + 38470 * g + 7471 * b + 32768) >> 16);
        out[1] = (uint8_t)((-11059 * r - 21709 * g + 32768 * b + (128 << 16) + 32767) >> 16);
        out[2] = (uint8_t)((32768 * r - 27439 * g - 5329 * b + (128 << 16) + 32767) >> 16);
    }
}

static void ycc_to_rgb(const uint8_t *in, uint8_t *out, int count) {
    for (int i = 0; i < count; i++, in += 3, out += 3) {
        int y = in[0], cb = in[1] - 128, cr = in[2] - 128;
        out[0] = (uint8_t)clamp(y + ((91881 * cr + 32768) >> 16), 0, 255);
        out[1] = (uint8_t)clamp(y + ((-22554 * cb - 46802 * cr + 32768) >> 16), 0, 255);
        out[2] = (uint8_t)clamp(y + ((116130 * cb + 32768) >> 16), 0, 255);
    }
}

static void rgb_to_cmyk(const uint8_t *in, uint8_t *out, int count) {
    for (int i = 0; i < count; i++, in += 3, out += 4) {
        int c = 255 - in[0], m = 255 - in[1], y = 255 - in[2];
        int k;
        if (c < m)
            k = c < y ? c : y;
        else
            k = m < y ? m : y;
        out[0] = (uint8_t)(c - k);
        out[1] = (uint8_t)(m - k);
        out[2] = (uint8_t)(y - k);
        out[3] = (uint8_t)k;
    }
}

static void prepare(void) {
    random_fill(rgb, sizeof rgb);
}

static void run(void) {
    rgb_to_ycc(rgb, ycc, PIXELS);
    ycc_to_rgb(ycc, restored, PIXELS);
    rgb_to_cmyk(rgb, cmyk, PIXELS);
}

static void verify(void) {
    for (int i = 0; i < PIXELS; i++) {
        const uint8_t *inks = cmyk + 4 * i;
        CHECK(inks[0] * inks[1] * inks[2] == 0);
        for (int channel = 0; channel < 3; channel++) {
            CHECK(abs(restored[3 * i + channel] - rgb[3 * i + channel]) <= 2);
            CHECK(inks[channel] + inks[3] + rgb[3 * i + channel] == 255);
        }
    }
    digest(ycc, sizeof ycc);
}
