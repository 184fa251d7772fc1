/* Telecom: soft-decision Viterbi decoding of GSM's convolutional code (rate 1/2, constraint length 5)
 * after a noisy channel. */
#include "kernel.h"

enum { MEMORY = 4, STATES = 1 << MEMORY, BITS = 2000, STEPS = BITS + MEMORY };
enum { FIRST_POLYNOMIAL = 0x19, SECOND_POLYNOMIAL = 0x1b };

static uint8_t message[STEPS], decoded[STEPS];
static int8_t received[STEPS][2];
/* The two code bits for each content of the encoder's shift register. */
static uint8_t code_bits[2 * STATES];
static uint16_t decisions[STEPS];

static int parity(unsigned bits) {
    bits ^= bits >> 4;
    bits ^= bits >> 2;
    return (bits ^ bits >> 1) & 1;
}

/* Both polynomials have their first and last bit set, so the four branches of a butterfly share one metric. */
static unsigned add_compare_select(const int32_t *old, int32_t *new, const int *branch_metrics) {
    unsigned chosen = 0;
    for (int state = 0; state < STATES / 2; state++) {
        int metric = branch_metrics[code_bits[2 * state]];
        int32_t low = old[state], high = old[state + STATES / 2];
        int32_t even = low + metric, odd = low - metric;
        if (high - metric > even) {
            even = high - metric;
            chosen |= 1u << 2 * state;
        }
        if (high + metric > odd) {
            odd = high + metric;
            chosen |= 2u << 2 * state;
        }
        new[2 * state] = even;
        new[2 * state + 1] = odd;
    }
    return chosen;
}

static void run(void) {
    int32_t metrics[2][STATES];
    for (int state = 0; state < STATES; state++)
        metrics[0][state] = state ? -10000 : 0;
    for (int step = 0; step < STEPS; step++) {
        int first = received[step][0], second = received[step][1];
        int branch_metrics[4] = {-first - second, first - second, second - first, first + second};
        decisions[step] = (uint16_t)add_compare_select(metrics[step & 1], metrics[~step & 1], branch_metrics);
    }
    unsigned state = 0;
    for (int step = STEPS - 1; step >= 0; step--) {
        decoded[step] = state & 1;
        state = state >> 1 | (decisions[step] >> state & 1) << (MEMORY - 1);
    }
}

static void prepare(void) {
    for (unsigned bits = 0; bits < 2 * STATES; bits++)
        code_bits[bits] = (uint8_t)(parity(bits & FIRST_POLYNOMIAL) | parity(bits & SECOND_POLYNOMIAL) << 1);
    unsigned shift_register = 0;
    for (int step = 0; step < STEPS; step++) {
        message[step] = step < BITS && random_below(2);
        shift_register = (shift_register << 1 | message[step]) & (2 * STATES - 1);
        for (int i = 0; i < 2; i++) {
            int sent = code_bits[shift_register] >> i & 1 ? 32 : -32;
            /* Every so often a symbol arrives inverted. */
            received[step][i] = (int8_t)((step % 16 == 5 && i == 0 ? -sent : sent) + random_between(-20, 20));
        }
    }
}

static void verify(void) {
    CHECK(memcmp(message, decoded, STEPS) == 0);
    digest(decisions, sizeof decisions);
}
