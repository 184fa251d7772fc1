// Scheduling starts loads before the tests that guard them, and a loop's next turn before it is known to
// come. None of that may fault, or read past a store to the same place.
// flags: --target=st231-elf
// run: -O0
// run: -O2
// run: -O2 -mcpu=st231x -fmax-regs=8
#include <assert.h>
#include <stddef.h>

#define APART __attribute__((noipa))
struct link { struct link *next; int value; };

APART int sum_of_list(const struct link *link) {
    int sum = 0;
    for (; link; link = link->next)
        sum += link->value * link->value;
    return sum;
}

APART int value_or_zero(const int *pointer, int is_valid) { return is_valid ? *pointer + 1 : 0; }

APART void store_if(int *pointer, int is_valid) {
    if (is_valid)
        *pointer = 1;
}

APART void scale(int *to, const int *from, int count) {
    for (int i = 0; i < count; i++)
        to[i] = from[i] * from[i] + 1;
}

APART void histogram(int *counts, const unsigned char *bytes, int count) {
    for (int i = 0; i < count; i++)
        counts[bytes[i]]++;
}

int main(void) {
    struct link last = {NULL, 3}, first = {&last, 2};
    assert(sum_of_list(&first) == 13 && sum_of_list(NULL) == 0);
    assert(value_or_zero((int *)2, 0) == 0 && value_or_zero(&last.value, 1) == 4);
    store_if(NULL, 0);

    int chain[41] = {0};
    scale(chain + 1, chain, 5);
    assert(chain[5] == 677);
    for (int count = 0; count <= 20; count++) {
        int counts[2] = {0};
        histogram(counts, (const unsigned char[20]){0, 0, 1, 1, 1}, count);
        assert(counts[0] + counts[1] == count);
    }
}
