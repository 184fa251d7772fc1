/* Synthetic sound, pictures and prose for the kernels, made with integers alone. */
#ifndef SAMPLES_H
#define SAMPLES_H

#include "kernel.h"

/* The sine of `phase` 65536ths of a turn, in Q15, from an odd polynomial over a quarter turn. */
static inline int sine(unsigned phase) {
    int x = (int)(phase & 0x7fff);
    if (x > 0x4000)
        x = 0x8000 - x;
    int square = x * x >> 14;
    int sum = 2603 - (142 * square >> 14);
    sum = 21165 - (sum * square >> 14);
    sum = 51472 - (sum * square >> 14);
    int value = clamp(sum * x >> 14, 0, 32767);
    return phase & 0x8000 ? -value : value;
}

static inline int cosine(unsigned phase) {
    return sine(phase + 0x4000);
}

/* Two tones under a slow envelope, and some noise. It stays below half of full scale. */
static inline void make_sound(int16_t *samples, int count) {
    unsigned low = (unsigned)random_between(300, 900), high = (unsigned)random_between(2000, 4000);
    for (int i = 0; i < count; i++) {
        int tones = (sine(i * low) >> 2) + (sine(i * high) >> 3);
        int envelope = 20000 + (sine(i * 37u) >> 2);
        samples[i] = (int16_t)((tones * envelope >> 15) + random_between(-200, 200));
    }
}

/* Smooth shading with sharp-edged patches and some grain. */
static inline void make_picture(uint8_t *pixels, int width, int height) {
    unsigned across = (unsigned)random_between(500, 1500), down = (unsigned)random_between(500, 1500);
    for (int y = 0; y < height; y++) {
        int row_shade = 128 + (sine(y * down) >> 9);
        for (int x = 0; x < width; x++) {
            int patch = ((x + y) ^ (3 * y - x)) & 32 ? 24 : -24;
            int shade = row_shade + (sine(x * across) >> 9) + patch + (int)(random_word() >> 29);
            pixels[y * width + x] = (uint8_t)clamp(shade, 0, 255);
        }
    }
}

/* Sentences from a small vocabulary in which some words are far more common than others. */
static inline void make_prose(uint8_t *text, int size) {
    static const char *const words[] = {
        "the", "of", "a", "and", "to", "register", "is", "value", "each", "block", "in", "which",
        "copy", "every", "edge", "loop", "before", "graph", "live", "spill", "dominates", "colour",
        "bundle", "predicate", "schedule", "interference", "frequency", "parallel", "joins", "quickly",
    };
    int length = 0;
    while (length < size) {
        const char *word = words[random_below(1 + random_below(COUNT(words)))];
        while (*word && length < size)
            text[length++] = (uint8_t)*word++;
        if (length < size && random_below(9) == 0)
            text[length++] = random_below(2) ? '.' : ',';
        if (length < size)
            text[length++] = random_below(12) ? ' ' : '\n';
    }
}

#endif
