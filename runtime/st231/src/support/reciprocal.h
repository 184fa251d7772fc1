/* Division by the multiplier, for integers and for floating point.
 *
 * A table gives seven bits of a reciprocal, always too little. If `e` is its relative error, the true quotient is
 * the estimate times (1 + e)(1 + e^2)(1 + e^4)..., as in Goldschmidt's method. Two factors give 28 bits. Every
 * product is truncated, so every result errs on the low side. */
#include "../internal.h"

/* Entry N is (2^32 - 1) / (N + 1). */
extern const uint32_t __reciprocals[256];

__attribute__((noreturn, cold)) void __divided_by_zero(void);

/* A little less than 2^63 over `divisor`, whose top bit is set. */
INLINE uint32_t rough_reciprocal(uint32_t divisor) {
    return __reciprocals[divisor >> 24] << 7;
}

/* The relative error of that, times 2^32. */
INLINE uint32_t rough_error(uint32_t divisor) {
    return ~high_product(divisor, rough_reciprocal(divisor)) << 1;
}

/* The result is too low by less than 3, and 19 for each 2^32 of its value. */
INLINE uint32_t refine(uint32_t estimate, uint32_t error) {
    estimate += high_product(estimate, error);
    return estimate + high_product(estimate, high_product(error, error));
}

/* At most 2^63 over any divisor whose first 32 bits are these, and within 23 parts in 2^32 of it. */
INLINE uint32_t reciprocal_of_top(uint32_t divisor) {
    return refine(rough_reciprocal(divisor), rough_error(divisor)) - 2;
}
