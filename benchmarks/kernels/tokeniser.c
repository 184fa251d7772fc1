/* Office: a state machine that cuts a printer's page description into names, numbers, strings and comments. */
#include "kernel.h"

enum { SIZE = 24000, LONGEST_TOKEN = 32 };
enum state { SPACE, NAME, INTEGER, REAL, STRING, COMMENT, ESCAPE, STATES };

struct summary {
    int tokens[STATES];
    uint32_t integer_sum, name_hash;
};

static char page[SIZE + 1];
static struct summary planted, found;

static inline int is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline int is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static void tokenise(const char *text, struct summary *summary) {
    enum state state = SPACE;
    uint32_t value = 0;
    for (char c; (c = *text++) != 0;) {
        enum state next = state;
        switch (state) {
        case SPACE:
            value = (uint32_t)(c - '0');
            if (is_letter(c))
                next = NAME;
            else if (is_digit(c))
                next = INTEGER;
            else if (c == '(')
                next = STRING;
            else if (c == '%')
                next = COMMENT;
            break;
        case NAME:
            if (is_letter(c) || is_digit(c))
                summary->name_hash = summary->name_hash * 33 + (uint32_t)c;
            else
                next = SPACE;
            break;
        case INTEGER:
            if (is_digit(c)) {
                value = 10 * value + (uint32_t)(c - '0');
            } else if (c == '.') {
                next = REAL;
            } else {
                summary->integer_sum += value;
                next = SPACE;
            }
            break;
        case REAL:
            if (!is_digit(c))
                next = SPACE;
            break;
        case STRING:
            if (c == '\\')
                next = ESCAPE;
            else if (c == ')')
                next = SPACE;
            break;
        case COMMENT:
            if (c == '\n')
                next = SPACE;
            break;
        default:
            next = STRING;
        }
        if (next == SPACE && state != SPACE)
            summary->tokens[state]++;
        state = next;
    }
}

static char *write_letters(char *out) {
    for (int left = random_between(1, 10); left > 0; left--)
        *out++ = (char)(random_below(26) + 'a');
    return out;
}

static char *write_digits(char *out, uint32_t *value) {
    *value = 0;
    for (int left = random_between(1, 5); left > 0; left--) {
        int digit = random_below(10);
        *value = 10 * *value + (uint32_t)digit;
        *out++ = (char)('0' + digit);
    }
    return out;
}

static char *write_token(char *out, enum state kind) {
    uint32_t value;
    if (kind == INTEGER || kind == REAL) {
        out = write_digits(out, &value);
        if (kind == INTEGER) {
            planted.integer_sum += value;
            return out;
        }
        *out++ = '.';
        return write_digits(out, &value);
    }
    if (kind != NAME)
        *out++ = kind == STRING ? '(' : '%';
    out = write_letters(out);
    if (kind == STRING && random_below(3) == 0) {
        *out++ = '\\';
        *out++ = ')';
    }
    if (kind != NAME)
        *out++ = kind == STRING ? ')' : '\n';
    return out;
}

static void prepare(void) {
    for (char *out = page; out < page + SIZE - LONGEST_TOKEN; *out++ = ' ') {
        enum state kind = (enum state)random_between(NAME, COMMENT);
        out = write_token(out, kind);
        planted.tokens[kind]++;
    }
}

static void run(void) {
    memset(&found, 0, sizeof found);
    tokenise(page, &found);
}

static void verify(void) {
    CHECK(memcmp(found.tokens, planted.tokens, sizeof found.tokens) == 0);
    CHECK(found.integer_sum == planted.integer_sum);
    digest(&found, sizeof found);
}
