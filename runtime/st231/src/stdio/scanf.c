/* Formatted input. A number is gathered with one character of look-ahead, and then left to strtoull or strtod. */
#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "../internal.h"
#include "conversion.h"

enum { LONGEST_NUMBER = 1024 };

/* A stream, or a string if there is none. */
struct source {
    FILE *stream;
    const char *string;
    int consumed;
    /* How many more characters the current field may have. */
    int width;
    /* The number that is being gathered. */
    int length;
    char text[LONGEST_NUMBER + 1];
};

static int peek(struct source *source) {
    if (source->stream)
        return ungetc(fgetc(source->stream), source->stream);
    return source->string[source->consumed] ? (unsigned char)source->string[source->consumed] : EOF;
}

static int advance(struct source *source) {
    int c = source->stream ? fgetc(source->stream) : peek(source);
    source->consumed++;
    return c;
}

static void skip_space(struct source *source) {
    while (isspace(peek(source)))
        advance(source);
}

static int gather_if(struct source *source, int is_wanted) {
    if (!is_wanted || source->width == 0 || source->length == LONGEST_NUMBER)
        return 0;
    source->width--;
    source->text[source->length++] = (char)advance(source);
    source->text[source->length] = 0;
    return 1;
}

/* Gathers the next character if, in lower case, it is one of `choices`. */
static int gather(struct source *source, const char *choices) {
    int c = peek(source);
    return gather_if(source, c > 0 && strchr(choices, tolower(c)));
}

static int gather_digits(struct source *source, unsigned base) {
    int count = 0;
    while (gather_if(source, digit_value(peek(source)) < base))
        count++;
    return count;
}

static int gather_word(struct source *source, const char *word) {
    while (*word && gather_if(source, tolower(peek(source)) == *word))
        word++;
    return !*word;
}

static int scan_integer(struct source *source, char conversion, enum length length, void *to) {
    int base = strchr("xXp", conversion) ? 16 : conversion == 'o' ? 8 : 10, may_have_prefix = base == 16 || conversion == 'i';
    gather(source, "+-");
    int digits = may_have_prefix && gather(source, "0");
    if (digits)
        base = gather(source, "x") || base == 16 ? 16 : 8;
    if (digits + gather_digits(source, base) == 0)
        return 0;
    if (to)
        store_integer(to, length, (long long)strtoull(source->text, NULL, base));
    return 1;
}

static int gather_real(struct source *source) {
    gather(source, "+-");
    if (gather(source, "n"))
        return gather_word(source, "an");
    if (gather(source, "i"))
        return gather_word(source, "nf") && (!gather(source, "i") || gather_word(source, "nity"));
    int digits = gather(source, "0"), base = digits && gather(source, "x") ? 16 : 10;
    digits += gather_digits(source, base);
    if (gather(source, "."))
        digits += gather_digits(source, base);
    if (digits > 0 && gather(source, base == 16 ? "p" : "e")) {
        gather(source, "+-");
        gather_digits(source, 10);
    }
    return digits > 0;
}

static int scan_real(struct source *source, enum length length, void *to) {
    if (!gather_real(source))
        return 0;
    if (to && length == INT)
        *(float *)to = strtof(source->text, NULL);
    else if (to)
        *(double *)to = strtod(source->text, NULL);
    return 1;
}

/* Which characters %c, %s or %[ takes. For the last, reads the set from the format. */
static void read_set(char conversion, const char **format, char *accepted) {
    int is_negated = conversion != '[' || **format == '^';
    for (int c = 0; c <= UCHAR_MAX; c++)
        accepted[c] = is_negated && !(conversion == 's' && isspace(c));
    if (conversion != '[')
        return;
    const unsigned char *first = (const unsigned char *)*format + is_negated, *member = first;
    for (; *member && (*member != ']' || member == first); member++) {
        int low = *member;
        if (member[1] == '-' && member[2] && member[2] != ']')
            member += 2;
        for (int c = low; c <= *member; c++)
            accepted[c] = !is_negated;
    }
    *format = (const char *)member + (*member != 0);
}

