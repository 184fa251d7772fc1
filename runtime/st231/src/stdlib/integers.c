/* Magnitudes, quotients with remainders, and pseudo-random numbers. */
#include <inttypes.h>
#include <stdlib.h>

#define INTEGER_FUNCTIONS(prefix, type) \
    type prefix##abs(type value) { \
        return value < 0 ? -value : value; \
    } \
    prefix##div_t prefix##div(type dividend, type divisor) { \
        type quotient = dividend / divisor; \
        return (prefix##div_t){quotient, dividend - quotient * divisor}; \
    }

INTEGER_FUNCTIONS(, int)
INTEGER_FUNCTIONS(l, long)
INTEGER_FUNCTIONS(ll, long long)
INTEGER_FUNCTIONS(imax, intmax_t)

static uint64_t random_state = 1;

void srand(unsigned seed) {
    random_state = seed;
}

/* The high bits of a linear congruential generator with Knuth's constants. */
int rand(void) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (int)(random_state >> 33);
}
