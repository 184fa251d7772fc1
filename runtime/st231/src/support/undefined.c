/* The handlers of -fsanitize=undefined, with the arguments and the wording of libubsan's. */
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct position {
    const char *file;
    unsigned line, column;
};

struct type {
    unsigned short kind, width;
    char name[];
};

/* What most handlers are told of their check. */
struct check {
    struct position position;
    const struct type *types[2];
};

/* The bits of a value that fits a word, or else its address. */
typedef uintptr_t handle;

enum { INTEGER = 0, REPORTED = ~0u };

static unsigned bits_of(const struct type *type) {
    return type->kind == INTEGER ? 1u << (type->width >> 1) : type->width;
}

static int is_signed(const struct type *type) { return type->kind == INTEGER && type->width & 1; }

static long long integer(const struct type *type, handle value) {
    unsigned spare = 32 - bits_of(type);
    if (bits_of(type) > 32)
        return *(long long *)value;
    return is_signed(type) ? (long long)((int)(value << spare) >> spare) : (long long)value;
}

static int is_negative(const struct type *type, handle value) {
    return is_signed(type) && integer(type, value) < 0;
}

/* The text is good until the call after the next. */
static const char *show(const struct type *type, handle value) {
    static char texts[2][32];
    static int turn;
    char *text = texts[turn ^= 1];
    float single;
    memcpy(&single, &value, sizeof single);
    if (type->kind == INTEGER)
        snprintf(text, sizeof *texts, is_signed(type) ? "%lld" : "%llu", integer(type, value));
    else
        snprintf(text, sizeof *texts, "%g", bits_of(type) == 32 ? single : *(double *)value);
    return text;
}

/* Prints the message, unless this check has failed before. */
__attribute__((format(printf, 2, 3))) static void report(struct position *at, const char *format, ...) {
    if (at->column == REPORTED)
        return;
    va_list values;
    va_start(values, format);
    fprintf(stderr, "%s:%u:%u: runtime error: ", at->file, at->line, at->column);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    at->column = REPORTED;
}

/* Defines a handler, and its twin that ends the program. */
#define HANDLER(name, data)                                                                                  \
    void __ubsan_handle_##name(data *, handle, handle);                                                      \
    void __ubsan_handle_##name##_abort(data *check, handle a, handle b) {                                    \
        __ubsan_handle_##name(check, a, b);                                                                  \
        _Exit(1);                                                                                            \
    }                                                                                                        \
    void __ubsan_handle_##name(data *check, handle a, handle b)

static void overflow(struct check *check, handle a, char operator, handle b) {
    const struct type *type = check->types[0];
    report(&check->position, "signed integer overflow: %s %c %s cannot be represented in type %s",
           show(type, a), operator, show(type, b), type->name);
}

HANDLER(add_overflow, struct check) { overflow(check, a, '+', b); }
HANDLER(sub_overflow, struct check) { overflow(check, a, '-', b); }
HANDLER(mul_overflow, struct check) { overflow(check, a, '*', b); }

HANDLER(negate_overflow, struct check) {
    report(&check->position, "negation of %s cannot be represented in type %s", show(check->types[0], a),
           check->types[0]->name);
}

HANDLER(divrem_overflow, struct check) {
    const struct type *type = check->types[0];
    if (is_negative(type, b))
        report(&check->position, "division of %s by -1 cannot be represented in type %s", show(type, a),
               type->name);
    else
        report(&check->position, "division by zero");
}

HANDLER(shift_out_of_bounds, struct check) {
    const struct type *value = check->types[0], *count = check->types[1];
    if (is_negative(count, b))
        report(&check->position, "shift exponent %s is negative", show(count, b));
    else if ((unsigned long long)integer(count, b) >= bits_of(value))
        report(&check->position, "shift exponent %s is too large for %u-bit type %s", show(count, b),
               bits_of(value), value->name);
    else if (is_negative(value, a))
        report(&check->position, "left shift of negative value %s", show(value, a));
    else
        report(&check->position, "left shift of %s by %s places cannot be represented in type %s",
               show(value, a), show(count, b), value->name);
}

HANDLER(out_of_bounds, struct check) {
    report(&check->position, "index %s out of bounds for type %s", show(check->types[1], a),
           check->types[0]->name);
}

struct pointer_check {
    struct position position;
    const struct type *type;
    unsigned char align_log2, usage;
};

HANDLER(type_mismatch_v1, struct pointer_check) {
    const char *usage = check->usage == 0 ? "load of" : check->usage == 1 ? "store to" : "member access within";
    unsigned align = 1u << check->align_log2;
    if (!a)
        report(&check->position, "%s null pointer of type %s", usage, check->type->name);
    else if (a % align)
        report(&check->position, "%s misaligned address %p for type %s, which requires %u byte alignment", usage,
               (void *)a, check->type->name, align);
    else
        report(&check->position, "%s address %p with insufficient space for an object of type %s", usage,
               (void *)a, check->type->name);
}

HANDLER(pointer_overflow, struct position) {
    report(check, "pointer index expression with base %p overflowed to %p", (void *)a, (void *)b);
}

HANDLER(vla_bound_not_positive, struct check) {
    report(&check->position, "variable length array bound evaluates to non-positive value %s",
           show(check->types[0], a));
}

HANDLER(float_cast_overflow, struct check) {
    report(&check->position, "%s is outside the range of representable values of type %s",
           show(check->types[0], a), check->types[1]->name);
}

HANDLER(load_invalid_value, struct check) {
    report(&check->position, "load of value %s, which is not a valid value for type %s",
           show(check->types[0], a), check->types[0]->name);
}

struct builtin_check {
    struct position position;
    unsigned char is_leading;
};

HANDLER(invalid_builtin, struct builtin_check) {
    report(&check->position, "passing zero to %s(), which is not a valid argument",
           check->is_leading ? "clz" : "ctz");
}

struct argument_check {
    struct position position, declared;
    int number;
};

HANDLER(nonnull_arg, struct argument_check) {
    report(&check->position, "null pointer passed as argument %d, which is declared to never be null",
           check->number);
}

HANDLER(nonnull_return_v1, struct position) {
    report((struct position *)a, "null pointer returned from function declared to never return null");
}

void __ubsan_handle_builtin_unreachable(struct position *position) {
    report(position, "execution reached an unreachable program point");
    _Exit(1);
}