/* In the C locale a wide character is one byte. */
static void store_character(void *to, enum length length, int index, int c) {
    if (to && length == LONG)
        ((wchar_t *)to)[index] = c;
    else if (to)
        ((char *)to)[index] = (char)c;
}

static int scan_characters(struct source *source, char conversion, const char **format, enum length length, void *to) {
    char accepted[UCHAR_MAX + 1];
    read_set(conversion, format, accepted);
    int count = 0;
    for (int c; count < source->width && (c = peek(source)) != EOF && accepted[c]; count++)
        store_character(to, length, count, advance(source));
    if (count > 0 && conversion != 'c')
        store_character(to, length, count, 0);
    return count > 0;
}

enum outcome { MATCHED, ASSIGNED, MISMATCHED, ENDED };

static enum outcome match(struct source *source, char expected) {
    if (peek(source) != (unsigned char)expected)
        return peek(source) == EOF ? ENDED : MISMATCHED;
    advance(source);
    return MATCHED;
}

/* Carries out the conversion whose percent sign has been read. `all` are the arguments from the first on. */
static enum outcome convert(struct source *source, const char **format, va_list *arguments, va_list all) {
    int position = read_position(format);
    if (position > 0)
        va_copy(*arguments, all);
    for (int earlier = 1; earlier < position; earlier++)
        va_arg(*arguments, void *);
    int is_suppressed = **format == '*';
    *format += is_suppressed;
    int width = read_count(format);
    enum length length = read_length(format);
    char conversion = *(*format)++;
    if (conversion == 0)
        return MISMATCHED;
    if (!strchr("c[n", conversion))
        skip_space(source);
    if (conversion == '%')
        return match(source, '%');

    void *to = is_suppressed ? NULL : va_arg(*arguments, void *);
    if (conversion == 'n') {
        if (to)
            store_integer(to, length, source->consumed);
        return MATCHED;
    }
    if (peek(source) == EOF)
        return ENDED;
    source->width = width ? width : conversion == 'c' ? 1 : INT_MAX;
    source->length = 0;
    int is_found = 0;
    if (strchr("diuoxXp", conversion))
        is_found = scan_integer(source, conversion, length, to);
    else if (strchr("aAeEfFgG", conversion))
        is_found = scan_real(source, length, to);
    else if (strchr("cs[", conversion))
        is_found = scan_characters(source, conversion, format, length, to);
    return !is_found ? MISMATCHED : to ? ASSIGNED : MATCHED;
}

static int scan(FILE *stream, const char *string, const char *format, va_list given) {
    struct source source;
    source.stream = stream;
    source.string = string;
    source.consumed = 0;
    va_list arguments;
    va_copy(arguments, given);
    int assigned = 0;
    enum outcome outcome = MATCHED;
    while (outcome <= ASSIGNED && *format) {
        char directive = *format++;
        if (isspace((unsigned char)directive)) {
            skip_space(&source);
        } else {
            outcome = directive == '%' ? convert(&source, &format, &arguments, given) : match(&source, directive);
            assigned += outcome == ASSIGNED;
        }
    }
    va_end(arguments);
    return outcome == ENDED && assigned == 0 ? EOF : assigned;
}

int vfscanf(FILE *stream, const char *format, va_list arguments) {
    return scan(stream, NULL, format, arguments);
}

int vsscanf(const char *string, const char *format, va_list arguments) {
    return scan(NULL, string, format, arguments);
}

int vscanf(const char *format, va_list arguments) {
    return vfscanf(stdin, format, arguments);
}

int scanf(const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vfscanf, stdin);
}

int fscanf(FILE *stream, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vfscanf, stream);
}

int sscanf(const char *string, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vsscanf, string);
}
