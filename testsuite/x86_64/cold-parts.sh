# The blocks that never ran go to a section of their own, and unwinders and debuggers find their way there.
# needs: gdb llvm-dwarfdump
cat > parts.c <<'END'
#include <execinfo.h>
#include <stdio.h>
__attribute__((noinline)) int depth(void) { void *frames[16]; return backtrace(frames, 16); }
__attribute__((noinline)) long work(long n, int is_odd) {
    long sum = 0;
    for (long i = 0; i < n; i++) {
        sum += i * i % 7;
        if (is_odd) {
            long doubled = sum * 2 + i;
            switch (i) {
            case 0: puts("a"); break;
            case 1: putchar('b'); break;
            case 2: printf("%ld\n", doubled); break;
            case 3: sum += depth(); break;
            case 4: printf("%ld %ld\n", doubled, n);
            }
        }
    }
    return sum;
}
int main(int argc, char **argv) {
    long sum = 0;
    for (int i = 0; i < (argc > 1 ? 1 : 3000); i++)
        sum += work(6, argc > 1);
    printf("%ld\n", sum);
}
END
psicc -O2 -fprofile-generate parts.c -o counting
./counting
./counting odd > expected
rm ./*.psiprof
./counting

for form in -gdwarf-5 -gdwarf-4 -gsplit-dwarf -save-temps -ffunction-sections; do
    psicc -O2 -g $form -fprofile-use -c parts.c
    objdump -t parts.o | grep '\.text\.unlikely.*work\.cold'
    psicc parts.o -o parts
    ./parts odd | cmp - expected
    [ $form = -gsplit-dwarf ] || llvm-dwarfdump --verify --quiet parts
    gdb -batch -ex 'break depth' -ex 'run odd' -ex backtrace -ex up -ex 'print i' parts > session
    grep 'work (.*parts.c:14' session
    grep 'main (.*parts.c:24' session
    grep '^\$1 = 3' session
done
psicc -O2 -g -fprofile-use -S parts.c
psicc parts.s -o assembled
./assembled odd | cmp - expected
llvm-dwarfdump --verify --quiet assembled

psicc -O2 -fprofile-use -fno-reorder-blocks-and-partition -S parts.c
test "$(grep -c work.cold parts.s)" = 0
echo 'void die(long, long, long) __attribute__((noreturn)); long f(long a, long b) { if (a < 0) die(a * b, a / b, a % 9); if (b < 0) die(a, b * b, b / 7); return a + b; }' > guessed.c
psicc -O2 -freorder-blocks-and-partition -S guessed.c
grep '^f.cold:' guessed.s
