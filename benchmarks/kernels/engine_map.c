/* Automotive: an engine controller interpolates its spark advance from a map over speed and load, retards it
 * when the engine knocks, and limits how fast it changes. */
#include "samples.h"

enum { POINTS = 16, READINGS = 3000, MOST_RETARD = 600, MOST_CHANGE = 150 };

/* Unevenly spaced breakpoints, and for each interval 2^24 over its width. */
struct axis {
    int32_t points[POINTS], reciprocals[POINTS];
};

static struct axis speeds, loads;
static int16_t map[POINTS][POINTS], advances[READINGS];
static struct reading {
    int16_t speed, load, knock;
} readings[READINGS];

/* Returns the interval that holds `value`, and sets `fraction` to how far along it is, in 256ths. */
static int locate(const struct axis *axis, int value, int *fraction) {
    int index = 0;
    value = clamp(value, axis->points[0], axis->points[POINTS - 1] - 1);
    for (int step = POINTS / 2; step > 0; step >>= 1)
        if (axis->points[index + step] <= value)
            index += step;
    *fraction = (value - axis->points[index]) * axis->reciprocals[index] >> 16;
    return index;
}

static int interpolate(int speed, int load) {
    int across, down;
    int column = locate(&speeds, speed, &across), row = locate(&loads, load, &down);
    int upper = map[row][column] * (256 - across) + map[row][column + 1] * across;
    int lower = map[row + 1][column] * (256 - across) + map[row + 1][column + 1] * across;
    return (upper * (256 - down) + lower * down + 32768) >> 16;
}

static void run(void) {
    int advance = 0, retard = 0;
    for (int i = 0; i < READINGS; i++) {
        const struct reading *reading = &readings[i];
        if (reading->knock > 200 && reading->load > 1000)
            retard = retard + 100 > MOST_RETARD ? MOST_RETARD : retard + 100;
        else if (retard > 0)
            retard -= 10;
        int wanted = interpolate(reading->speed, reading->load) - retard;
        advance += clamp(wanted - advance, -MOST_CHANGE, MOST_CHANGE);
        advances[i] = (int16_t)advance;
    }
}

static void make_axis(struct axis *axis) {
    for (int i = 0, point = 500; i < POINTS; i++) {
        int width = random_between(200, 600);
        axis->points[i] = point;
        axis->reciprocals[i] = (1 << 24) / width;
        point += width;
    }
}

/* The map is a plane, so that interpolation can be checked anywhere. */
static int plane(int speed, int load) {
    return 1000 + speed / 2 - load / 4;
}

static void prepare(void) {
    make_axis(&speeds);
    make_axis(&loads);
    for (int row = 0; row < POINTS; row++)
        for (int column = 0; column < POINTS; column++)
            map[row][column] = (int16_t)plane(speeds.points[column], loads.points[row]);
    for (int i = 0; i < READINGS; i++) {
        readings[i].speed = (int16_t)(3500 + (sine(i * 90u) >> 4) + random_between(-900, 900));
        readings[i].load = (int16_t)(3500 + (sine(i * 250u) >> 4) + random_between(-1500, 1500));
        readings[i].knock = (int16_t)random_below(220);
    }
}

static void verify(void) {
    for (int i = 1; i < READINGS; i += 7) {
        int speed = random_between(500, 3500), load = random_between(500, 3500);
        CHECK(abs(interpolate(speed, load) - plane(speed, load)) <= 3);
        CHECK(abs(advances[i] - advances[i - 1]) <= MOST_CHANGE);
    }
    digest(advances, sizeof advances);
}
