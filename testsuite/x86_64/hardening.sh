# Cleared registers, patchable entries, branch marks and thunks.
cat >a.c <<'X'
#include <setjmp.h>
static jmp_buf buffer;
__attribute__((noipa)) long add(long a, long b) { return a + b; }
__attribute__((noipa)) long double half(long double x) { return x / 2; }
__attribute__((noipa)) long apply(long (*f)(long, long), int n) {
    static void *places[] = {&&twice, &&once};
    goto *places[n];
twice:
    return f(1, 2) * 2;
once:
    return f(3, 4);
}
int main(void) {
    if (!setjmp(buffer)) longjmp(buffer, 1);
    return apply(add, 0) != 6 || apply(add, 1) != 7 || half(3) != 1.5;
}
X
body() { sed -n "/^$1:/,/\.size/p" a.s; }
for flag in -fzero-call-used-regs={skip,used,used-gpr-arg,all,all-gpr} -fpatchable-function-entry={3,5,2,16,16} \
    -mindirect-branch={thunk,thunk-inline} -mfunction-return={thunk,thunk-inline} "-mindirect-branch=thunk -fno-plt"; do
    psicc -O2 $flag --run a.c
done

psicc -O2 -fzero-call-used-regs=used-gpr -S a.c
test "$(body add | grep -c xor)" = 2
psicc -O2 -fzero-call-used-regs=all -S a.c
test "$(body add | grep -c xor)" = 24
test "$(body half | grep -c fldz)" = 7

psicc -O2 -fcf-protection -S a.c
grep -A1 'call.*setjmp' a.s | grep endbr64

psicc -O2 -mindirect-branch=thunk-extern -mfunction-return=thunk-extern -S a.c
test "$(grep -cE '\*|\bret\b' a.s)" = 0
grep __x86_indirect_thunk_ a.s

# Each listed address holds five no-operations, and a function starts after two of them.
cat >p.c <<'X'
#include <string.h>
extern char *__start___patchable_function_entries[], *__stop___patchable_function_entries[];
void other(void) {}
int main(void) {
    char **list = __start___patchable_function_entries;
    return __stop___patchable_function_entries - list != 2 || list[0] + 2 != (char *)other
        || memcmp(list[1], "\x90\x90\x90\x90\x90", 5);
}
X
psicc -O2 -fpatchable-function-entry=5,2 --run p.c
psicc -O2 -fpatchable-function-entry=5,2 -ffunction-sections -S p.c
psicc p.s -o p
./p
