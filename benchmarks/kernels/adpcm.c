/* Telecom: IMA ADPCM, which codes each 16-bit sample in four bits, there and back. */
#include "samples.h"

enum { SAMPLES = 6000, STEP_COUNT = 89 };

struct predictor {
    int value, index;
};

static const int8_t index_changes[8] = {-1, -1, -1, -1, 2, 4, 6, 8};
static int16_t steps[STEP_COUNT];
static int16_t sound[SAMPLES], restored[SAMPLES];
static uint8_t packed[SAMPLES / 2];

static inline void predict(struct predictor *predictor, int code) {
    int step = steps[predictor->index];
    int change = step >> 3;
    if (code & 4)
        change += step;
    if (code & 2)
        change += step >> 1;
    if (code & 1)
        change += step >> 2;
    predictor->value = clamp(code & 8 ? predictor->value - change : predictor->value + change, -32768, 32767);
    predictor->index = clamp(predictor->index + index_changes[code & 7], 0, STEP_COUNT - 1);
}

static void encode(const int16_t *in, uint8_t *out, int count) {
    struct predictor predictor = {0, 0};
    int pending = 0;
    for (int i = 0; i < count; i++) {
        int step = steps[predictor.index];
        int difference = in[i] - predictor.value;
        int code = 0;
        if (difference < 0) {
            code = 8;
            difference = -difference;
        }
        if (difference >= step) {
            code |= 4;
            difference -= step;
        }
        if (difference >= step >> 1) {
            code |= 2;
            difference -= step >> 1;
        }
        if (difference >= step >> 2)
            code |= 1;
        predict(&predictor, code);
        if (i & 1)
            *out++ = (uint8_t)(pending | code << 4);
        else
            pending = code;
    }
}

static void decode(const uint8_t *in, int16_t *out, int count) {
    struct predictor predictor = {0, 0};
    for (int i = 0; i < count; i++) {
        predict(&predictor, i & 1 ? in[i >> 1] >> 4 : in[i >> 1] & 15);
        out[i] = (int16_t)predictor.value;
    }
}

static void prepare(void) {
    /* Each step is a tenth larger than the last. */
    for (int i = 0, step = 7 << 8; i < STEP_COUNT; i++, step += step / 10)
        steps[i] = (int16_t)clamp(step >> 8, 7, 32767);
    make_sound(sound, SAMPLES);
}

static void run(void) {
    encode(sound, packed, SAMPLES);
    decode(packed, restored, SAMPLES);
}

static void verify(void) {
    for (int i = 50; i < SAMPLES; i++)
        CHECK(abs(restored[i] - sound[i]) < 1500);
    digest(packed, sizeof packed);
}
