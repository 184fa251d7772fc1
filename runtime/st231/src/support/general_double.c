/* The general case of soft float for `double`, which is also `long double`. */
#define WIDTH 64
#include "general.h"

double __general_extendsf(float value) {
    uint32_t bits = (union { float value; uint32_t bits; }){.value = value}.bits;
    uint32_t exponent = bits >> 23 & 255, fraction = bits & 0x7fffff;
    word sign_and_fraction = (word)(bits >> 31) << 63 | (word)fraction << 29;
    if (rarely(exponent == 0))
        return __scaledf(bits >> 31, fraction, -149);
    if (rarely(exponent == 255))
        return from_bits(sign_and_fraction | (fraction ? NOT_A_NUMBER : INFINITE));
    return from_bits(sign_and_fraction | (word)(exponent - 127 + BIAS) << FRACTION_BITS);
}
