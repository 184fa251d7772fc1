# Every kind of image, with every linker.
# needs: ld.gold ld.lld ld.mold readelf
. "$HERE/inputs/common.sh"
psicc -c hello.c
for flags in -pie -no-pie -static -static-pie; do
    psicc $flags hello.o -o hello
    test "$(./hello)" = hello
done
psicc -r hello.o -o partial.o
test "$(psicc --run partial.o)" = hello

cat > bare.c <<'END'
void _start(void) { __asm__ volatile("syscall" : : "a"(60), "D"(7)); }
END
exits 7 psicc -nostdlib -static --run bare.c

cat > library.c <<'END'
int started;
__attribute__((constructor)) static void start(void) { started = 1; }
int replaced(void) { return 1; }
__attribute__((visibility("hidden"))) int hidden(void) { return 10; }
__attribute__((weak)) int absent(void);
int total(void) { return replaced() + hidden() + (absent ? absent() : 100); }

#define MODEL(name) __attribute__((tls_model(name)))
__thread int general MODEL("global-dynamic") = 1;
static __thread int local MODEL("local-dynamic") = 2;
__thread int initial MODEL("initial-exec") = 3;
int count(void) { return general++ + local++ + initial++; }
END
cat > program.c <<'END'
#include <assert.h>
#include <dlfcn.h>
#include <pthread.h>
extern int started, total(void), count(void);
extern __thread int general;
static __thread int own __attribute__((tls_model("local-exec"))) = 4;
int replaced(void) { return 2; }
int hidden(void) { return 20; }
static void *fresh(void *unused) { assert(count() == 6 && general == 2 && own++ == 4); return unused; }
int main(void) {
    pthread_t thread;
    assert(started && total() == 112);
    fresh(0);
    assert(!pthread_create(&thread, 0, fresh, 0) && !pthread_join(thread, 0));
    assert(count() == 9 && own == 5);
    assert(dlsym(dlopen(0, RTLD_NOW), "main") == main);
}
END
psicc -fverify -O2 -fPIC -c library.c
psicc -fverify -O2 -c program.c
for linker in bfd gold lld mold; do
    psicc -fuse-ld=$linker -shared library.o -Wl,-soname,libshared.so,-z,text -o libshared.so
    psicc -fuse-ld=$linker -pthread -rdynamic program.o -L. -lshared -ldl -Xlinker -rpath -Xlinker '$ORIGIN' -o program
    ./program
    test "$(readelf -lW program libshared.so | grep -c 'GNU_STACK.* RW ')" = 2
done
