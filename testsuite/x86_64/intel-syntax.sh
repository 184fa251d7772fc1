# -masm=intel changes the syntax of inline assembly and of -S, and no byte of the code.
# needs: objdump
cat > inline.c <<'END'
#include <x86intrin.h>
int twice(int), total = 40, si = 2;
__asm__(".text\ntwice: lea eax, [rdi + rdi]\n\tret");
int shifted(int number) {
    __asm__("shl %0, %1" : "+r"(number) : "i"(2));
    __asm__("add{l %1, %0| %0, %1}{ # only the first}" : "+r"(number) : "rm"(si));
    return number;
}
int main(int count, char **words) {
    short small = 1;
    long double wide = -2;
    _Bool is_zero;
    __asm__("inc %0; add %1, 2" : "+m"(small), "+m"(total));
    __asm__("fld %0; fchs; fstp %0" : "+m"(wide));
    __asm__("cmp %b1, 1" : "=@ccz"(is_zero) : "q"(count));
    __asm__("xchg rbx, rbx");
    __asm__ goto("cmp DWORD PTR %a0, 42; je %l1" : : "r"(&total) : "cc", "memory" : equal);
    return 1;
equal:
    return !(is_zero && small == 2 && wide == 2 && shifted(twice(3)) == 26 && __readeflags() & 2);
}
END
for level in -O0 -O2; do
    psicc -masm=intel -fverify $level --run inline.c
    psicc -masm=intel -g -mindirect-branch=thunk-inline -mfunction-return=thunk $level --run inline.c
done
# The syntax stays with the statement.
psicc -masm=intel -O2 --emit=ir inline.c -o inline.ir
psicc -O2 --run inline.ir

cat > plain.c <<'END'
extern __thread int counter;
extern int offset, and(int), table[];
static __thread long own;
long double ratio(long double a, long double b, long c) { return (a - b) / c; }
int choose(int key, int (*next)(void)) {
    switch (key) { case 0: return and(offset); case 1: return counter++; case 2: return table[key - 9]; case 3: return own--; case 4: return next(); }
    return (signed char)key / offset;
}
void scale(float *restrict to, const short *from, int count) { for (int i = 0; i < count; i++) to[i] = from[i] * 1.5f; }
END
for flags in '-O0' '-O2 -fPIC' '-O2 -fPIC -mtls-dialect=gnu2 -fno-plt' '-O3 -fno-pie -march=skylake-avx512' '-O2 -mcmodel=large'; do
    for syntax in att intel; do
        psicc $flags -masm=$syntax -S plain.c -o $syntax.s
        psicc -c $syntax.s -o plain.o
        objdump -dr plain.o > $syntax.txt
    done
    cmp att.txt intel.txt
    grep -q 'DWORD PTR' intel.s
done
