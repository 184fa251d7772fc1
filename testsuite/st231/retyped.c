// A store gives allocated memory a new type, so types let it pass neither a load nor another store.
// flags: --target=st231-elf
// run: -O2
#include <assert.h>
#include <stdlib.h>

// The load's address is slow to come, and the store is ready at once.
__attribute__((noipa)) int load_then_store(int **old, short *new) {
    int value = **old;
    *new = 7;
    return value;
}

__attribute__((noipa)) void two_stores(int **old, short *new) {
    **old = -1;
    *new = 7;
}

__attribute__((noipa)) int in_a_loop(int **old, short *new, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += *old[i], new[2 * i] = 7;
    return sum;
}

int main(void) {
    int *memory = malloc(40 * sizeof *memory), *each[40];
    *memory = 1000;
    assert(load_then_store(&memory, (short *)memory) == 1000);
    two_stores(&memory, (short *)memory);
    assert(*(volatile short *)memory == 7);
    for (int i = 0; i < 40; i++)
        each[i] = &memory[i], memory[i] = 1000;
    assert(in_a_loop(each, (short *)memory, 40) == 40000);
}
