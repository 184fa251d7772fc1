/* The general case of soft float for `float`. */
#define WIDTH 32
#include "general.h"

float __general_truncdf(double value) {
    uint64_t bits = bits_of_double(value);
    int is_negative = (int)(bits >> 63), exponent;
    if (bits << 1 > (uint64_t)0x7ff << 53)
        return from_bits((is_negative ? SIGN : 0) | NOT_A_NUMBER | ((word)(bits >> 29) & (HIDDEN - 1)));
    /* An infinity splits into a number that is too large for a float. */
    uint64_t magnitude = split_double(value, &exponent);
    return __scalesf(is_negative, magnitude, exponent);
}
