/* Magnitudes, and quotients with remainders. */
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
