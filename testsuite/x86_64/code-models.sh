# Objects and code more than 2 GiB apart, through the encoder and through the system's assembler.
cat >a.c <<'X'
#include <stdio.h>
#include <string.h>
static char first[3UL << 30];
char second[3UL << 30];
int small = 5, table[40000] = {[39999] = 7};
extern char third[];
extern int absent __attribute__((weak));
_Thread_local int mine = 3;
__attribute__((noinline)) static double pick(int n) {
    switch (n) { case 0: return 1.5; case 1: puts("x"); case 2: small++; case 3: small++; case 4: small++; case 5: small++; }
    return 2.25;
}
int main(int count, char **words) {
    first[(3UL << 30) - count] = 1, second[(3UL << 30) - 1] = 2, third[count] = 3;
    memcpy(first + 9, words[0], strlen(words[0]));
    int sum = first[(3UL << 30) - 1] + second[(3UL << 30) - count] + third[1] + table[39998 + count] + small + mine;
    return sum != 21 || pick(count + 2) != 2.25 || small != 8 || &absent;
}
X
echo 'char third[3UL << 30];' >b.c
for model in medium large; do
    for flags in "-O0 -fno-pie -no-pie" "-O2 -fstack-protector-all" "-O2 -fPIC -fno-plt -fcommon"; do
        psicc -mcmodel=$model $flags a.c b.c -o a
        ./a
        psicc -mcmodel=$model $flags -S a.c
        psicc -mcmodel=$model $flags a.s b.c -o a
        ./a
    done
done
psicc -mcmodel=medium -mlarge-data-threshold=2 -c a.c
objdump -t a.o | grep '\.ldata.* small$'

# The large model makes no call or reference by 32 bits.
psicc -O2 -mcmodel=large -c a.c
test "$(objdump -r -j .text a.o | grep -v '\.text' | grep -cE 'PLT32|_PC32|GOTPCREL')" = 0

echo 'extern void f(char *); void *g(void) { char b[9]; f(b); return f; }' >k.c
psicc -O2 -mcmodel=kernel -fno-pie -fstack-protector -S k.c
grep '%gs:40' k.s
test "$(grep -c GOT k.s)" = 0
if psicc -mcmodel=kernel -fPIC -c k.c; then exit 1; fi

# A kernel's first code runs at another address than it was linked at, and asks for the latter.
echo 'extern char text[]; long linked_at(void) { return (long)text + 8; }' >t.c
for syntax in att intel; do
    psicc -O2 -mcmodel=kernel -fno-pie -masm=$syntax -S t.c
    psicc -c t.s
    objdump -r t.o | grep 'R_X86_64_32S.*text'
done
psicc -O2 -mcmodel=kernel -fno-pie -c t.c
objdump -r t.o | grep 'R_X86_64_32S.*text'
