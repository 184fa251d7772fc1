// flags: --target=st231-elf
// run:
// run: -O2 -g -mcpu=st231x -fmax-regs=6
// fail: -c -DMISSPELT
// check: inline-assembly.c:{{[0-9]+}}:{{[0-9]+}}: error: unknown operation 'ad'
// fail: -c -DCLOBBER
// check: error:
// check-not: internal
#include <assert.h>

__asm__(".proc\n"
        "doubled:: return ; shl $r16 = $r16, 1 ;;\n"
        ".endp");
int doubled(int);

static int table[4] = {1, 2, 3, 4};

static inline int sum_to(int n) {
    int sum;
    __asm__("mov %0 = 0 ;;\n"
            ".Lnext%=: add %0 = %0, %1 ; add %1 = %1, -1 ; cmpgt $b3 = %1, 1 ;;\n"
            "br $b3, .Lnext%="
            : "=&r"(sum), "+r"(n) : : "b3");
    return sum;
}

__attribute__((noinline)) static int calls_from_assembly(int x) {
    register int argument __asm__("r16") = x;
    __asm__("call $r63 = doubled ; mov $r1 = 0" : "+r"(argument) : : "r63", "r1");
    return argument + x;
}

int main(int argc, char **argv) {
    int result, stored;
    __asm__("sh2add %0 = %1, %2" : "=r"(result) : "r"(argc), "i"(100000));
    assert(result == 100004);
    __asm__("ldw %[to] = %[from] ;; stw %[other] = %[to]" : [to] "=&r"(result), [other] "=m"(stored) : [from] "m"(table[argc]));
    assert(result == 2 && stored == 2);
    __asm__("ldw %0 = %1[$r0] ;; add %0 = %0, %n2" : "=r"(result) : "i"(&table[3]), "n"(1) : "memory");
    assert(result == 3);
    assert(sum_to(argc + 3) + sum_to(argc + 9) == 65);
    assert(calls_from_assembly(argc + 4) == 15);

    unsigned long long wide = 0x100000002ull * argc;
    __asm__("mov %L0 = %H0 ; mov %H0 = %L0" : "+r"(wide));
    assert(wide == 0x200000001ull);
    unsigned low, carry;
    __asm__("addcg %0, %1 = %2, %2, %3" : "=r"(low), "=b"(carry) : "r"(0x80000000u * argc), "b"(argc + 255));
    assert(low == 1 && carry == 1);
    __asm__ goto("br %0, %l[taken]" : : "b"(argc) : : taken);
    return 1;
taken:
#ifdef MISSPELT
    __asm__("ad $r8 = $r8, 1");
#endif
#ifdef CLOBBER
    __asm__("nop" : : : "eax");
#endif
    return 0;
}
