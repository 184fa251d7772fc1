/* Long decimal numbers, through which doubles are printed and read exactly.
 *
 * The only arithmetic that either direction needs is scaling by a power of two. */
#ifndef DECIMAL_H
#define DECIMAL_H

#include <stdint.h>

/* No double, and no midpoint between two, has more than 768 significant digits. */
enum { DECIMAL_DIGITS = 800 };

/* The value is 0.d0d1d2... times ten to the `point`. Neither the first digit nor the last is zero. */
struct decimal {
    int count, point;
    /* Nonzero digits were dropped at the end. */
    int is_truncated;
    /* With room for the digits that one step of scaling adds. */
    uint8_t digits[DECIMAL_DIGITS + 32];
};

void __decimal_from(struct decimal *number, uint64_t integer);
/* Multiplies by two to the `power`. */
void __decimal_scale(struct decimal *number, int power);
/* Keeps `count` digits, rounding to the nearest and ties to even. */
void __decimal_round(struct decimal *number, int count);

static inline int decimal_digit(const struct decimal *number, int position) {
    return position >= 0 && position < number->count ? number->digits[position] : 0;
}

#endif
