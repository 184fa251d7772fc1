// A pipelined loop gives what the plain one gives, for every trip count and every way out.
// flags: --target=st231-elf
// run: -O2
// run: -O2 -mcpu=st231x
// run: -O2 -fno-modulo-sched
// run: -O2 -fno-unroll-loops
// run: -O2 -fmax-regs=12
#include <assert.h>
#include <string.h>

enum { MOST = 75, SIZE = 2 * MOST };

// Each loop is compiled twice. A barrier keeps the second from being pipelined.
#define TWICE(name, ...)                                                                 \
    __attribute__((noipa)) static int name(int *a, int *b, int n) {                      \
        enum { PLAIN = 0 };                                                              \
        __VA_ARGS__                                                                      \
    }                                                                                    \
    __attribute__((noipa)) static int plain_##name(int *a, int *b, int n) {              \
        enum { PLAIN = 1 };                                                              \
        __VA_ARGS__                                                                      \
    }
#define STEP (PLAIN ? ({ __asm__ volatile("" ::: "memory"); }) : (void)0)

TWICE(sum, int s = 0; for (int i = 0; i < n; i++, STEP) s += a[i] & 0xfff; return s;)
TWICE(fixed_count, int s = n; for (int i = 0; i < 67; i++, STEP) s += a[i] ^ i; return s;)
TWICE(downwards, int i = n, s = 0; for (; i >= 2; i -= 3, STEP) s = (s ^ a[i]) + i; return s + i;)
TWICE(long_stride, for (int i = 0; i < n / 4; i++, STEP) b[7 * i] = a[7 * i + 1] >> 2; return 0;)
TWICE(search, int i = 0; for (; i < MOST && a[i] != a[n]; i++, STEP) b[i] = a[i]; return i;)
TWICE(two_results, int i = 0, last = -1; while (a[i] != a[n]) last = a[i++], STEP; return last + i;)
TWICE(delay_line, int x = 1, y = 2, z = 3; for (int i = 0; i < n; i++, STEP) b[i] = x - z, z = y, y = x, x = a[i]; return z;)
TWICE(exchange, int x = 1, y = 2; for (int i = 0; i < n; i++, STEP) { int t = x; x = y, y = t, b[i] = t; } return x;)
TWICE(distance_three, for (int i = 0; i < n; i++, STEP) a[i + 3] = (a[i] * 77 + 1) & 0xffff; return 0;)
TWICE(overlapping, b = a + n % 4; for (int i = 0; i < n; i++, STEP) b[i] = a[i + 1] + 1; return 0;)
TWICE(histogram, for (int i = 0; i < n; i++, STEP) b[a[i] & 3]++; return 0;)
TWICE(guarded, int k = 0; for (int i = 0; i < n; i++, STEP) if (a[i] & 4) b[k++] = i; return k;)
TWICE(in_a_row, int i = 0, s = 0; for (; a[i] != a[n]; i++, STEP) s ^= a[i]; for (; i > 0; i--, STEP) b[i] = s; return s;)

#define CASE(name) {name, plain_##name}
static int (*const cases[][2])(int *, int *, int) = {
    CASE(sum), CASE(fixed_count), CASE(downwards), CASE(long_stride), CASE(search), CASE(two_results),
    CASE(delay_line), CASE(exchange), CASE(distance_three), CASE(overlapping), CASE(histogram), CASE(guarded),
    CASE(in_a_row),
};

int main(void) {
    static int memory[2][2][SIZE];
    for (unsigned which = 0; which < sizeof cases / sizeof *cases; which++) {
        for (int n = 0; n < MOST; n += 1 + n / 36) {
            int results[2];
            for (int side = 0; side < 2; side++) {
                for (int i = 0; i < SIZE; i++)
                    memory[side][0][i] = i * 7919 & 8191, memory[side][1][i] = 0;
                results[side] = cases[which][side](memory[side][0], memory[side][1], n);
            }
            assert(results[0] == results[1] && !memcmp(memory[0], memory[1], sizeof memory[0]));
        }
    }
}
