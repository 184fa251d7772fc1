// Frames that are large, dynamic or over-aligned, and jumps that go through the link register.
// flags: --target=st231-elf
// run: -O0
// run: -O2
// run: -O2 -mcpu=st231x -fmax-regs=8
#include <assert.h>
#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#define APART __attribute__((noipa))

APART int tenth(int a, int b, int c, int d, int e, int f, int g, int h, int i, int j) { return j; }
APART uintptr_t address(void *object) { return (uintptr_t)object; }

APART int dynamic(int count) {
    int sum = 0;
    for (int size = 1; size <= count; size++) {
        _Alignas(32) char bytes[size];
        memset(bytes, size, size);
        sum += tenth(0, 0, 0, 0, 0, 0, 0, 0, -1, 1) + bytes[0] + bytes[size - 1];
        assert(address(bytes) % 32 == 0);
    }
    return sum;
}

APART int far(int index) {
    volatile int words[50000];
    _Alignas(64) char aligned = 1;
    assert(address(&aligned) % 64 == 0);
    words[49999] = 4, words[index] = 5;
    return words[49999] + words[index] + aligned;
}

APART int leaf_with_table(int n) {
    switch (n) {
    case 0: return n + 3;
    case 1: return n << 4;
    case 2: return n * n * n;
    case 3: return -n;
    case 5: return n ^ 1;
    case 6: return n | 8;
    default: return 0;
    }
}

APART int leaf_with_labels(const unsigned char *program) {
    static void *const steps[] = {&&stop, &&increment, &&twice};
    int value = 0;
    goto *steps[*program++];
increment:
    value++;
    goto *steps[*program++];
twice:
    value *= 2;
    goto *steps[*program++];
stop:
    return value;
}

static jmp_buf back;
APART void leave(int value) { longjmp(back, value); }

int main(void) {
    assert(dynamic(20) == 20 + 420);
    assert(far(300) == 10);
    assert(leaf_with_table(2) == 8 && leaf_with_table(4) == 0 && leaf_with_table(6) == 14 && !leaf_with_table(-1));
    assert(leaf_with_labels((const unsigned char[]){1, 2, 1, 2, 0}) == 6);
    int kept = dynamic(1);
    if (setjmp(back) != 7)
        leave(7);
    assert(kept == 3);
}
