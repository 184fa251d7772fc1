# Every linker resolves names as it would without -flto.
# needs: gcc ld.gold ld.lld ld.mold
. "$HERE/inputs/common.sh"
cat > weak.c <<'END'
__attribute__((weak)) int by_unit(void) { return 1; }
__attribute__((weak)) int by_other(void) { return 1; }
__attribute__((weak)) int first(void) { return 1; }
int original(void) __attribute__((alias("by_unit")));
int wrapped(void) { return 10; }
int for_other(void) { return 5; }
int for_assembly = 6, for_library = 9;
int defined_twice(void) { return 1; }
__attribute__((common)) int shared[2];
int object = 1;
extern int second_name __attribute__((alias("object")));
void set_object(void) { object = 8; }
static int same_name(void) { return 11; }
int uses_static(void) { return same_name(); }
__attribute__((section("registry"))) int registered = 12;
END
cat > strong.c <<'END'
int by_unit(void) { return 2; }
__attribute__((weak)) int first(void) { return 2; }
int __real_wrapped(void);
int __wrap_wrapped(void) { return __real_wrapped() + 1; }
int replacement(void) { return 4; }
__attribute__((common)) int shared[4];
int same_name(void) { return 13; }
END
echo 'int for_other(void); int by_other(void) { return for_other(); }' > other.c
echo 'extern int for_library; int from_library(void) { return for_library; }' > library.c
echo 'extern int started; __attribute__((constructor)) static void start(void) { started++; }
      int member(void) { return 14; }' > member.c
echo 'int missing(void); int optional(void) { return missing(); }' > optional.c
cat > user.c <<'END'
int by_unit(void), by_other(void), first(void), original(void), wrapped(void), defined_twice(void), member(void);
int from_library(void), uses_static(void), same_name(void), optional(void) __attribute__((weak));
void set_object(void);
extern int shared[], second_name, __start_registry[];
int started;
int main(void) {
    int seen, before = second_name;
    __asm__("movl for_assembly(%%rip), %0" : "=r"(seen));
    shared[3] = 7;
    set_object();
    __builtin_printf("%d %d %d %d %d %d %d %d %d %d %d %d %d %d %d %d\n", by_unit(), by_other(), first(), original(),
        wrapped(), defined_twice(), seen, shared[3], before + second_name, from_library(), uses_static(), same_name(),
        *__start_registry, member(), started, !optional);
}
END
gcc -O2 -c other.c
gcc -shared -fPIC library.c -o library.so
psicc -O2 -flto -fverify -c weak.c strong.c user.c member.c optional.c
ar rcs libmembers.a optional.o member.o
for linker in bfd gold lld mold; do
    quietly psicc -fuse-ld=$linker user.o weak.o strong.o other.o ./library.so -L. -lmembers -lmembers \
        -Wl,--wrap=wrapped,--defsym=defined_twice=replacement
    test "$(./a.out)" = '2 5 1 1 11 4 6 7 9 9 11 13 12 14 1 1'
    code a.out main
    lacks 'call.*<(by_unit|first|member)>' code.txt
done

psicc -O2 -flto -fPIC -c main.c lib.c
ar rcs liblib.a lib.o
ar rcsT thin.a lib.o
echo '{ global: triple; twice; local: *; };' > versions.map
echo 'int triple(int), count(void); int twice(int x) { return triple(x) + 100 * count(); }' > twice.c
echo 'int twice(int); int triple(int x) { return 5; } int main(void) { return twice(1) != 5; }' > preempt.c
for linker in bfd gold lld mold; do
    for inputs in 'lib.o -s -Wl,--gc-sections' lib.o thin.a '-Wl,--whole-archive liblib.a -Wl,--no-whole-archive'; do
        quietly psicc -fuse-ld=$linker main.o $inputs
        [[ $inputs = *-s\ * ]] || is_whole a.out
    done
    # An exported function may still be replaced, and a local one is inlined.
    quietly psicc -fuse-ld=$linker -O2 -flto -fPIC -shared twice.c lib.o -Wl,--version-script=versions.map -o twice.so
    omits twice.so unused
    code twice.so twice
    lacks 'call.*count' code.txt
    psicc preempt.c ./twice.so
    ./a.out
done
quietly psicc -static main.o -L. -llib
is_whole a.out
psicc -rdynamic main.o lib.o
nm -D a.out | grep -w unused
echo 'EXTERN(unused)' > wants.ld
for wish in -Wl,-u,unused wants.ld; do
    psicc main.o lib.o $wish
    defines a.out unused
done
quietly psicc -r main.o lib.o -o both.o
defines both.o unused
quietly gcc both.o
./a.out

cp lib.o again.o
fails 'multiple definition' psicc main.o lib.o again.o
fails "undefined reference to \`triple'" psicc main.o
