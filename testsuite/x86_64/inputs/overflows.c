#include <limits.h>
long sum(long, long, int *), product(long, long);
int difference(int, int), stepped(int);
int main(void) {
    int seen = 0;
    return sum(2, -3, &seen) != -1 || seen || sum(LONG_MAX, 1, &seen) || !seen || difference(-1, INT_MAX)
        || !difference(0, INT_MIN) || product(1L << 32, 1L << 31) != 7 || product(-(1L << 32), 1L << 31) != LONG_MIN
        || stepped(126) || !stepped(127);
}
