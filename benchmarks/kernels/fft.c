/* Telecom: a 1024-point fixed-point FFT, radix 2 and decimated in time, and its inverse. */
#include "samples.h"

enum { LOG_POINTS = 10, POINTS = 1 << LOG_POINTS };

struct point {
    int16_t re, im;
};

static struct point twiddles[POINTS / 2], input[POINTS], spectrum[POINTS], restored[POINTS];
static int tone;

static void reverse_bits(const struct point *in, struct point *out) {
    for (int i = 0, j = 0; i < POINTS; i++) {
        out[j] = in[i];
        int bit = POINTS / 2;
        for (; j & bit; bit >>= 1)
            j ^= bit;
        j |= bit;
    }
}

/* The forward transform halves its values at each stage, so that none overflows. */
static void transform(const struct point *in, struct point *out, int is_inverse) {
    int scale = !is_inverse;
    reverse_bits(in, out);
    for (int half = 1, stride = POINTS / 2; half < POINTS; half *= 2, stride /= 2) {
        for (int k = 0; k < half; k++) {
            int wr = twiddles[k * stride].re;
            int wi = is_inverse ? -twiddles[k * stride].im : twiddles[k * stride].im;
            for (int i = k; i < POINTS; i += 2 * half) {
                struct point a = out[i], b = out[i + half];
                int tr = (wr * b.re - wi * b.im + (1 << 14)) >> 15;
                int ti = (wr * b.im + wi * b.re + (1 << 14)) >> 15;
                out[i].re = (int16_t)((a.re + tr) >> scale);
                out[i].im = (int16_t)((a.im + ti) >> scale);
                out[i + half].re = (int16_t)((a.re - tr) >> scale);
                out[i + half].im = (int16_t)((a.im - ti) >> scale);
            }
        }
    }
}

static void prepare(void) {
    tone = random_between(10, POINTS / 2 - 10);
    for (int k = 0; k < POINTS / 2; k++) {
        twiddles[k].re = (int16_t)cosine(k << (16 - LOG_POINTS));
        twiddles[k].im = (int16_t)-sine(k << (16 - LOG_POINTS));
    }
    for (int i = 0; i < POINTS; i++) {
        unsigned phase = (unsigned)(i * tone) << (16 - LOG_POINTS);
        input[i].re = (int16_t)((cosine(phase) >> 2) + random_between(-4000, 4000));
        input[i].im = (int16_t)((sine(phase) >> 2) + random_between(-4000, 4000));
    }
}

static void run(void) {
    transform(input, spectrum, 0);
    transform(spectrum, restored, 1);
}

static void verify(void) {
    int error = 0;
    for (int i = 0; i < POINTS; i++) {
        CHECK(abs(spectrum[i].re - (i == tone ? 8192 : 0)) < 500);
        error += abs(restored[i].re - input[i].re) + abs(restored[i].im - input[i].im);
    }
    CHECK(error < 64 * POINTS);
    digest(spectrum, sizeof spectrum);
    digest(restored, sizeof restored);
}
