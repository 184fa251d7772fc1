/* Soft float for `float`, under libgcc's names. fast.h says how. */
#include "fast.h"

enum { UNIT = 1 << 23, BIAS = 127 };
#define SIGN_AND_EXPONENT 0xff800000u

union representation {
    float value;
    uint32_t bits;
};

INLINE uint32_t bits_of(float value) {
    return (union representation){.value = value}.bits;
}

INLINE float from_bits(uint32_t bits) {
    return (union representation){.bits = bits}.value;
}

/* With its leading one in the top bit. */
INLINE uint32_t significand_of(uint32_t bits) {
    return bits << 8 | TOP;
}

/* The leading one of `significand` is in the top bit, and adds one to the exponent in `head`. `lost` is not zero if
 * there are more bits below it. */
INLINE uint32_t rounded(uint32_t head, uint32_t significand, uint32_t lost) {
    return head + (significand >> 8) + (((significand & 0x80) != 0) & (((significand & 0x17f) | lost) != 0));
}

INLINE float add(uint32_t a, uint32_t b) {
    uint32_t large = larger_of(a << 1, b << 1), small = smaller_of(a << 1, b << 1), head = a << 1 < b << 1 ? b : a;
    if (rarely(small < 32u << 24) || rarely(large >= 0xfeu << 24))
        return small == 0 && large - 1 < 0xfeu << 24 ? from_bits(head) : __general_addsf(from_bits(a), from_bits(b));
    unsigned distance = smaller_of((large >> 24) - (small >> 24), 31);
    uint32_t magnitude = (small << 7 | TOP) >> 1;
    int32_t addend = (int32_t)(a ^ b) < 0 ? -magnitude : magnitude;
    uint32_t sum = ((large << 7 | TOP) >> 1) + (addend >> distance), lost = (uint32_t)addend << 1 << (31 - distance);
    int zeros = __builtin_clz(sum | 1);
    uint32_t result = rounded((head & SIGN_AND_EXPONENT) - zeros * UNIT, sum << zeros, lost);
    return from_bits(sum ? result : 0);
}

float __addsf3(float a, float b) {
    return add(bits_of(a), bits_of(b));
}

/* IEEE 754 leaves the sign of a NaN open. */
float __subsf3(float a, float b) {
    return add(bits_of(a), bits_of(b) ^ TOP);
}

float __mulsf3(float x, float y) {
    uint32_t a = bits_of(x), b = bits_of(y);
    if (rarely(!are_moderate(a, b, UNIT)))
        return __general_mulsf(x, y);
    uint32_t high = high_product(significand_of(a), significand_of(b)), low = significand_of(a) * significand_of(b);
    uint32_t head = (a & SIGN_AND_EXPONENT) + (b & SIGN_AND_EXPONENT) - BIAS * UNIT;
    return from_bits(rounded((int32_t)high < 0 ? head : head - UNIT, (int32_t)high < 0 ? high : high << 1, low));
}

/* The estimate is within half a unit, so the nearest number is it or the next, and no quotient is a tie. */
float __divsf3(float x, float y) {
    uint32_t a = bits_of(x), b = bits_of(y), dividend = significand_of(a), divisor = significand_of(b);
    if (rarely(!are_moderate(a, b, UNIT)))
        return __general_divsf(x, y);
    int is_less = dividend < divisor;
    dividend >>= !is_less;
    uint32_t quotient = refine(high_product(dividend, rough_reciprocal(divisor)), rough_error(divisor));
    int is_above_midpoint = (int32_t)((quotient >> 6 | 1) * (divisor >> 8) - (dividend << 17)) < 0;
    uint32_t head = (a & SIGN_AND_EXPONENT) - (b & SIGN_AND_EXPONENT) + (BIAS - 1 - is_less) * UNIT;
    return from_bits(head + (quotient >> 7) + is_above_midpoint);
}

INLINE uint32_t magnitudes(float a, float b) {
    return larger_of(bits_of(a) << 1, bits_of(b) << 1);
}

INLINE int differ(float a, float b) {
    return bits_of(a) != bits_of(b);
}

INLINE int is_less(float x, float y) {
    int32_t a = bits_of(x), b = bits_of(y);
    return (a & b) < 0 ? b < a : a < b;
}

COMPARISONS(sf, float, 0xff000000u)

INLINE float from_integer(uint32_t sign, uint32_t magnitude) {
    int zeros = __builtin_clz(magnitude | 1);
    uint32_t result = rounded(sign + (BIAS + 30 - zeros) * UNIT, magnitude << zeros, 0);
    return from_bits(magnitude ? result : 0);
}

float __floatsisf(int32_t value) {
    return from_integer(value & TOP, value < 0 ? -(uint32_t)value : (uint32_t)value);
}

float __floatunsisf(uint32_t value) {
    return from_integer(0, value);
}

int32_t __fixsfsi(float value) {
    return to_signed(bits_of(value), (int)(bits_of(value) << 1 >> 24) - BIAS, significand_of(bits_of(value)));
}

uint32_t __fixunssfsi(float value) {
    return to_unsigned(bits_of(value), (int)(bits_of(value) << 1 >> 24) - BIAS, significand_of(bits_of(value)));
}

float __truncdfsf2(double value) {
    uint32_t head = (uint32_t)(bits_of_double(value) >> 32), low = (uint32_t)bits_of_double(value);
    uint32_t exponent_less_one = (head << 1 >> 21) - (1023 - BIAS + 1);
    if (rarely(exponent_less_one >= 0xfe))
        return __general_truncdf(value);
    return from_bits(rounded((head & TOP) + exponent_less_one * UNIT, head << 11 | TOP | low >> 21, low << 11));
}

double __extendsfdf2(float value) {
    uint32_t bits = bits_of(value), head = (bits & TOP) + (bits << 1 >> 4) + ((1023 - BIAS) << 20);
    if (rarely((bits << 1) - 2 * UNIT >= 0xfeu << 24))
        return __general_extendsf(value);
    return (union { uint64_t bits; double value; }){.bits = (uint64_t)head << 32 | bits << 29}.value;
}
