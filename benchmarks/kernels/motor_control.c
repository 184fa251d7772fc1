/* Automotive: field-oriented control of a three-phase motor. Phase currents go through Clarke's and Park's
 * transforms to two PI regulators, whose voltages come back as the duty cycles of space-vector PWM. */
#include "samples.h"

enum { STEPS = 4000, LOG_TABLE = 8, HOLD = 500, VOLTAGE_LIMIT = 12000, PERIOD = 2048 };

/* In Q15. */
enum { ONE_OVER_ROOT_THREE = 18919, HALF_ROOT_THREE = 28378 };

struct regulator {
    int proportional, integral_gain, integral;
};

struct phases {
    int a, b, c;
};

static int16_t sines[1 << LOG_TABLE], demands[STEPS / HOLD], torques[STEPS];
static uint16_t duties[STEPS][3];
static unsigned angle_step;

static inline int regulate(struct regulator *regulator, int error) {
    int output = (regulator->proportional * error + regulator->integral) >> 12;
    /* The integral stands still while the output is saturated. */
    if (output > VOLTAGE_LIMIT)
        return VOLTAGE_LIMIT;
    if (output < -VOLTAGE_LIMIT)
        return -VOLTAGE_LIMIT;
    regulator->integral += regulator->integral_gain * error;
    return output;
}

static inline struct phases to_phases(int alpha, int beta) {
    int quadrature = HALF_ROOT_THREE * beta >> 15;
    return (struct phases){alpha, quadrature - (alpha >> 1), -quadrature - (alpha >> 1)};
}

/* Centring the three voltages between the rails is the same as modulating the space vector. */
static inline void modulate(struct phases v, uint16_t *duty) {
    int highest = v.a, lowest = v.a;
    if (v.b > highest)
        highest = v.b;
    else
        lowest = v.b;
    if (v.c > highest)
        highest = v.c;
    else if (v.c < lowest)
        lowest = v.c;
    int offset = 16384 - ((highest + lowest) >> 1);
    duty[0] = (uint16_t)((v.a + offset) * PERIOD >> 15);
    duty[1] = (uint16_t)((v.b + offset) * PERIOD >> 15);
    duty[2] = (uint16_t)((v.c + offset) * PERIOD >> 15);
}

static void run(void) {
    struct regulator flux = {8000, 900, 0}, torque = {8000, 900, 0};
    struct phases current = {0, 0, 0};
    uint16_t angle = 0;
    for (int step = 0; step < STEPS; step++, angle += angle_step) {
        int s = sines[angle >> (16 - LOG_TABLE)], c = sines[(uint16_t)(angle + 0x4000) >> (16 - LOG_TABLE)];
        int alpha = current.a, beta = ONE_OVER_ROOT_THREE * (current.b - current.c) >> 15;
        int direct = (c * alpha + s * beta) >> 15, quadrature = (c * beta - s * alpha) >> 15;
        int vd = regulate(&flux, -direct), vq = regulate(&torque, demands[step / HOLD] - quadrature);
        struct phases voltage = to_phases((c * vd - s * vq) >> 15, (s * vd + c * vq) >> 15);
        modulate(voltage, duties[step]);
        torques[step] = (int16_t)quadrature;

        /* The motor itself: each winding's current follows its voltage with a lag. */
        current.a += (voltage.a - current.a) >> 3;
        current.b += (voltage.b - current.b) >> 3;
        current.c += (voltage.c - current.c) >> 3;
    }
}

static void prepare(void) {
    for (int i = 0; i < COUNT(sines); i++)
        sines[i] = (int16_t)sine((unsigned)i << (16 - LOG_TABLE));
    for (int i = 0; i < COUNT(demands); i++)
        demands[i] = (int16_t)random_between(-8000, 8000);
    angle_step = (unsigned)random_between(100, 400);
}

static void verify(void) {
    for (int i = 0; i < COUNT(demands); i++)
        CHECK(abs(torques[(i + 1) * HOLD - 1] - demands[i]) < 100);
    for (int step = 0; step < STEPS; step++)
        CHECK(duties[step][0] <= PERIOD && duties[step][1] <= PERIOD && duties[step][2] <= PERIOD);
    digest(duties, sizeof duties);
}
