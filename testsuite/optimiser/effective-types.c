// A store gives allocated memory a new type, so stores of different types keep their order.
// run: -O1 -fstrict-aliasing
// run: -O2
// run: -O3
// targets: x86_64-linux-gnu st231-elf
#include <stdlib.h>
#define ALONE __attribute__((noinline, noipa))

ALONE void put_back(int *tag, float *scratch) {
    int old = *tag;
    *scratch = 3;
    *tag = old;
}

ALONE void last_wins(int *count, float *level, int n) {
    for (int i = 0; i < n; i++) {
        *count = i;
        level[i & 1] = 2.5f;
    }
}

ALONE void shifted(int *whole, float *part, int n) {
    for (int i = 0; i < n; i++) {
        whole[i] = i;
        part[i] = 0.5f;
    }
}

// Each float is read before the next iteration makes an int of it.
ALONE int consumed(int *whole, const float *part, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++) {
        whole[i] = 0;
        sum += (int)part[i];
    }
    return sum;
}

int main(void) {
    char *cells = malloc(4 * 40);
    int *ints = (int *)cells;
    float *floats = (float *)cells;
    *ints = 11;
    put_back(ints, floats);
    if (*ints != 11) return 1;
    last_wins(ints, floats, 5);
    if (*floats != 2.5f) return 2;
    shifted(ints, floats + 1, 32);
    for (int i = 0; i < 32; i++)
        if (ints[i] != i) return 3;
    for (int i = 0; i < 33; i++) floats[i] = 2;
    return consumed(ints, floats + 1, 32) != 64;
}
