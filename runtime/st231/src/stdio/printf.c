/* Formatted output: the format, integers and strings. */
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include "conversion.h"

static void drain(struct sink *sink) {
    sink->has_failed |= fwrite(sink->buffer, 1, sink->used, sink->stream) != sink->used;
    sink->used = 0;
}

void __put(struct sink *sink, char c) {
    if (sink->used == sink->capacity && sink->stream)
        drain(sink);
    if (sink->used < sink->capacity)
        sink->buffer[sink->used++] = c;
    sink->total++;
}

static void repeat(struct sink *sink, char c, int count) {
    while (count-- > 0)
        __put(sink, c);
}

/* Leaves in the field's width the padding that is still to come. */
void __begin_field(struct sink *sink, struct field *field, const char *prefix, size_t length) {
    field->width -= (int)(strlen(prefix) + length);
    if (!field->is_left && !field->is_zero_padded)
        repeat(sink, ' ', field->width);
    while (*prefix)
        __put(sink, *prefix++);
    if (!field->is_left && field->is_zero_padded)
        repeat(sink, '0', field->width);
}

void __end_field(struct sink *sink, const struct field *field) {
    if (field->is_left)
        repeat(sink, ' ', field->width);
}

void __put_text(struct sink *sink, struct field *field, const char *prefix, const char *text, size_t length) {
    field->is_zero_padded = 0;
    __begin_field(sink, field, prefix, length);
    while (length--)
        __put(sink, *text++);
    __end_field(sink, field);
}

static void put_string(struct sink *sink, struct field *field, const char *string) {
    string = string ? string : "(null)";
    __put_text(sink, field, "", string, strnlen(string, field->precision < 0 ? SIZE_MAX : (size_t)field->precision));
}

/* In the C locale a wide character is one byte. */
static void put_wide_string(struct sink *sink, struct field *field, const wchar_t *string) {
    int length = 0;
    while (length != field->precision && string[length])
        length++;
    __begin_field(sink, field, "", length);
    while (length--)
        __put(sink, (char)*string++);
    __end_field(sink, field);
}

static void put_integer(struct sink *sink, struct field *field, const char *sign, uint64_t magnitude) {
    char digits[22];
    int count = 0, is_upper = field->conversion == 'X', is_octal = field->conversion == 'o';
    if (is_octal || is_upper || field->conversion == 'x') {
        if (field->is_alternative && magnitude != 0 && !is_octal)
            sign = is_upper ? "0X" : "0x";
        for (; magnitude != 0; magnitude = is_octal ? magnitude >> 3 : magnitude >> 4)
            digits[count++] = (is_upper ? "0123456789ABCDEF" : "0123456789abcdef")[magnitude & (is_octal ? 7 : 15)];
    }
    for (; magnitude > UINT32_MAX; magnitude /= 10)
        digits[count++] = (char)('0' + magnitude % 10);
    for (uint32_t rest = (uint32_t)magnitude; rest != 0; rest /= 10)
        digits[count++] = (char)('0' + rest % 10);

    int zeros = (field->precision < 0 ? 1 : field->precision) - count;
    if (zeros <= 0)
        zeros = is_octal && field->is_alternative;
    field->is_zero_padded &= field->precision < 0;
    __begin_field(sink, field, sign, zeros + count);
    repeat(sink, '0', zeros);
    while (count--)
        __put(sink, digits[count]);
    __end_field(sink, field);
}

static int64_t next_signed(va_list *arguments, enum length length) {
    if (length == LONG_LONG)
        return va_arg(*arguments, long long);
    int value = va_arg(*arguments, int);
    return length == CHAR ? (signed char)value : length == SHORT ? (short)value : value;
}

static uint64_t next_unsigned(va_list *arguments, enum length length) {
    static const uint64_t masks[] = {UINT8_MAX, UINT16_MAX, UINT32_MAX, UINT32_MAX, UINT64_MAX};
    return (uint64_t)next_signed(arguments, length) & masks[length];
}

/* The arguments of one call. */
struct arguments {
    const char *format;
    va_list first, next;
};

/* Whether the format takes the argument at this position as one of 64 bits. */
static int is_wide(const char *format, int position) {
    while ((format = strchr(format, '%')) != NULL) {
        format++;
        int is_meant = read_position(&format) == position;
        format += strspn(format, "-#+ '.*$0123456789");
        enum length length = read_length(&format);
        if (is_meant)
            return length == LONG_LONG || strchr("aAeEfFgG", *format);
        format += *format != 0;
    }
    return 0;
}

