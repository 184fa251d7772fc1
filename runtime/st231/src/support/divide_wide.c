/* Division of 64-bit integers: long division, in which each product with the reciprocal gives 26 bits. */
#include "reciprocal.h"

struct division {
    uint64_t quotient, remainder;
};

/* The first 32 bits of a value that has so many leading zeros. */
INLINE uint32_t top_of(uint64_t value, int zeros) {
    return (uint32_t)(value << zeros >> 32);
}

__attribute__((noinline)) static struct division divide(uint64_t rest, uint64_t divisor) {
    if (rarely(divisor == 0))
        __divided_by_zero();
    int divisor_zeros = leading_zeros_64(divisor);
    uint32_t reciprocal = reciprocal_of_top(top_of(divisor, divisor_zeros));
    uint64_t quotient = 0;
    while (rest >> 1 >= divisor) {
        int zeros = leading_zeros_64(rest);
        uint64_t part = (uint64_t)high_product(top_of(rest, zeros), reciprocal) << 32 >> (63 - (divisor_zeros - zeros));
        quotient += part;
        rest -= part * divisor;
    }
    return (struct division){quotient + (rest >= divisor), rest >= divisor ? rest - divisor : rest};
}

INLINE uint64_t negated_if(int condition, uint64_t value) {
    return condition ? -value : value;
}

uint64_t __udivdi3(uint64_t a, uint64_t b) {
    return (a | b) >> 32 ? divide(a, b).quotient : (uint32_t)a / (uint32_t)b;
}

uint64_t __umoddi3(uint64_t a, uint64_t b) {
    return (a | b) >> 32 ? divide(a, b).remainder : (uint32_t)a % (uint32_t)b;
}

/* A quotient is negative if the operands' signs differ; a remainder has the sign of the dividend. */
int64_t __divdi3(int64_t a, int64_t b) {
    return negated_if((a ^ b) < 0, __udivdi3(negated_if(a < 0, a), negated_if(b < 0, b)));
}

int64_t __moddi3(int64_t a, int64_t b) {
    return negated_if(a < 0, __umoddi3(negated_if(a < 0, a), negated_if(b < 0, b)));
}
