/* What printf and scanf share: the sizes of arguments. And what printf's two halves share: fields. */
#ifndef CONVERSION_H
#define CONVERSION_H

#include <stdarg.h>
#include <stdio.h>

/* The body of a variadic function that hands what follows its `format` to one that takes a va_list. */
#define RETURN_WITH_ARGUMENTS(function, ...) \
    va_list arguments; \
    va_start(arguments, format); \
    int result = function(__VA_ARGS__, format, arguments); \
    va_end(arguments); \
    return result

/* `long`, `size_t` and `ptrdiff_t` are all as wide as `int`, but `l` also turns `float` into `double`. */
enum length { CHAR, SHORT, INT, LONG, LONG_LONG };

static inline enum length read_length(const char **format) {
    char letter = *(*format)++;
    switch (letter) {
    case 'h':
    case 'l':
        if (**format != letter)
            return letter == 'h' ? SHORT : LONG;
        ++*format;
        return letter == 'h' ? CHAR : LONG_LONG;
    case 'z':
    case 't':
        return LONG;
    case 'j':
    case 'L':
        return LONG_LONG;
    default:
        --*format;
        return INT;
    }
}

static inline void store_integer(void *to, enum length length, long long value) {
    switch (length) {
    case CHAR: *(char *)to = (char)value; break;
    case SHORT: *(short *)to = (short)value; break;
    case INT: *(int *)to = (int)value; break;
    case LONG: *(long *)to = (long)value; break;
    case LONG_LONG: *(long long *)to = value; break;
    }
}

static inline int read_count(const char **format) {
    unsigned count = 0;
    for (; **format >= '0' && **format <= '9'; ++*format)
        count = 10 * count + (**format - '0');
    return (int)(count & __INT_MAX__);
}

/* The N of POSIX's `N$`, which names an argument, or zero if the format does not go on with one. */
static inline int read_position(const char **format) {
    const char *end = *format;
    int position = read_count(&end);
    if (*end != '$')
        return 0;
    *format = end + 1;
    return position;
}

/* Output collects in `buffer`. When that is full it goes to `stream`, or if there is none is dropped. */
struct sink {
    char *buffer;
    size_t used, capacity, total;
    FILE *stream;
    int has_failed;
};

/* One conversion of printf. The precision is negative if none was given. */
struct field {
    int width, precision;
    char conversion, is_left, is_zero_padded, is_alternative;
    /* What stands for the sign of a number that is not negative. */
    const char *plus;
};

void __put(struct sink *sink, char c);
/* Writes what comes before and after a field's body of `length` characters: the padding, and the prefix. */
void __begin_field(struct sink *sink, struct field *field, const char *prefix, size_t length);
void __end_field(struct sink *sink, const struct field *field);
void __put_text(struct sink *sink, struct field *field, const char *prefix, const char *text, size_t length);
void __put_double(struct sink *sink, struct field *field, double value);

#endif
