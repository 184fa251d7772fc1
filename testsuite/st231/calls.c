// Arguments at even slots, across the last register and in memory; variable arguments; results.
// flags: --target=st231-elf
// run: -O0
// run: -O2
// run: -O2 -mcpu=st231x -fmax-regs=8
#include <assert.h>
#include <stdarg.h>
#include <string.h>

#define APART __attribute__((noipa))
struct three { char bytes[3]; };
struct five { int words[5]; };
struct large { short halves[101]; };

APART long long skips_slots(int a, long long b, int c, double d, int e, long long f) {
    return a + b + c + (long long)d + e + f;
}

APART int straddles(int a, int b, int c, int d, int e, struct five f, struct three g) {
    f.words[a] += b + c + d + e;
    return f.words[0] + f.words[1] * 2 + f.words[4] * 3 + g.bytes[2];
}

APART struct large reversed(int skip, struct large in, int last) {
    struct large out;
    for (int i = 0; i <= last; i++)
        out.halves[i] = in.halves[last - i] + skip;
    in.halves[0] = -1;
    return out;
}

APART struct five doubled(struct five in) {
    for (int i = 0; i < 5; i++)
        in.words[i] *= 2;
    return in;
}

APART long long total(const char *kinds, ...) {
    va_list arguments;
    long long sum = 0;
    va_start(arguments, kinds);
    for (; *kinds; kinds++) {
        sum *= 3;
        if (*kinds == 'i')
            sum += va_arg(arguments, int);
        else if (*kinds == 'l')
            sum += va_arg(arguments, long long);
        else if (*kinds == 'd')
            sum += va_arg(arguments, double);
        else
            sum += va_arg(arguments, struct five).words[4];
    }
    va_end(arguments);
    return sum;
}

APART int forwards(int a, int b) { return straddles(b, a, 0, 0, 0, (struct five){{1}}, (struct three){{0}}); }

int main(void) {
    struct five five = {{1, 2, 3, 4, 5}};
    struct large large;
    for (int i = 0; i < 101; i++)
        large.halves[i] = i;
    assert(skips_slots(1, 1ll << 40, 2, 4.0, 8, 1ll << 33) == (1ll << 40) + (1ll << 33) + 15);
    assert(straddles(1, 1, 1, 1, 1, five, (struct three){{0, 0, 9}}) == 1 + 12 + 15 + 9 && five.words[1] == 2);
    assert(reversed(1, large, 100).halves[3] == 98 && large.halves[0] == 0);
    assert(doubled(five).words[4] == 10);
    assert(total("ilsdil", 1, 2ll, five, 3.0, 4, 1ll << 35) == 243 + 162 + 135 + 27 + 12 + (1ll << 35));
    int (*volatile through)(int, int) = forwards;
    assert(through(5, 0) == 6);
}
