// flags: --target=st231-elf
// run: -O2
// emit: -O2 --emit=ir
// tests-pass: version
#include <assert.h>

// There are two loops, and a test of the addresses chooses between them.
// check: @triple(
// check-count-2: store
// check: @main(
__attribute__((noipa)) void triple(int *to, const int *from, int n) {
    for (int i = 0; i < n; i++)
        to[i] = 3 * from[n - 1 - i] & 0xffff;
}

int main(void) {
    for (int shift = -13; shift <= 13; shift++) {
        int fast[40];
        volatile int slow[40];
        for (int i = 0; i < 40; i++)
            slow[i] = fast[i] = i;
        triple(fast + 14 + shift, fast + 14, 12);
        for (int i = 0; i < 12; i++)
            slow[14 + shift + i] = 3 * slow[25 - i] & 0xffff;
        for (int i = 0; i < 40; i++)
            assert(fast[i] == slow[i]);
    }
}
