/* Integer division, which the ST231 lacks.
 *
 * A 32-bit quotient is a product with the divisor's reciprocal, which Newton's method finds with the
 * machine's multiplier. A 64-bit one is made of such quotients where the operands allow, and otherwise
 * by shifting and subtracting. */
#include <signal.h>
#include <stdlib.h>

#include "../internal.h"

__attribute__((noinline, noreturn, cold)) static void divided_by_zero(void) {
    raise(SIGFPE);
    abort();
}

static inline uint32_t high_product(uint32_t a, uint32_t b) {
    return (uint32_t)((uint64_t)a * b >> 32);
}

/* For a divisor from 2^31 + N * 2^24 up to the next N, a little less than 2^47 over it. */
#define SEED(n) (uint16_t)((1u << 23) / (129 + (n)))
#define FOUR_SEEDS(n) SEED(n), SEED(n + 1), SEED(n + 2), SEED(n + 3)
#define SIXTEEN_SEEDS(n) FOUR_SEEDS(n), FOUR_SEEDS(n + 4), FOUR_SEEDS(n + 8), FOUR_SEEDS(n + 12)
static const uint16_t seeds[128] = {
    SIXTEEN_SEEDS(0),  SIXTEEN_SEEDS(16), SIXTEEN_SEEDS(32), SIXTEEN_SEEDS(48),
    SIXTEEN_SEEDS(64), SIXTEEN_SEEDS(80), SIXTEEN_SEEDS(96), SIXTEEN_SEEDS(112),
};

/* Every estimate errs on the low side, so the remainder never wraps and the last loop only adds. */
static inline uint32_t divide_32(uint32_t dividend, uint32_t divisor, uint32_t *remainder) {
    if (divisor == 0)
        divided_by_zero();
    int zeros = __builtin_clz(divisor);
    uint32_t reciprocal = (uint32_t)seeds[(divisor << zeros >> 24) - 128] << 16 >> (31 - zeros);
    reciprocal += high_product(reciprocal, -divisor * reciprocal);
    reciprocal += high_product(reciprocal, -divisor * reciprocal);
    uint32_t quotient = high_product(dividend, reciprocal), rest = dividend - quotient * divisor;
    for (; rest >= divisor; rest -= divisor)
        quotient++;
    *remainder = rest;
    return quotient;
}

static uint64_t divide_64(uint64_t dividend, uint64_t divisor, uint64_t *remainder) {
    uint32_t high = (uint32_t)(dividend >> 32), low = (uint32_t)dividend, rest;
    uint64_t quotient = 0;
    if (divisor >> 32 == 0 && high == 0) {
        quotient = divide_32(low, (uint32_t)divisor, &rest);
        dividend = rest;
    } else if (divisor >> 16 == 0) {
        quotient = divide_32(high, (uint32_t)divisor, &rest);
        quotient = quotient << 16 | divide_32(rest << 16 | low >> 16, (uint32_t)divisor, &rest);
        quotient = quotient << 16 | divide_32(rest << 16 | (low & 0xffff), (uint32_t)divisor, &rest);
        dividend = rest;
    } else if (dividend >= divisor) {
        int steps = leading_zeros_64(divisor) - leading_zeros_64(dividend);
        for (divisor <<= steps; steps >= 0; steps--, divisor >>= 1) {
            int fits = dividend >= divisor;
            dividend -= fits ? divisor : 0;
            quotient = quotient << 1 | fits;
        }
    }
    *remainder = dividend;
    return quotient;
}

/* A quotient is negative if the operands' signs differ; a remainder has the sign of the dividend. */
#define DIVISIONS(mode, bits) \
    static inline uint##bits##_t negate_##mode##_if(int condition, uint##bits##_t value) { \
        return condition ? -value : value; \
    } \
    uint##bits##_t __udiv##mode##3(uint##bits##_t a, uint##bits##_t b) { \
        uint##bits##_t remainder; \
        return divide_##bits(a, b, &remainder); \
    } \
    uint##bits##_t __umod##mode##3(uint##bits##_t a, uint##bits##_t b) { \
        uint##bits##_t remainder; \
        divide_##bits(a, b, &remainder); \
        return remainder; \
    } \
    int##bits##_t __div##mode##3(int##bits##_t a, int##bits##_t b) { \
        uint##bits##_t remainder; \
        return negate_##mode##_if((a ^ b) < 0, \
            divide_##bits(negate_##mode##_if(a < 0, a), negate_##mode##_if(b < 0, b), &remainder)); \
    } \
    int##bits##_t __mod##mode##3(int##bits##_t a, int##bits##_t b) { \
        uint##bits##_t remainder; \
        divide_##bits(negate_##mode##_if(a < 0, a), negate_##mode##_if(b < 0, b), &remainder); \
        return negate_##mode##_if(a < 0, remainder); \
    }

DIVISIONS(si, 32)
DIVISIONS(di, 64)
