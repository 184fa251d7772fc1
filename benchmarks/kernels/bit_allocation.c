/* Telecom: a DSL modem shares out each symbol's bits among its carriers. It searches for the highest water
 * level at which they can carry enough, then takes the surplus from those with the least margin. */
#include "samples.h"

enum { CARRIERS = 256, LINES = 12, MOST_BITS = 15, DECIBEL = 256, PER_BIT = 3 * DECIBEL };

static int16_t signal_to_noise[LINES][CARRIERS];
static uint8_t bits_for_margin[64], bits[LINES][CARRIERS];
static int wanted[LINES];

static int fill(const int16_t *quality, uint8_t *loads, int level) {
    int total = 0;
    for (int carrier = 0; carrier < CARRIERS; carrier++) {
        int margin = quality[carrier] - level;
        int load;
        if (margin < 0)
            load = 0;
        else if (margin >= COUNT(bits_for_margin) * DECIBEL)
            load = MOST_BITS;
        else
            load = bits_for_margin[margin / DECIBEL];
        loads[carrier] = (uint8_t)load;
        total += load;
    }
    return total;
}

static void shed_one_bit(const int16_t *quality, uint8_t *loads) {
    int weakest = 0, least = INT32_MAX;
    for (int carrier = 0; carrier < CARRIERS; carrier++) {
        int margin = quality[carrier] - loads[carrier] * PER_BIT;
        if (loads[carrier] > 0 && margin < least) {
            least = margin;
            weakest = carrier;
        }
    }
    loads[weakest]--;
}

static void allocate(const int16_t *quality, uint8_t *loads, int target) {
    int low = -64 * DECIBEL, high = 64 * DECIBEL;
    while (high - low > DECIBEL / 8) {
        int middle = (low + high) >> 1;
        if (fill(quality, loads, middle) >= target)
            low = middle;
        else
            high = middle;
    }
    for (int total = fill(quality, loads, low); total > target; total--)
        shed_one_bit(quality, loads);
}

static void prepare(void) {
    for (int margin = 0; margin < COUNT(bits_for_margin); margin++)
        bits_for_margin[margin] = (uint8_t)clamp(margin * DECIBEL / PER_BIT, 0, MOST_BITS);
    for (int line = 0; line < LINES; line++) {
        unsigned ripple = (unsigned)random_between(700, 3000);
        for (int carrier = 0; carrier < CARRIERS; carrier++) {
            int loss = carrier * 44 + (sine(carrier * ripple) >> 4) + random_below(6 * DECIBEL);
            signal_to_noise[line][carrier] = (int16_t)(55 * DECIBEL - loss);
        }
        wanted[line] = random_between(600, 2000);
    }
}

static void run(void) {
    for (int line = 0; line < LINES; line++)
        allocate(signal_to_noise[line], bits[line], wanted[line]);
}

static void verify(void) {
    for (int line = 0; line < LINES; line++) {
        int total = 0;
        for (int carrier = 0; carrier < CARRIERS; carrier++)
            total += bits[line][carrier];
        CHECK(total == wanted[line]);
    }
    digest(bits, sizeof bits);
}