/* Makes the argument at this position the next, unless the position is zero. */
static void seek(struct arguments *arguments, int position) {
    if (position > 0)
        va_copy(arguments->next, arguments->first);
    for (int earlier = 1; earlier < position; earlier++)
        next_signed(&arguments->next, is_wide(arguments->format, earlier) ? LONG_LONG : INT);
}

static int read_number(const char **format, struct arguments *arguments) {
    if (**format != '*')
        return read_count(format);
    ++*format;
    seek(arguments, read_position(format));
    return va_arg(arguments->next, int);
}

/* Reads the flags, the width and the precision. */
static struct field read_field(const char **format, struct arguments *arguments) {
    struct field field = {.precision = -1, .plus = ""};
    for (char flag; (flag = **format) != 0 && strchr("-0#+ '", flag); ++*format) {
        field.is_left |= flag == '-';
        field.is_zero_padded |= flag == '0';
        field.is_alternative |= flag == '#';
        if (flag == '+' || (flag == ' ' && !*field.plus))
            field.plus = flag == '+' ? "+" : " ";
    }
    field.width = read_number(format, arguments);
    if (field.width < 0) {
        field.width = -field.width;
        field.is_left = 1;
    }
    if (**format == '.') {
        ++*format;
        field.precision = read_number(format, arguments);
    }
    return field;
}

static void convert(struct sink *sink, struct field *field, enum length length, va_list *arguments) {
    switch (field->conversion) {
    case 'd': case 'i': {
        int64_t value = next_signed(arguments, length);
        put_integer(sink, field, value < 0 ? "-" : field->plus, value < 0 ? -(uint64_t)value : (uint64_t)value);
        break;
    }
    case 'u': case 'o': case 'x': case 'X':
        put_integer(sink, field, "", next_unsigned(arguments, length));
        break;
    case 'p': {
        uintptr_t address = (uintptr_t)va_arg(*arguments, void *);
        field->conversion = 'x';
        field->is_alternative = 1;
        if (address)
            put_integer(sink, field, "", address);
        else
            put_string(sink, field, "(nil)");
        break;
    }
    case 'c':
        __put_text(sink, field, "", &(char){(char)va_arg(*arguments, int)}, 1);
        break;
    case 's':
        if (length == LONG)
            put_wide_string(sink, field, va_arg(*arguments, const wchar_t *));
        else
            put_string(sink, field, va_arg(*arguments, const char *));
        break;
    case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G':
        __put_double(sink, field, va_arg(*arguments, double));
        break;
    case 'n':
        store_integer(va_arg(*arguments, void *), length, sink->total);
        break;
    case '%':
        __put(sink, '%');
        break;
    default:
        sink->has_failed = 1;
    }
}

static int print(struct sink *sink, const char *format, va_list given) {
    struct arguments arguments = {.format = format};
    va_copy(arguments.first, given);
    va_copy(arguments.next, given);
    while (*format && !sink->has_failed) {
        if (*format++ != '%') {
            __put(sink, format[-1]);
            continue;
        }
        int position = read_position(&format);
        struct field field = read_field(&format, &arguments);
        enum length length = read_length(&format);
        field.conversion = *format;
        format += *format != 0;
        seek(&arguments, position);
        convert(sink, &field, length, &arguments.next);
    }
    va_end(arguments.first);
    va_end(arguments.next);
    if (sink->stream)
        drain(sink);
    return sink->has_failed ? -1 : (int)sink->total;
}

int vfprintf(FILE *stream, const char *format, va_list arguments) {
    char buffer[128];
    return print(&(struct sink){.buffer = buffer, .capacity = sizeof buffer, .stream = stream}, format, arguments);
}

int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments) {
    struct sink sink = {.buffer = buffer, .capacity = size ? size - 1 : 0};
    int result = print(&sink, format, arguments);
    if (size)
        buffer[sink.used] = 0;
    return result;
}

int vprintf(const char *format, va_list arguments) {
    return vfprintf(stdout, format, arguments);
}

int vsprintf(char *buffer, const char *format, va_list arguments) {
    return vsnprintf(buffer, SIZE_MAX, format, arguments);
}

int printf(const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vfprintf, stdout);
}

int fprintf(FILE *stream, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vfprintf, stream);
}

int sprintf(char *buffer, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vsprintf, buffer);
}

int snprintf(char *buffer, size_t size, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vsnprintf, buffer, size);
}
