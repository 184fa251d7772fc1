/* Scaling and rounding long decimal numbers. */
#include <string.h>

#include "decimal.h"

/* A digit shifted this far, plus a carry, still fits in a word; and the carry fits in nine digits. */
enum { LONGEST_SHIFT = 27, CARRY_DIGITS = 9 };

static void tidy(struct decimal *number) {
    int zeros = 0;
    while (zeros < number->count && number->digits[zeros] == 0)
        zeros++;
    number->count -= zeros;
    number->point -= zeros;
    memmove(number->digits, number->digits + zeros, number->count);
    while (number->count > DECIMAL_DIGITS || (number->count > 0 && number->digits[number->count - 1] == 0))
        number->is_truncated |= number->digits[--number->count] != 0;
    if (number->count == 0)
        number->point = 0;
}

void __decimal_from(struct decimal *number, uint64_t integer) {
    number->count = number->point = 20;
    number->is_truncated = 0;
    /* A 64-bit division is dear, so each gives nine digits. */
    for (int end = number->count; end > 0; end -= 9) {
        uint64_t higher = integer / 1000000000;
        uint32_t group = (uint32_t)integer - (uint32_t)higher * 1000000000;
        for (int i = end - 1; i >= 0 && i >= end - 9; i--, group /= 10)
            number->digits[i] = (uint8_t)(group % 10);
        integer = higher;
    }
    tidy(number);
}

static void shift_left(struct decimal *number, int shift) {
    uint32_t carry = 0;
    for (int i = number->count - 1; i >= -CARRY_DIGITS; i--, carry /= 10) {
        carry += (uint32_t)decimal_digit(number, i) << shift;
        number->digits[i + CARRY_DIGITS] = (uint8_t)(carry % 10);
    }
    number->count += CARRY_DIGITS;
    number->point += CARRY_DIGITS;
}

/* Each halving adds at most one digit. */
static void shift_right(struct decimal *number, int shift) {
    uint32_t rest = 0;
    for (int i = 0; i < number->count + shift; i++) {
        rest = 10 * rest + decimal_digit(number, i);
        number->digits[i] = (uint8_t)(rest >> shift);
        rest &= (1u << shift) - 1;
    }
    number->count += shift;
}

void __decimal_scale(struct decimal *number, int power) {
    while (power != 0 && number->count > 0) {
        int step = power > LONGEST_SHIFT ? LONGEST_SHIFT : power < -LONGEST_SHIFT ? -LONGEST_SHIFT : power;
        if (step > 0)
            shift_left(number, step);
        else
            shift_right(number, -step);
        tidy(number);
        power -= step;
    }
}

void __decimal_round(struct decimal *number, int count) {
    if (count >= number->count)
        return;
    int next = decimal_digit(number, count);
    int rounds_up = next > 5 || (next == 5 && (count + 1 < number->count || decimal_digit(number, count - 1) & 1));
    number->count = count < 0 ? 0 : count;
    if (rounds_up) {
        while (number->count > 0 && number->digits[number->count - 1] == 9)
            number->count--;
        if (number->count == 0) {
            number->digits[number->count++] = 0;
            number->point++;
        }
        number->digits[number->count - 1]++;
    }
    tidy(number);
}
