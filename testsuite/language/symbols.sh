# Sections, weak references, ifuncs and constructors.
. "$HERE/../driver/inputs/common.sh"
refused() { echo "$2" > bad.c; fails "$1" psicc -c bad.c; }
refused 'can hold only zeros' 'int x __attribute__((section(".noinit"))) = 1;'
refused 'can hold only zeros' 'int x, *p __attribute__((section(".bss.p"))) = &x;'
refused 'section type conflict' '__attribute__((section("s"))) int x = 1; __attribute__((section("s"))) const int y = 1;'
refused 'section type conflict' '__attribute__((section("s"))) int x = 1; __attribute__((section("s"))) void f(void) {}'
refused 'section type conflict' '__attribute__((section("s"))) int x; __attribute__((section("s"))) __thread int y;'

cat > a.c <<'END'
static int only_weak(void) __attribute__((weakref("absent"))), also_direct(void) __attribute__((weakref("wanted")));
int wanted(void);
int probe(void) { return !only_weak + !also_direct; }
int use(void) { return wanted(); }
static void *pick(void) { return use; }
int hidden(void) __attribute__((ifunc("pick"), visibility("hidden")));
static int local(void) __attribute__((ifunc("pick")));
#pragma GCC visibility push(protected)
int call(void) { return local(); }
#pragma GCC visibility pop
__attribute__((section("table"))) char first = 1, array[16] = {1};
END
psicc -c a.c
readelf -sW a.o > symbols
grep -E 'WEAK .* UND absent' symbols
grep -E 'GLOBAL .* UND wanted' symbols
grep -E 'IFUNC +GLOBAL +HIDDEN .* hidden' symbols
grep -E 'PROTECTED .* call' symbols
grep -E 'IFUNC +LOCAL .* local' symbols
grep -E '0 +16 OBJECT .* array' symbols

cat > order.c <<'END'
static int trace;
static void second(void) __attribute__((constructor)), first(void) __attribute__((constructor));
static void first(void) { trace = trace * 10 + 1; }
static void second(void) { trace = trace * 10 + 2; }
int main(void) { return trace != 12; }
END
psicc -O2 --run order.c

cat > b.c <<'END'
__attribute__((noinit)) int cold_start;
__attribute__((persistent)) int boots = 1;
__attribute__((common)) int shared;
__attribute__((nocommon)) int own;
__attribute__((section("place"), used, retain)) static int model = 1;
__attribute__((copy(model))) int copied = 2;
__attribute__((symver("api@V1"))) int api_1(void) { return 1; }
extern __thread int fast __attribute__((tls_model("initial-exec")));
int get(void) { return fast; }
END
psicc -fPIC -c b.c
objdump -tr b.o > symbols
grep -E '\.noinit.* cold_start' symbols
grep -E '\.persistent.* boots' symbols
grep -E '\*COM\*.* shared' symbols
grep -E '\.bss.* own' symbols
grep -E 'place.* copied' symbols
grep 'api@V1' symbols
grep 'GOTTPOFF' symbols

# With `no_reorder` or -fno-toplevel-reorder, definitions stand as in the source and unused variables stay.
cat > c.c <<'END'
extern int later;
ORDERED static int first = 1;
asm("between:");
ORDERED int later = 2;
END
for flags in '-DORDERED= -fno-toplevel-reorder' '-DORDERED=__attribute__((no_reorder))'; do
  test "$(psicc -O2 $flags -S -o - c.c | grep -oE '(first|between|later):' | xargs)" = 'first: between: later:'
done

# A pragma on a later declaration wins over -fvisibility, but not over an earlier pragma.
cat > redeclared.c <<'END'
void shown(void);
#pragma GCC visibility push(hidden)
void kept(void);
#pragma GCC visibility push(default)
void shown(void), kept(void);
#pragma GCC visibility pop
#pragma GCC visibility pop
void shown(void) {}
void kept(void) {}
END
psicc -fvisibility=hidden -c redeclared.c
readelf -sW redeclared.o > redeclared.txt
grep 'DEFAULT.* shown' redeclared.txt
grep 'HIDDEN.* kept' redeclared.txt
