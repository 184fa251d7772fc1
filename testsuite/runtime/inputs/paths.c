/* The operands at which the ST231's division, soft float and string routines choose between their paths. */
#include <math.h>

#include "random.h"

static void divide(uint32_t a, uint32_t b) {
    NOTE(b ? (uint64_t)(a / b) << 32 | a % b : 0);
    NOTE(b && ~b ? (uint64_t)((int32_t)a / (int32_t)b) << 32 ^ (uint32_t)((int32_t)a % (int32_t)b) : 0);
}

/* Dividends next to a multiple of the divisor, which an estimate is most likely to miss. */
static void integers(void) {
    int shift = random_below(32), smaller_shift = random_below(10), signs = random_below(4), excess = random_below(300);
    uint32_t divisor = (uint32_t)random_pattern() >> shift, near = (uint32_t)random_pattern() >> smaller_shift;
    uint32_t multiple = divisor ? near - near % divisor : 0;
    divide(multiple - random_below(2), divisor);
    divide(signs & 1 ? -multiple : multiple, signs & 2 ? -divisor : divisor);
    divide((1 << 24) + 1 - excess, 258 - random_below(258));
}

/* Within 64 binades of one, so that two of them overlap or just fail to. */
static double ordinary(void) {
    uint64_t exponent = 1023 + random_below(1 << random_below(7)), fraction = random_pattern();
    return (union { uint64_t bits; double value; }){(uint64_t)random_below(2) << 63 | exponent << 52 | fraction >> 12}.value;
}

static void reals(double a, double b) {
    float x = (float)a, y = (float)b;
    NOTE_REAL(a + b);
    NOTE_REAL(a - b - a + b);
    NOTE_REAL(a - (double)x + (a - a));
    NOTE_REAL(a * b / b + 0.0);
    NOTE_REAL(sqrt(a * a) + sqrt(fabs(b)));
    NOTE_REAL(x + y - x);
    NOTE_REAL(x * y / y + x / y);
    NOTE_REAL(sqrtf(x * x) + sqrtf(fabsf(y)));
}

static uint32_t hash(const unsigned char *block, size_t size) {
    uint32_t sum = 0;
    while (size--)
        sum = sum * 31 + *block++;
    return sum;
}

static int sign(int value) {
    return (value > 0) - (value < 0);
}

static void blocks(void) {
    static _Alignas(4) unsigned char first[600], second[600];
    int step = random_below(2) ? 1 : 4, size = random_below(1 << random_below(9));
    size += random_below(4) ? 0 : 128;
    int from = random_below(12) * step, to = random_below(12) * step;
    unsigned char *a = first + from, *b = second + to;
    for (int i = random_below(6); i < 600; i += 6)
        first[i] = (unsigned char)(1 + random_below(255));
    NOTE((unsigned char *)memcpy(b, a, size) - second);
    NOTE((unsigned char *)memmove(first + to, a, size) - first);
    NOTE((uint64_t)hash(first, sizeof first) << 32 | hash(second, sizeof second));
    NOTE((unsigned char *)memset(b, 0x100 + 1 + random_below(255), size) - second);
    NOTE(hash(second, sizeof second));

    a[size % 40] = 0;
    NOTE(stpcpy((char *)b, (char *)a) - (char *)second + 1000 * strlen((char *)a));
    int flipped = 1 << random_below(12);
    b[random_below(40)] ^= (unsigned char)flipped;
    NOTE(sign(strcmp((char *)a, (char *)b)) + 4 * sign(memcmp(a, b, size % 40)));
    NOTE(strcpy((char *)b + 1, (char *)a) - (char *)second);
    NOTE(hash(second, 100));
    int wanted = a[random_below(40)];
    unsigned char *in_string = (unsigned char *)strchr((char *)a, wanted), *in_block = memchr(a, wanted, size % 40);
    NOTE((in_string ? in_string - a : -1) + 64 * (in_block ? in_block - a : -1));
}

int main(int argc, char **argv) {
    for (int left = case_count(argc, argv); left > 0; left--) {
        for (int i = 0; i < 8; i++) {
            double a = ordinary(), b = ordinary();
            reals(a, b);
            integers();
        }
        blocks();
    }
    print_digests();
    return 0;
}
