// An unrolled loop makes every number of iterations that the original does, and leaves the same values.
// flags: --target=st231-elf
// run: -O2
// run: -O2 -fno-modulo-sched
// run: -O2 -fno-schedule-insns -fno-if-conversion
// emit: -O2 --emit=ir -fno-modulo-sched
// tests-pass: unroll
#include <assert.h>
#define APART __attribute__((noipa))

// Eight iterations to a batch, and the original for what is left.
// check: @sum(
// check-count-9: load
// check: @last_product(
APART int sum(const int *numbers, int count) {
    int total = 0;
    for (int i = 0; i < count; i++)
        total += numbers[i];
    return total;
}

APART int last_product(const int *numbers, int count) {
    int product = -1;
    for (int i = count - 1, before = 1; i >= 0; i -= 3) {
        product = numbers[i] * before;
        before = product & 7;
    }
    return product;
}

// Without a count, the body is repeated with its test. The first iteration stands before the loop.
// check: @first_zero(
// check-count-3: load
// check: @forever(
APART int first_zero(const int *numbers) {
    for (int i = 0;; i++)
        if (numbers[i] == 0)
            return i;
}

// A body that costs nothing.
APART void forever(void) {
    for (;;) {
    }
}

int main(void) {
    int numbers[40] = {0};
    for (volatile int count = 0; count < 39; count++) {
        int product = -1;
        for (volatile int i = count - 1, before = 1; i >= 0; i -= 3)
            before = (product = numbers[i] * before) & 7;
        assert(sum(numbers, count) == count * count && first_zero(numbers) == count);
        assert(last_product(numbers, count) == product);
        numbers[count] = 2 * count + 1;
    }
}
