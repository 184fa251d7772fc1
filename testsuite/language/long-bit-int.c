// `_BitInt` past 128 bits. Each identity is checked by the constant evaluator and again at run time.
// flags: -std=c23
#include <stdarg.h>
#include <stdlib.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())

typedef _BitInt(200) s200;
typedef unsigned _BitInt(256) u256;
static_assert(sizeof(s200) == 32 && alignof(s200) == 8 && sizeof(_BitInt(129)) == 24);
static_assert(_Generic((s200)1 + 1ull, s200: 1) && _Generic((s200)1 + (u256)1, u256: 1));

#define BIG 0x5a'0123456789abcdef'fedcba9876543210'0f1e2d3c4b5a6978wb
#define IDENTITIES(X, big, one, ones) \
    X(big / 1000003 * 1000003 + big % 1000003 == big) X(-big / (one << 130) == -(big >> 130)) \
    X(-big % (one << 64) == -0x0f1e2d3c4b5a6978) X((long)(big >> 68) == (long)0xffedcba987654321) \
    X(-one >> 199 == -1) X(-big < one && big > one && ones > big && !(ones + 1) && (bool)(one << 198)) \
    X(ones * ones == 1 && ones / (ones - 1) == 1 && ones % (ones / 2 + 2) == ones / 2 - 1) \
    X(((big ^ ~big) & ones) == ones && (big | one << 2) - big == 4 && (u256)-one == ones) \
    X((double)(one << 190) == 0x1p190 && (double)-((one << 190) + (one << 137) + 1) == -0x1.0000000000001p190) \
    X((float)(one * 7) == 7 && (s200)(-7.9 * (int)one) == -7 && (unsigned _BitInt(130))ones + 1 == 0) \
    X((one << 100) * (one << 90) == one << 190)
#define AT_COMPILE_TIME(identity) static_assert(identity);
#define AT_RUN_TIME(identity) CHECK(identity);
IDENTITIES(AT_COMPILE_TIME, ((s200)BIG), ((s200)1), (~(u256)0))

static s200 stored = -BIG;

static s200 second(int count, ...) {
    va_list list;
    va_start(list, count);
    va_arg(list, u256);
    return va_arg(list, s200);
}

int main(int argc, char **argv) {
    volatile s200 big = -stored, one = argc;
    u256 ones = -argc;
    IDENTITIES(AT_RUN_TIME, big, one, ones)
    s200 counter = (one << 128) - 1;
    CHECK(counter++ >> 127 == 1);
    CHECK(counter == one << 128 && (counter -= 2) < one << 128 && second(2, ones, big) == BIG);
    CHECK((s200)(-0x1.8p180 * argc) == -3 * (one << 179) && (int)(one << 128) == 0 && !(int)(one << 128));
}
