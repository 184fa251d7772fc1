/* One IEEE 754 binary format, taken apart and put together with integers alone.
 *
 * Define WIDTH as 32 or 64 before including this. While a number is being worked on, it is a sign, a biased
 * exponent and a significand whose leading one is the second bit from the top. The bits below the format's
 * precision are for rounding; the lowest is sticky, set if anything nonzero was shifted out. Rounding is
 * always to the nearest, ties to even, and no exception is recorded. */
#include "../internal.h"

#if WIDTH == 32
typedef float real;
typedef uint32_t word;
enum { FRACTION_BITS = 23, BIAS = 127 };
#define HELPER(before, after) __##before##sf##after
#define LIBRARY(name) name##f
#define leading_zeros __builtin_clz

static inline word multiply_words(word a, word b, word *low) {
    *low = a * b;
    return (word)((uint64_t)a * b >> 32);
}
#else
typedef double real;
typedef uint64_t word;
enum { FRACTION_BITS = 52, BIAS = 1023 };
#define HELPER(before, after) __##before##df##after
#define LIBRARY(name) name
#define leading_zeros leading_zeros_64
#define multiply_words multiply_64
#endif

enum { LEADING_BIT = WIDTH - 2, ROUNDING_BITS = LEADING_BIT - FRACTION_BITS, SPECIAL_EXPONENT = 2 * BIAS + 1 };

#define SIGN ((word)1 << (WIDTH - 1))
#define HIDDEN ((word)1 << FRACTION_BITS)
#define INFINITE ((word)SPECIAL_EXPONENT << FRACTION_BITS)
#define QUIET (HIDDEN >> 1)
#define NOT_A_NUMBER (INFINITE | QUIET)

union representation {
    real value;
    word bits;
};

static inline word bits_of(real value) {
    return (union representation){.value = value}.bits;
}

static inline real from_bits(word bits) {
    return (union representation){.bits = bits}.value;
}

static inline word magnitude_of(real value) {
    return bits_of(value) & ~SIGN;
}

static inline word sign_of(real value) {
    return bits_of(value) & SIGN;
}

static inline int is_nan(real value) {
    return magnitude_of(value) > INFINITE;
}

static inline unsigned exponent_of(real value) {
    return (unsigned)(magnitude_of(value) >> FRACTION_BITS);
}

static inline int is_normal(real value) {
    return exponent_of(value) - 1 < SPECIAL_EXPONENT - 1;
}

/* Zero, infinite or not a number. */
static inline int is_special(real value) {
    return rarely(!is_normal(value)) && magnitude_of(value) - 1 >= INFINITE - 1;
}

/* The result of an operation on `a` and `b` that has no value: an operand that is a NaN, or a new one. */
static inline real invalid(real a, real b) {
    return from_bits(is_nan(a) ? bits_of(a) | QUIET : is_nan(b) ? bits_of(b) | QUIET : NOT_A_NUMBER);
}

static inline word shift_sticky(word significand, int count) {
    if (count >= WIDTH)
        return significand != 0;
    word kept = significand >> count;
    return kept | (kept << count != significand);
}

/* The significand of a number that is not special. A subnormal one gets an exponent below one. */
static inline word unpack(real value, int *exponent) {
    word magnitude = magnitude_of(value);
    *exponent = (int)exponent_of(value);
    if (rarely(*exponent == 0)) {
        int shift = leading_zeros(magnitude) - 1;
        *exponent = 1 + ROUNDING_BITS - shift;
        return magnitude << shift;
    }
    return ((magnitude & (HIDDEN - 1)) | HIDDEN) << ROUNDING_BITS;
}

/* The leading one is added into the exponent's field, so a carry from rounding needs no case of its own. */
static inline real pack(word sign, int exponent, word significand) {
    if (rarely(exponent < 1 || exponent >= SPECIAL_EXPONENT)) {
        if (exponent > 0)
            return from_bits(sign | INFINITE);
        significand = shift_sticky(significand, 1 - exponent);
        exponent = 1;
    }
    unsigned below_half = (1u << (ROUNDING_BITS - 1)) - 1, is_odd = significand >> ROUNDING_BITS & 1;
    word rounded = (significand + (below_half + is_odd)) >> ROUNDING_BITS;
    return from_bits(sign | (((word)(exponent - 1) << FRACTION_BITS) + rounded));
}

/* Like `pack`, for a nonzero significand whose leading one may be anywhere. */
static inline real normalise(word sign, int exponent, word significand) {
    int shift = leading_zeros(significand) - 1;
    return pack(sign, exponent - shift, shift < 0 ? significand >> 1 | (significand & 1) : significand << shift);
}
