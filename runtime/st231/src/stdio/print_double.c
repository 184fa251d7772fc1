/* Formatted output of floating-point numbers. Every digit is exact, and no floating-point operation is used. */
#include <string.h>

#include "../internal.h"
#include "../stdlib/decimal.h"
#include "conversion.h"

enum { FRACTION_NIBBLES = 13, LONGEST_EXPONENT = 8 };

/* Which digits are shown, counting from the number's first: `first..point`, a point, and `precision` more. */
struct shape {
    int first, point, precision;
    char exponent[LONGEST_EXPONENT];
};

static int is_upper(const struct field *field) {
    return field->conversion < 'a';
}

static void put_digits(struct sink *sink, struct field *field, const char *prefix, const struct decimal *number,
                       const struct shape *shape) {
    const char *numerals = is_upper(field) ? "0123456789ABCDEF" : "0123456789abcdef";
    int has_point = shape->precision > 0 || field->is_alternative, end = shape->point + shape->precision;
    __begin_field(sink, field, prefix, end - shape->first + has_point + strlen(shape->exponent));
    for (int position = shape->first; position < end; position++) {
        __put(sink, numerals[decimal_digit(number, position)]);
        if (position + 1 == shape->point && has_point)
            __put(sink, '.');
    }
    for (const char *c = shape->exponent; *c; c++)
        __put(sink, *c);
    __end_field(sink, field);
}

static struct shape fixed(struct decimal *number, int precision) {
    __decimal_round(number, number->point + precision);
    return (struct shape){number->point > 0 ? 0 : number->point - 1, number->point, precision, ""};
}

static int decimal_exponent(const struct decimal *number) {
    return number->count > 0 ? number->point - 1 : 0;
}

static struct shape scientific(struct decimal *number, int precision, char letter) {
    struct shape shape = {0, 1, precision, ""};
    __decimal_round(number, precision + 1);
    snprintf(shape.exponent, sizeof shape.exponent, "%c%+03d", letter, decimal_exponent(number));
    return shape;
}

/* %g: whichever of the other two suits the exponent, without the zeros at the end. */
static struct shape general(struct decimal *number, int precision, char letter, int keeps_zeros) {
    int significant = precision == 0 ? 1 : precision;
    __decimal_round(number, significant);
    int exponent = decimal_exponent(number), shown = keeps_zeros ? significant : number->count;
    if (exponent < -4 || exponent >= significant)
        return scientific(number, shown - 1, letter);
    return fixed(number, shown > exponent + 1 ? shown - exponent - 1 : 0);
}

/* %a: the digits are hexadecimal, but are laid out in the same way. */
static struct shape hexadecimal(struct decimal *number, uint64_t significand, int exponent, const struct field *field) {
    struct shape shape = {0, 1, field->precision, ""};
    snprintf(shape.exponent, sizeof shape.exponent, "%c%+d", is_upper(field) ? 'P' : 'p', significand ? exponent + 52 : 0);
    if (shape.precision < 0) {
        shape.precision = 0;
        for (uint64_t rest = significand << 12; rest != 0; rest <<= 4)
            shape.precision++;
    } else if (shape.precision < FRACTION_NIBBLES) {
        uint64_t unit = (uint64_t)1 << 4 * (FRACTION_NIBBLES - shape.precision);
        significand += unit / 2 - !(significand & unit);
    }
    number->count = FRACTION_NIBBLES + 1;
    for (int i = FRACTION_NIBBLES; i >= 0; i--, significand >>= 4)
        number->digits[i] = significand & 15;
    return shape;
}

void __put_double(struct sink *sink, struct field *field, double value) {
    uint64_t bits = bits_of_double(value);
    char prefix[4];
    strcpy(prefix, bits >> 63 ? "-" : field->plus);
    if ((bits >> 52 & 0x7ff) == 0x7ff) {
        __put_text(sink, field, prefix, (bits << 12 ? "nanNAN" : "infINF") + 3 * is_upper(field), 3);
        return;
    }

    struct decimal number;
    struct shape shape;
    int exponent, precision = field->precision < 0 ? 6 : field->precision;
    uint64_t significand = split_double(value, &exponent);
    char style = field->conversion | 32, letter = is_upper(field) ? 'E' : 'e';
    if (style == 'a') {
        strcat(prefix, is_upper(field) ? "0X" : "0x");
        shape = hexadecimal(&number, significand, exponent, field);
    } else {
        __decimal_from(&number, significand);
        __decimal_scale(&number, exponent);
        shape = style == 'f'   ? fixed(&number, precision)
                : style == 'e' ? scientific(&number, precision, letter)
                               : general(&number, precision, letter, field->is_alternative);
    }
    put_digits(sink, field, prefix, &number, &shape);
}
