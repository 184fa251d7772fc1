/* Integers from text. */
#include <ctype.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

#include "../internal.h"

/* Reads an integer of the type whose largest value is `largest`, and returns its bits. */
static uint64_t parse(const char *text, char **end, int base, uint64_t largest, int is_signed) {
    if (end)
        *end = (char *)text;
    if (base < 0 || base == 1 || base > 36) {
        errno = EINVAL;
        return 0;
    }
    while (isspace((unsigned char)*text))
        text++;
    int is_negative = *text == '-';
    text += is_negative || *text == '+';
    if ((base == 0 || base == 16) && text[0] == '0' && (text[1] | 32) == 'x' && digit_value(text[2]) < 16) {
        text += 2;
        base = 16;
    } else if (base == 0) {
        base = *text == '0' ? 8 : 10;
    }

    uint64_t magnitude = 0, limit = largest + (is_signed && is_negative);
    int overflows = 0;
    for (unsigned digit; (digit = digit_value(*text)) < (unsigned)base;) {
        overflows |= multiply_64(magnitude, base, &magnitude) != 0 || magnitude > limit - digit;
        magnitude += digit;
        text++;
        if (end)
            *end = (char *)text;
    }
    if (overflows) {
        errno = ERANGE;
        return limit;
    }
    return is_negative ? -magnitude : magnitude;
}

#define CONVERSION(name, type, largest) \
    type name(const char *text, char **end, int base) { \
        return (type)parse(text, end, base, largest, (type)-1 < 1); \
    }

CONVERSION(strtol, long, LONG_MAX)
CONVERSION(strtoul, unsigned long, ULONG_MAX)
CONVERSION(strtoll, long long, LLONG_MAX)
CONVERSION(strtoull, unsigned long long, ULLONG_MAX)
CONVERSION(strtoimax, intmax_t, INTMAX_MAX)
CONVERSION(strtoumax, uintmax_t, UINTMAX_MAX)

int atoi(const char *text) {
    return (int)strtol(text, NULL, 10);
}

long atol(const char *text) {
    return strtol(text, NULL, 10);
}

long long atoll(const char *text) {
    return strtoll(text, NULL, 10);
}
