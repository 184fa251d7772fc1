/* Floating-point numbers from text, correctly rounded.
 *
 * The text becomes at least 56 significant bits and a sticky one, which are rounded once, to either type. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../internal.h"
#include "decimal.h"

/* An exponent beyond which every number is zero or infinite, and which cannot overflow an int. */
enum { FAR_EXPONENT = 100000000 };

/* If finite, the magnitude is `bits` times two to the `exponent`. */
struct number {
    enum { FINITE, INFINITE, NOT_A_NUMBER } kind;
    int is_negative, exponent;
    uint64_t bits;
};

/* Reads the exponent that follows `letter`, if there is one. */
static int read_exponent(const char **cursor, char letter) {
    const char *text = *cursor;
    if ((*text++ | 32) != letter)
        return 0;
    int is_negative = *text == '-', exponent = 0;
    for (text += is_negative || *text == '+'; isdigit(*text); *cursor = ++text)
        exponent = exponent < FAR_EXPONENT ? 10 * exponent + (*text - '0') : exponent;
    return is_negative ? -exponent : exponent;
}

static int starts_with_digits(const char *text, unsigned base) {
    return digit_value(text[*text == '.']) < base;
}

static const char *read_hexadecimal(const char *text, struct number *number) {
    for (int is_fraction = 0; digit_value(*text) < 16 || (*text == '.' && !is_fraction); text++) {
        if (*text == '.') {
            is_fraction = 1;
        } else if (number->bits >> 60 == 0) {
            number->bits = number->bits << 4 | digit_value(*text);
            number->exponent -= 4 * is_fraction;
        } else {
            number->bits |= *text != '0';
            number->exponent += 4 * !is_fraction;
        }
    }
    number->exponent += read_exponent(&text, 'p');
    return text;
}

/* Scales until there are 18 or 19 digits before the point: 56 bits at least, and 64 at most. */
static void to_binary(struct decimal *decimal, struct number *number) {
    if (decimal->count == 0)
        return;
    if (abs(decimal->point) > 400) {
        number->bits = 1;
        number->exponent = decimal->point > 0 ? FAR_EXPONENT : -FAR_EXPONENT;
        return;
    }
    while (decimal->point < 18 || decimal->point > 19) {
        int power = 3 * (19 - decimal->point);
        __decimal_scale(decimal, power);
        number->exponent -= power;
    }
    for (int i = 0; i < decimal->point; i++)
        number->bits = 10 * number->bits + decimal_digit(decimal, i);
    for (int i = decimal->point; i < decimal->count; i++)
        number->bits |= decimal->digits[i] != 0;
    number->bits |= decimal->is_truncated;
}

static const char *read_decimal(const char *text, struct number *number) {
    struct decimal decimal;
    decimal.count = decimal.point = decimal.is_truncated = 0;
    for (int is_fraction = 0; isdigit(*text) || (*text == '.' && !is_fraction); text++) {
        if (*text == '.') {
            is_fraction = 1;
        } else if (*text == '0' && decimal.count == 0) {
            decimal.point -= is_fraction;
        } else {
            decimal.point += !is_fraction;
            if (decimal.count < DECIMAL_DIGITS)
                decimal.digits[decimal.count++] = (uint8_t)(*text - '0');
            else
                decimal.is_truncated |= *text != '0';
        }
    }
    decimal.point += read_exponent(&text, 'e');
    to_binary(&decimal, number);
    return text;
}

static const char *skip_payload(const char *text) {
    if (*text != '(')
        return text;
    const char *end = text + 1;
    while (isalnum(*end) || *end == '_')
        end++;
    return *end == ')' ? end + 1 : text;
}

static struct number parse(const char *start, char **end) {
    const char *text = start;
    while (isspace((unsigned char)*text))
        text++;
    struct number number = {.is_negative = *text == '-'};
    text += number.is_negative || *text == '+';
    if (text[0] == '0' && (text[1] | 32) == 'x' && starts_with_digits(text + 2, 16)) {
        text = read_hexadecimal(text + 2, &number);
    } else if (starts_with_digits(text, 10)) {
        text = read_decimal(text, &number);
    } else if (strncasecmp(text, "inf", 3) == 0) {
        number.kind = INFINITE;
        text += strncasecmp(text, "infinity", 8) == 0 ? 8 : 3;
    } else if (strncasecmp(text, "nan", 3) == 0) {
        number.kind = NOT_A_NUMBER;
        text = skip_payload(text + 3);
    } else {
        number.is_negative = 0;
        text = start;
    }
    if (end)
        *end = (char *)text;
    return number;
}

#define CONVERSION(name, type, scale) \
    type name(const char *text, char **end) { \
        struct number number = parse(text, end); \
        if (number.kind != FINITE) { \
            type special = number.kind == INFINITE ? INFINITY : NAN; \
            return number.is_negative ? -special : special; \
        } \
        type value = scale(number.is_negative, number.bits, number.exponent); \
        if (number.bits != 0 && !isnormal(value)) \
            errno = ERANGE; \
        return value; \
    }

CONVERSION(strtof, float, __scalesf)
CONVERSION(strtod, double, __scaledf)

long double strtold(const char *text, char **end) {
    return strtod(text, end);
}

double atof(const char *text) {
    return strtod(text, NULL);
}
