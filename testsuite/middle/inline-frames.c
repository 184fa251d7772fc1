// What a callee's own frame gave it has to survive inlining.
#include <stdarg.h>

struct big { long word[6]; };

static long spoil(struct big copy) { return copy.word[2] += 5; }

static inline __attribute__((always_inline)) int scratch(int size) {
    volatile char *bytes = __builtin_alloca(size);
    return bytes[size - 1] = 1;
}

static int sum(int count, ...) {
    va_list list;
    va_start(list, count);
    int total = 0;
    while (count--)
        total += va_arg(list, int);
    va_end(list);
    return total;
}

static int odd(unsigned n);
static int even(unsigned n) { return n == 0 || odd(n - 1); }
static int odd(unsigned n) { return n != 0 && even(n - 1); }

int main(void) {
    struct big big = {{1, 2, 3}};
    int total = 0;
    for (int i = 0; i < 10000; i++)
        total += scratch(1 << 16);
    return spoil(big) != 8 || big.word[2] != 3 || total != 10000 || sum(2, 3, 4) != 7 || even(101);
}
