/* The arithmetic of one floating-point format for any operands, and its conversions from and to 64-bit integers.
 * single.c and double.c take the common operands by a shorter way, and come here with the others. */
#include "format.h"

real HELPER(general_add, )(real a, real b) {
    real larger = magnitude_of(a) < magnitude_of(b) ? b : a, smaller = magnitude_of(a) < magnitude_of(b) ? a : b;
    int signs_differ = sign_of(a) != sign_of(b);
    if (rarely(exponent_of(larger) == SPECIAL_EXPONENT))
        return is_nan(larger) || (signs_differ && magnitude_of(smaller) == INFINITE) ? invalid(a, b) : larger;
    if (rarely(magnitude_of(smaller) == 0))
        return magnitude_of(larger) == 0 ? from_bits(bits_of(a) & bits_of(b)) : larger;

    int exponent, smaller_exponent;
    word sum = unpack(larger, &exponent), addend = unpack(smaller, &smaller_exponent);
    addend = shift_sticky(addend, exponent - smaller_exponent);
    sum = signs_differ ? sum - addend : sum + addend;
    return rarely(sum == 0) ? from_bits(0) : normalise(sign_of(larger), exponent, sum);
}

real HELPER(general_mul, )(real a, real b) {
    word sign = sign_of(a) ^ sign_of(b);
    if (is_special(a) || is_special(b)) {
        int has_zero = magnitude_of(a) == 0 || magnitude_of(b) == 0;
        int has_infinity = magnitude_of(a) == INFINITE || magnitude_of(b) == INFINITE;
        if (is_nan(a) || is_nan(b) || (has_zero && has_infinity))
            return invalid(a, b);
        return from_bits(has_zero ? sign : sign | INFINITE);
    }
    int a_exponent, b_exponent;
    word low, high = multiply_words(unpack(a, &a_exponent) << 1, unpack(b, &b_exponent) << 1, &low);
    int carry = (int)(high >> (WIDTH - 1));
    high |= low != 0;
    return pack(sign, a_exponent + b_exponent - BIAS + carry, carry ? high >> 1 | (high & 1) : high);
}

real HELPER(general_div, )(real a, real b) {
    word sign = sign_of(a) ^ sign_of(b);
    if (is_special(a) || is_special(b)) {
        if (is_nan(a) || is_nan(b) || magnitude_of(a) == magnitude_of(b))
            return invalid(a, b);
        return from_bits(magnitude_of(a) < magnitude_of(b) ? sign : sign | INFINITE);
    }
    int a_exponent, b_exponent;
    word rest = unpack(a, &a_exponent), divisor = unpack(b, &b_exponent), quotient = 0;
    if (rest < divisor) {
        rest <<= 1;
        a_exponent--;
    }
    /* The leading one, the fraction and one bit more; what is left over is sticky. */
    for (int bit = 0; bit < FRACTION_BITS + 2; bit++) {
        word difference = rest - divisor, fits = ~difference >> (WIDTH - 1);
        rest = (fits ? difference : rest) << 1;
        quotient = quotient << 1 | fits;
    }
    return pack(sign, a_exponent - b_exponent + BIAS, quotient << (ROUNDING_BITS - 1) | (rest != 0));
}

real HELPER(scale, )(int is_negative, uint64_t magnitude, int exponent) {
    word sign = is_negative ? SIGN : 0;
    if (magnitude == 0)
        return from_bits(sign);
    int shift = leading_zeros_64(magnitude);
    magnitude <<= shift;
    word significand = (word)(magnitude >> (65 - WIDTH)) | (magnitude << (WIDTH - 1) != 0);
    return pack(sign, exponent - shift + 63 + BIAS, significand);
}

real HELPER(floatdi, )(int64_t value) {
    return HELPER(scale, )(value < 0, value < 0 ? -(uint64_t)value : (uint64_t)value, 0);
}

real HELPER(floatundi, )(uint64_t value) {
    return HELPER(scale, )(0, value, 0);
}

/* The magnitude without its fraction, or `limit` if that is less. C leaves that case undefined. */
static inline uint64_t whole_part(real value, uint64_t limit) {
    int exponent = (int)exponent_of(value) - BIAS;
    if (exponent < 0)
        return 0;
    uint64_t top_aligned = (uint64_t)(bits_of(value) | HIDDEN) << (63 - FRACTION_BITS);
    return exponent > 63 || top_aligned >> (63 - exponent) > limit ? limit : top_aligned >> (63 - exponent);
}

int64_t HELPER(fix, di)(real value) {
    return (int64_t)(sign_of(value) ? -whole_part(value, INT64_MAX + 1ull) : whole_part(value, INT64_MAX));
}

uint64_t HELPER(fixuns, di)(real value) {
    return sign_of(value) ? 0 : whole_part(value, UINT64_MAX);
}
