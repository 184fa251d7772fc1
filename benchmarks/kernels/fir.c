/* Telecom: a 32-tap low-pass FIR filter in Q15, and a least-mean-squares filter that learns to imitate it,
 * as an echo canceller does. */
#include "samples.h"

enum { TAPS = 32, SAMPLES = 1024 };

static int16_t input[SAMPLES + TAPS], coefficients[TAPS];
static int16_t echo[SAMPLES], residue[SAMPLES], learned[TAPS];

static void fir(const int16_t *in, int16_t *out, int count, const int16_t *taps, int tap_count) {
    for (int i = 0; i < count; i++) {
        int32_t sum = 1 << 14;
        for (int k = 0; k < tap_count; k++)
            sum += taps[k] * in[i + k];
        out[i] = (int16_t)clamp(sum >> 15, -32768, 32767);
    }
}

static void cancel_echo(const int16_t *far, const int16_t *near, int16_t *out, int count, int16_t *taps) {
    for (int i = 0; i < count; i++) {
        int32_t estimate = 0;
        for (int k = 0; k < TAPS; k++)
            estimate += taps[k] * far[i + k];
        int16_t error = (int16_t)clamp(near[i] - (estimate >> 15), -32768, 32767);
        for (int k = 0; k < TAPS; k++)
            taps[k] = (int16_t)(taps[k] + ((error * far[i + k] + (1 << 15)) >> 16));
        out[i] = error;
    }
}

static void prepare(void) {
    for (int i = 0; i < COUNT(input); i++)
        input[i] = (int16_t)random_between(-8000, 8000);
    for (int k = 0; k < TAPS; k++)
        coefficients[k] = (int16_t)((32767 - cosine(k * (65536u / TAPS))) >> 5);
}

static void run(void) {
    fir(input, echo, SAMPLES, coefficients, TAPS);
    memset(learned, 0, sizeof learned);
    cancel_echo(input, echo, residue, SAMPLES, learned);
}

static void verify(void) {
    for (int k = 0; k < TAPS; k++)
        CHECK(abs(learned[k] - coefficients[k]) < 32);
    digest(echo, sizeof echo);
    digest(residue, sizeof residue);
}
