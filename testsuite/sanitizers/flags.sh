# needs: gcc gdb
# The flags and attributes that steer the sanitisers, and how their objects link.
. "$HERE/../driver/inputs/common.sh"
status() { local wanted=$1 got=0; "${@:2}" > output 2> report || got=$?; test $got = $wanted; }
cat > overflow.c <<'END'
#include <stdio.h>
ATTRIBUTE int next(int x) { return x + 1; }
int main(int count, char **words) {
    for (int i = 0; i < 3; i++) printf("%d\n", next(2147483646 + count));
}
END
overflow() { psicc -O2 overflow.c -DATTRIBUTE= "${@:2}"; status $1 ./a.out; }
overflow 0 -fsanitize=undefined
test "$(grep -c 'overflow.c:2:.* runtime error: signed integer overflow' report)" = 1
test "$(grep -c -- -2147483648 output)" = 3
overflow 1 -fsanitize=undefined -fno-sanitize-recover
overflow 1 -fsanitize=undefined -fno-sanitize-recover=signed-integer-overflow -static-libubsan
overflow 0 -fsanitize=undefined -fno-sanitize-recover=all -fsanitize-recover=signed-integer-overflow
overflow 0 -fsanitize=undefined -fno-sanitize-recover -fsanitize-recover
overflow 132 -fsanitize=undefined -fsanitize-trap=undefined
test ! -s report
overflow 132 -fsanitize=undefined -fsanitize-undefined-trap-on-error -static
overflow 0 -fsanitize=undefined -fsanitize-trap -fno-sanitize-trap=signed-integer-overflow
overflow 134 -ftrapv
for quiet in '-ftrapv -fno-trapv' '-ftrapv -fwrapv' '-fsanitize=undefined -fno-sanitize=signed-integer-overflow' \
    '-fsanitize=undefined -UATTRIBUTE -DATTRIBUTE=__attribute__((no_sanitize("undefined")))' \
    '-fsanitize=undefined -UATTRIBUTE -DATTRIBUTE=__attribute__((no_sanitize_undefined))'; do
    overflow 0 $quiet
    test ! -s report
done
psicc --target=st231-elf -O2 -ftrapv -DATTRIBUTE= overflow.c
status 134 psi-sim a.out

echo '__attribute__((returns_nonnull)) void *same(void *p) { return p; } int main(void) { return !!same(0); }' > null.c
psicc -fsanitize=returns-nonnull-attribute -fno-sanitize-recover null.c
status 1 ./a.out

cat > peek.c <<'END'
#if !defined __SANITIZE_ADDRESS__ && !defined __SANITIZE_THREAD__
#error
#endif
ATTRIBUTE int peek(int *p, int i) { return p[i]; }
int shared[2];
END
cat > main.c <<'END'
int peek(int *, int);
extern int shared[2];
int main(int count, char **words) {
    int own[2] = {41, 42}, *stale;
    { int brief = 0; stale = &brief; }
    peek(count == 1 ? own : count == 2 ? shared : stale - 2, 2);
    return 0;
}
END
for attribute in no_sanitize_address no_address_safety_analysis 'no_sanitize("memory,address")'; do
    psicc -O2 -fsanitize=address "-DATTRIBUTE=__attribute__(($attribute))" -S peek.c
    test "$(grep -c 2147450880 peek.s)" = 0
done
psicc -fsanitize=thread '-DATTRIBUTE=__attribute__((no_sanitize_thread))' -S peek.c
test "$(grep -c __tsan_read peek.s)" = 0
psicc -fsanitize=address -DATTRIBUTE= -c peek.c main.c
gcc -fsanitize=address -DATTRIBUTE= -c peek.c -o gcc-peek.o
gcc -fsanitize=address -c main.c -o gcc-main.o
psicc -fsanitize=address -DATTRIBUTE= -shared -fPIC peek.c -o libpeek.so
for objects in 'main.o gcc-peek.o' 'gcc-main.o peek.o' 'main.o peek.o -static-libasan'; do
    psicc -fsanitize=address $objects
    status 1 ./a.out
    grep -q "'own' (line 4) <== Memory access" report
    status 1 ./a.out global
    grep -q "global variable 'shared'" report
done
psicc -fsanitize=address main.o ./libpeek.so
status 1 ./a.out out-of scope
grep -q stack-use-after-scope report
psicc -fsanitize=address -fno-sanitize-address-use-after-scope main.c peek.o
status 0 ./a.out out-of scope
psicc -g -fsanitize=address -fsanitize-recover=address -DATTRIBUTE= main.c peek.c
ASAN_OPTIONS=halt_on_error=0 status 0 ./a.out
grep -q stack-buffer-overflow report
gdb -batch -ex 'break peek' -ex run -ex up -ex 'print own' ./a.out | grep -q '{41, 42}'

echo 'int a[4], b[4]; int *volatile p = a, *volatile q = b; int main(int n, char **v) { return n > 1 ? p < q : p - q; }' > pair.c
psicc -fsanitize=address,pointer-compare,pointer-subtract pair.c
for words in '' compare; do
    ASAN_OPTIONS=detect_invalid_pointer_pairs=2 status 1 ./a.out $words
    grep -q invalid-pointer-pair report
done

echo 'void *malloc(unsigned long); void *volatile p; int main(void) { for (int i = 0; i < 9; i++) p = malloc(7); }' > leak.c
psicc -fsanitize=leak leak.c
status 23 ./a.out
grep -q 'Direct leak' report
psicc -fsanitize=leak -static-liblsan leak.c
nm a.out > symbols
grep -q ' T __lsan_init' symbols
psicc -fsanitize=thread -static-libtsan leak.c
./a.out

echo '_Static_assert(__has_feature(address_sanitizer) && !__has_feature(thread_sanitizer), "");' > feature.c
psicc -fsanitize=address -fsyntax-only feature.c
fails "'memory' is not a value" psicc -fsanitize=memory hello.c
fails 'cannot be combined' psicc -fsanitize=address,thread hello.c
fails "with '-static'" psicc -fsanitize=address -static hello.c
fails 'has no runtime' psicc -fsanitize=address --target=st231-elf hello.c
mkdir -p root/usr/lib/gcc/x86_64-linux-gnu/12
touch root/usr/lib/gcc/x86_64-linux-gnu/12/libgcc.a
fails 'in the package libgcc' psicc -fsanitize=address --sysroot=root -nostartfiles main.o

# A program talks to the runtimes through psicc's own headers.
cat > pool.c <<'END'
#include <gcov.h>
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>
#include <sanitizer/tsan_interface.h>
char pool[64];
int main(int count, char **words) {
    pool[9] = __lsan_do_recoverable_leak_check();
    ASAN_POISON_MEMORY_REGION(pool, 32);
    __gcov_dump();
    return pool[8 + count];
}
END
psicc -O2 -std=c99 -pedantic-errors -fsanitize=address --coverage pool.c
status 1 ./a.out
grep -q use-after-poison report
test -s a-pool.gcda
