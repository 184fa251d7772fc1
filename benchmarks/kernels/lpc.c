/* Telecom: the front of a speech coder. Each frame is windowed and autocorrelated, Levinson and Durbin's
 * recursion finds its predictor, and a lattice filter leaves what cannot be predicted. */
#include "samples.h"

enum { ORDER = 10, FRAME = 160, FRAMES = 16 };

static int16_t sound[FRAMES * FRAME], window[FRAME];
static int16_t reflections[FRAMES][ORDER], residue[FRAMES * FRAME];

static void autocorrelate(const int16_t *samples, int32_t *lags) {
    int16_t windowed[FRAME];
    for (int i = 0; i < FRAME; i++)
        windowed[i] = (int16_t)(samples[i] * window[i] >> 17);
    for (int lag = 0; lag <= ORDER; lag++) {
        int32_t sum = 0;
        for (int i = lag; i < FRAME; i++)
            sum += windowed[i] * windowed[i - lag];
        lags[lag] = sum;
    }
    /* A floor of white noise keeps the recursion stable. */
    lags[0] += (lags[0] >> 9) + 1;
}

/* The quotient in Q15 of a fraction below one, a bit at a time. */
static int divide_fraction(int32_t numerator, int32_t denominator) {
    int32_t remainder = abs(numerator);
    int quotient = 0;
    if (remainder >= denominator)
        return numerator < 0 ? -32767 : 32767;
    for (int bit = 0; bit < 15; bit++) {
        quotient <<= 1;
        remainder <<= 1;
        if (remainder >= denominator) {
            remainder -= denominator;
            quotient++;
        }
    }
    return numerator < 0 ? -quotient : quotient;
}

/* The predictor's coefficients are in Q24. */
static void levinson(const int32_t *lags, int16_t *reflection) {
    int32_t predictor[ORDER], previous[ORDER];
    int32_t error = lags[0];
    for (int m = 0; m < ORDER; m++) {
        int64_t sum = (int64_t)lags[m + 1] * (1 << 24);
        for (int i = 0; i < m; i++) {
            sum += (int64_t)predictor[i] * lags[m - i];
            previous[i] = predictor[i];
        }
        int k = -divide_fraction((int32_t)(sum >> 24), error);
        for (int i = 0; i < m; i++)
            predictor[i] += (int32_t)((int64_t)k * previous[m - 1 - i] >> 15);
        predictor[m] = k * (1 << 9);
        error -= (int32_t)((int64_t)error * (k * k) >> 30);
        reflection[m] = (int16_t)k;
    }
}

static void lattice(const int16_t *in, int16_t *out, const int16_t *reflection, int16_t *delayed) {
    for (int i = 0; i < FRAME; i++) {
        int forward = in[i], backward = in[i];
        for (int m = 0; m < ORDER; m++) {
            int earlier = delayed[m];
            delayed[m] = (int16_t)backward;
            backward = clamp(earlier + ((reflection[m] * forward + (1 << 14)) >> 15), -32768, 32767);
            forward = clamp(forward + ((reflection[m] * earlier + (1 << 14)) >> 15), -32768, 32767);
        }
        out[i] = (int16_t)forward;
    }
}

static void prepare(void) {
    make_sound(sound, COUNT(sound));
    for (int i = 0; i < FRAME; i++)
        window[i] = (int16_t)(17694 - (15073 * cosine(i * 65536u / (FRAME - 1)) >> 15));
}

static void run(void) {
    int16_t delayed[ORDER] = {0};
    for (int frame = 0; frame < FRAMES; frame++) {
        int32_t lags[ORDER + 1];
        autocorrelate(sound + frame * FRAME, lags);
        levinson(lags, reflections[frame]);
        lattice(sound + frame * FRAME, residue + frame * FRAME, reflections[frame], delayed);
    }
}

static void verify(void) {
    int before = 0, after = 0;
    for (int i = 0; i < COUNT(sound); i++) {
        before += abs(sound[i]);
        after += abs(residue[i]);
    }
    CHECK(after < before / 8);
    digest(reflections, sizeof reflections);
    digest(residue, sizeof residue);
}
