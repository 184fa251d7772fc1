// A test for a multiple needs no division, and a carry no comparison.
// run:
// emit: -O2 -S
#include <limits.h>

// check: carries:
// check-not: cmp
// check: ret
__attribute__((noinline)) unsigned long carries(unsigned long a, unsigned long b, unsigned long *count) {
    a += b;
    *count += a < b;
    return a;
}

#define AGREES(T, x, d) (((T)(x) % (d) == 0) == ((T)(x) % (volatile T){d} == 0))
#define ALL(x, d) (AGREES(int, x, d) && AGREES(unsigned, x, d) && AGREES(long, x, d) && AGREES(unsigned long, x, d))

int main(void) {
    static const unsigned long starts[] = {0, INT_MAX, UINT_MAX, LONG_MAX};
    for (int i = 0; i < 4; i++)
        for (unsigned long x = starts[i] - 2000; x != starts[i] + 2000; x++)
            if (!(ALL(x, 3) && ALL(x, 6) && ALL(x, 8) && ALL(x, 100) && ALL(x, 641) && ALL(x, INT_MAX)))
                return 1;
    unsigned long count = 0;
    return carries(-1, 2, &count) != 1 || carries(1, -2, &count) != -1ul || count != 1;
}
