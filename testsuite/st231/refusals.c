// What the machine cannot honour is an error at its line.
// flags: --target=st231-elf
// fail: -O2 -c -DPOINTER
// check: refusals.c:14:55: error: a `musttail` call through a pointer is not supported on the ST231
// fail: -O0 -c -DMEMORY
// check: refusals.c:18:38: error: a `musttail` call with arguments in memory is not supported on the ST231
// run: -O0
// run: -O2 -fno-optimize-sibling-calls

typedef long long wide;

#if defined POINTER
int (*next)(int);
int forward(int x) { __attribute__((musttail)) return next(x); }
#elif defined MEMORY
int callee(wide a, wide b, wide c, wide d, wide e);
int forward(wide a, wide b, wide c, wide d, wide e) {
    __attribute__((musttail)) return callee(e, d, c, b, a);
}
#endif

// A direct call becomes a jump at every level. As calls, these would overflow the stack.
int odd(int n);
__attribute__((noipa)) int even(int n) {
    volatile char frame[4096];
    frame[0] = 0;
    if (n == 0)
        return 1;
    __attribute__((musttail)) return odd(n - 1);
}

__attribute__((noipa)) int odd(int n) {
    if (n == 0)
        return 0;
    __attribute__((musttail)) return even(n - 1);
}

int main(void) { return !even(20000); }
