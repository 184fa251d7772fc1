// Nested functions reach the variables, the functions and the local labels around them.
// targets: x86_64-linux-gnu st231-elf
#include <stdlib.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())

struct wide { long words[5]; };

static int levels(int base, struct wide given) {
    int total = 0;
    auto int odd(int);
    int even(int n) { return n == 0 ? base : odd(n - 1); }
    int odd(int n) { return n == 0 ? -base : even(n - 1); }
    struct wide add(int amount) {
        void deeper(int times) {
            if (times > 0) { total += amount + even(2); deeper(times - 1); }
        }
        deeper(3);
        given.words[4]++;
        return given;
    }
    CHECK(add(1).words[4] == 6 && given.words[4] == 6);
    return total + odd(4);
}

static int rows(int n) {
    int sum = 0;
    for (int length = 1; length <= n; length++) {
        int row[length];
        int fill(void) {
            for (int i = 0; i < length; i++) row[i] = i;
            return sizeof row / sizeof *row;
        }
        sum += fill();
        sum += row[length - 1];
    }
    return sum;
}

static int search(int limit, int n) {
    __label__ found;
    int steps = 0, kept[n];
    void descend(int depth) {
        steps++;
        if (depth == limit) goto found;
        descend(depth + 1);
    }
    kept[n - 1] = 100;
    descend(0);
    return -1;
found:
    CHECK(rows(3) == 9);
    return steps + kept[n - 1];
}

int main(void) {
    CHECK(levels(10, (struct wide){{1, 2, 3, 4, 5}}) == 23);
    CHECK(rows(4) == 16);
    CHECK(search(4, 9) == 105);
    int freed = 0;
    void release(int *value) { freed += *value; }
    { int held __attribute__((cleanup(release))) = 7; }
    int abs(n) { return n + freed; }
    CHECK(abs(-1) == 6);
}
