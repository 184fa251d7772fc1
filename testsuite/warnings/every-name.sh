# Each name after -W stands for a check: it can be made an error, and it can be turned off.
. "$HERE/../driver/inputs/common.sh"
: > empty.h

# Each line has a name, more flags, and a program that draws the warning.
while IFS='|' read -r name flags program; do
    printf '%b\n' "$program" > a.c
    own=${name%=[0-9]*}
    fails "[-Werror=$own]" psicc -S a.c $flags "-Werror=$name"
    psicc -S a.c $flags "-W$name" "-Wno-$own" 2> messages.txt
    lacks "\[-W$own\]" messages.txt
done <<'END'
address-of-packed-member||struct __attribute__((packed)) s { char c; int i; } v; int *p = &v.i;
alloc-size-larger-than||void *malloc(unsigned long); void *f(void) { return malloc(-1); }
alloc-size-larger-than=100||void *malloc(unsigned long); void *f(void) { return malloc(101); }
builtin-declaration-mismatch||int strlen(const char *);
invalid-memory-model||int f(int *p) { return __atomic_load_n(p, __ATOMIC_RELEASE); }
stringop-overread||#include <string.h>\nchar a[4]; void f(char *p) { memcpy(p, a, 5); }
switch-bool||void f(_Bool b) { switch (b) { case 0: case 1: default:; } }
switch-unreachable||void f(int x) { switch (x) { x++; case 0:; } }
override-init-side-effects||int g(void); void f(void) { int a[] = {[0] = g(), [0] = 1}; }
aggressive-loop-optimizations||int a[4]; void f(void) { for (int i = 0; i <= 4; i++) a[i] = 0; }
array-compare||int a[2], b[2]; int f(void) { return a == b; }
array-parameter||void f(int a[2]); void f(int a[3]);
dangling-pointer||int f(void) { int *p; { int x = 1; p = &x; } return *p; }
format-contains-nul|-Wformat|#include <stdio.h>\nvoid f(void) { printf("a\\0b"); }
format-overflow||#include <stdio.h>\nchar a[4]; void f(int x) { sprintf(a, "%4d", x); }
format-truncation||#include <stdio.h>\nchar a[4]; void f(void) { snprintf(a, 4, "%s", "long"); }
frame-address||void *f(void) { return __builtin_return_address(1); }
memset-elt-size||#include <string.h>\nint a[8]; void f(void) { memset(a, 0, 8); }
mismatched-dealloc||#include <stdio.h>\n#include <stdlib.h>\nvoid f(void) { FILE *p = tmpfile(); free(p); }
nonnull-compare||__attribute__((nonnull)) int f(int *p) { return p == 0; }
restrict||void g(int *restrict, int *restrict); void f(int *p) { g(p, p); }
sizeof-array-div||int a[8], n = sizeof a / sizeof(short);
strict-aliasing|-O2|int f(float x) { return *(int *)&x; }
stringop-truncation||#include <string.h>\nchar a[3]; void f(void) { strncpy(a, "long", 3); }
use-after-free||void free(void *); int f(int *p) { free(p); return *p; }
vla-parameter||void f(int n, int a[n]); void f(int n, int *a);
volatile-register-var||void f(void) { register volatile int x __asm__("rbx"); }
zero-length-bounds||struct s { int a[0], b; } v; int f(void) { return v.a[0]; }
missing-parameter-type|-std=c89|void f(x) {}
string-compare||#include <string.h>\nchar a[3]; int f(void) { return !strcmp(a, "long"); }
alloc-zero||void *malloc(unsigned long); void *f(void) { return malloc(0); }
alloca||void f(int n) { __builtin_alloca(n); }
bad-function-cast||double g(void); int f(void) { return (int)g(); }
cast-align|--target=st231-elf|int *f(char *p) { return (int *)p; }
duplicated-branches||int f(int x) { if (x) return 1; else return 1; }
duplicated-cond||int f(int x) { if (x > 1) return 1; else if (x > 1) return 2; return 0; }
format-signedness|-Wformat|#include <stdio.h>\nvoid f(int x) { printf("%u", x); }
init-self||void f(void) { int x = x; }
logical-op||int f(int x) { return x < 0 && x > 5; }
null-dereference||int f(void) { int *p = 0; return *p; }
redundant-decls||int f(void); int f(void);
builtin-macro-redefined||#define __FILE__ 1
comment||/* /* */
cpp||#warning careful
trampolines||void *f(int n) { int g(void) { return n; } return g; }
endif-labels||#if 1\n#endif x
extra-tokens||#undef a b
macro-redefined||#define a 1\n#define a 2
macro-syntax||#define a+1
pragmas||#pragma pack(3)
pragma-once-outside-header||#pragma once
trigraphs||char *s = "??=";
date-time||char *s = __DATE__;
expansion-to-defined||#define D defined x\n#if D\n#endif
unused-macros||#define IDLE 1
missing-include-dirs|-Iabsent|int x;
undef||#if x\n#endif
unknown-pragmas||#pragma unheard_of
atomic-access||_Atomic struct s { int a; } x; int f(void) { return x.a; }
attribute-warning||__attribute__((warning("no"))) void g(void); void f(void) { g(); }
designated-init||struct __attribute__((designated_init)) s { int a; } x = {1};
if-not-aligned||struct __attribute__((packed)) s { char c; int a __attribute__((warn_if_not_aligned(4))); };
missing-profile|-O2 -fprofile-use|int f(void) { return 1; }
ineffective||#pragma STDC FLOAT_CONST_DECIMAL64 ON
attributes||int x __attribute__((unheard_of));
braced-scalar-init||int x = {{1}};
deprecated-declarations||__attribute__((deprecated)) int x; int f(void) { return x; }
discarded-qualifiers||char *f(const char *p) { return p; }
div-by-zero||int f(int x) { return x / 0; }
duplicate-decl-specifier||const const int x;
empty-declaration||int;
misplaced-fallthrough||void f(int x) { switch (x) { case 1: __attribute__((fallthrough)); x++; } }
missing-semicolon||struct s { int a };
static-in-inline||static int x; inline int f(void) { return x; }
undefined-inline||inline int f(void);
undefined-internal||static int g(void); int f(void) { return g(); }
tentative-definition-array||int a[];
excess-initializers||int a[1] = {1, 2};
extern-initializer||extern int x = 1;
free-nonheap-object||void free(void *); int x; void f(void) { free(&x); }
implicit-function-declaration||int f(void) { return g(); }
implicit-int||static x;
implicitly-unsigned-literal||unsigned long x = 18446744073709551615;
incompatible-pointer-types||int *f(long *p) { return p; }
int-conversion||int *f(long x) { return x; }
int-to-pointer-cast||int *f(int x) { return (int *)x; }
pointer-to-int-cast||int f(int *p) { return (int)p; }
compare-distinct-pointer-types||int f(int *p, long *q) { return p == q; }
missing-declarations||void f(void) {}
multichar||int x = 'ab';
overflow||char c = 1000;
pointer-compare||int f(char *p) { return p == '\\0'; }
return-local-addr||int *f(void) { int x; return &x; }
return-mismatch||void f(void) { return 1; }
shift-count-negative||int f(int x) { return x << -1; }
shift-count-overflow||int f(int x) { return x << 32; }
shift-overflow||int f(void) { return 7 << 30; }
sizeof-array-argument||long f(int a[4]) { return sizeof a; }
stringop-overflow||char *strcpy(char *, const char *); char a[2]; void f(void) { strcpy(a, "long"); }
switch-outside-range||void f(char c) { switch (c) { case 300:; } }
unknown-escape-sequence||char c = '\\q';
unused-result||__attribute__((warn_unused_result)) int g(void); void f(void) { g(); }
useless-specifier||static struct s { int a; };
varargs||void f(int a, int b, ...) { __builtin_va_list l; __builtin_va_start(l, a); }
visibility||void f(struct s *p);
address||int x; int f(void) { return &x ? 1 : 2; }
array-bounds||int a[2]; int f(void) { return a[5]; }
bool-compare||int f(int a) { return (a > 1) == 2; }
bool-operation||int f(_Bool b) { return ~b; }
char-subscripts||int f(int *p, char c) { return p[c]; }
dangling-else||void g(void); void f(int a, int b) { if (a) if (b) g(); else g(); }
enum-compare||enum a {A} x; enum b {B} y; int f(void) { return x == y; }
format||int printf(const char *, ...); void f(void) { printf("%s", 1); }
format-extra-args|-Wformat|int printf(const char *, ...); void f(void) { printf("a", 1); }
format-zero-length|-Wformat|int printf(const char *, ...); void f(void) { printf(""); }
infinite-recursion||int f(int x) { return f(x); }
int-in-bool-context||int f(int a, int b) { if (a * b) return 1; return 0; }
invalid-noreturn||_Noreturn void f(void) { return; }
logical-not-parentheses||int f(int a, int b) { return !a == b; }
main||void main(void) {}
multistatement-macros||#define TWO x++; x++\nvoid f(int x) { if (x) TWO; }
maybe-uninitialized||int f(int c) { int x; if (c) x = 1; return x; }
memset-transposed-args||void *memset(void *, int, unsigned long); void f(char *p) { memset(p, 8, 0); }
misleading-indentation||void f(int x) {\n  if (x)\n    x++;\n    x++;\n}
missing-braces||int a[2][2] = {1, 2, 3, 4};
nonnull||__attribute__((nonnull)) void g(int *); void f(void) { g(0); }
parentheses||int f(int a, int b) { if (a = b) return 1; return 0; }
pointer-sign||int *f(unsigned *p) { return p; }
return-type||int f(void) {}
sequence-point||int f(int x) { x = x++; return x; }
sizeof-pointer-div||long f(int *p) { return sizeof p / sizeof *p; }
sizeof-pointer-memaccess||void *memset(void *, int, unsigned long); void f(int *p) { memset(p, 0, sizeof p); }
switch||enum e {A, B}; void f(enum e x) { switch (x) { case A:; } }
tautological-compare||int f(int x) { return x == x; }
uninitialized||int f(void) { int x; return x; }
unused-but-set-variable||void f(void) { int x; x = 1; }
unused-const-variable||static const int x = 1;
unused-function||static void f(void) {}
unused-label||void f(void) { l:; }
unused-local-typedefs||void f(void) { typedef int t; }
unused-value||void f(int x) { x + 1; }
unused-variable||void f(void) { int x; }
absolute-value||int abs(int); int f(double x) { return abs(x); }
cast-function-type||int g(int); void *f(void) { return (double (*)(char *, int))g; }
empty-body||void f(int x) { if (x); }
enum-conversion||enum a {A}; enum b {B}; enum a f(enum b y) { return y; }
ignored-qualifiers||const int f(void);
implicit-fallthrough||void f(int x) { switch (x) { case 1: x++; case 2: x++; } }
missing-field-initializers||struct s { int a, b, c; } x = {1, 2};
old-style-declaration||int static x;
override-init||int a[2] = {[0] = 1, [0] = 2};
shift-negative-value||int f(int n) { return -1 << 2; }
sign-compare||int f(int a, unsigned b) { return a < b; }
type-limits||int f(unsigned a) { return a >= 0; }
unused-parameter||void f(int x) {}
unused-but-set-parameter||void f(int x) { x = 1; }
conversion||char f(long x) { return x; }
float-conversion||int f(double x) { return x; }
sign-conversion||unsigned f(int x) { return x; }
double-promotion||double f(float x) { return x * 2.0; }
frame-larger-than=1024||void g(char *); void f(void) { char a[2000]; g(a); }
stack-usage=1024||void g(char *); void f(void) { char a[2000]; g(a); }
cast-qual||char *f(const char *p) { return (char *)p; }
declaration-after-statement||void f(int x) { x++; int y; }
float-equal||int f(float a, float b) { return a == b; }
format-nonliteral|-Wformat|int printf(const char *, ...); void f(char *s) { printf(s, 1); }
format-security|-Wformat|int printf(const char *, ...); void f(char *s) { printf(s); }
missing-prototypes||void f(void) {}
nested-externs||void f(void) { extern int x; }
old-style-definition||int f(a) int a; { return a; }
shadow||int x; void f(void) { int x; }
shadow=local||void f(int x) { { char *x; } }
shadow=compatible-local||void f(int x) { { int x; } }
strict-prototypes||void f();
switch-default||void f(int x) { switch (x) { case 1:; } }
switch-enum||enum e {A, B}; void f(enum e x) { switch (x) { case A: default:; } }
vla||void f(int n) { int a[n]; }
pedantic||int a[0];
pointer-arith||void *f(void *p) { return p + 1; }
long-long|-std=c89|long long x;
variadic-macros||#define f(rest...)
bidi-chars||/* \xe2\x80\xae */ int x;
normalized||int A\xcc\x8a;
attribute-alias||int f(int x) { return x; } long g(double) __attribute__((alias("f")));
discarded-array-qualifiers||const int a[2][2]; void *p = a;
literal-write||void f(void) { char *p = "a"; *p = 0; }
narrow-enum-bitfield||enum e {A, B, C}; struct s { enum e x : 1; };
prio-ctor-dtor||__attribute__((constructor(100))) void f(void) {}
missing-attributes||__attribute__((cold)) void f(void) {} void g(void) __attribute__((alias("f")));
packed-not-aligned||struct __attribute__((aligned(8))) a { char c; }; struct __attribute__((packed)) b { char c; struct a m; };
ordered-null-comparison||int f(int *p) { return p < 0; }
aggregate-return||struct s { int a; } g(void); void f(void) { g(); }
alloca-larger-than=100||void g(void *); void f(int n) { g(__builtin_alloca(n)); }
vla-larger-than=100||void g(void *); void f(unsigned n) { if (n < 26) return; if (n < 30) { int a[n]; g(a); } }
arith-conversion|-Wconversion|char f(char a, char b) { return a + b; }
c++-compat||int *f(void *p) { return p; }
c90-c99-compat||int f(void) { for (int i = 0;;); }
c99-c11-compat||struct s { struct { int a; }; };
c11-c2x-compat||void f(int) {}
format-y2k|-Wformat|#include <time.h>\nvoid f(char *s, struct tm *t) { strftime(s, 9, "%y", t); }
inline|-O2|static inline int g(int n) { return n > 1 ? g(n - 1) * g(n - 2) - 1 : 1; } int f(int n) { return g(n); }
jump-misses-init||int f(int c) { if (c) goto l; int x = 1; l: return x; }
larger-than=100||char a[101];
packed||struct __attribute__((packed)) s { int a, b; };
padded||struct s { char c; int a; };
stack-protector|-fstack-protector|void g(char *); void f(void) { char a[4]; g(a); }
strict-overflow||int f(int x) { return x + 1 < x; }
suggest-attribute=cold||__attribute__((cold)) void g(void); void f(void) { g(); }
suggest-attribute=const||int f(int x) { return x + 1; }
suggest-attribute=format||#include <stdarg.h>\n#include <stdio.h>\nvoid f(const char *s, va_list l) { vprintf(s, l); }
suggest-attribute=malloc||#include <stdlib.h>\nvoid *f(void) { return malloc(1); }
suggest-attribute=noreturn||void f(void) { for (;;); }
suggest-attribute=pure||int f(int *p) { return *p; }
traditional||unsigned x = 1u;
traditional-conversion||void g(float); void f(void) { g(1.0); }
trivial-auto-var-init|-ftrivial-auto-var-init=zero|int f(int c) { switch (c) { int x; case 1: return x; } return 0; }
unsuffixed-float-constants||double x = 1.5;
vector-operation-performance||typedef int v __attribute__((vector_size(16))); v f(v a, v b) { return a / b; }
overlength-strings|-std=c89|#define T(s) s s s s s s s s s s\nchar *s = T(T("sixsix"));
END

echo 'char *s = "text";' > a.c
fails discarded-qualifiers psicc -S a.c -Wwrite-strings -Werror

# A profile of another function under the same name.
echo 'int main(int n, char **v) { return n > 5 ? v[1][0] : 0; }' > a.c
psicc -O2 -fprofile-generate --run a.c
echo 'int main(int n, char **v) { while (n > 5) n -= v[n][0] ? 1 : 2; return 0; }' > a.c
fails '[-Werror=coverage-mismatch]' psicc -O2 -fprofile-use -Werror=coverage-mismatch -c a.c

# The names of groups.
while IFS='|' read -r group member program; do
    printf '%b\n' "$program" > a.c
    fails "[-Werror=$member]" psicc -S a.c "-Werror=$group"
done <<'END'
missing-noreturn|suggest-attribute=noreturn|void f(void) { for (;;); }
missing-format-attribute|suggest-attribute=format|#include <stdarg.h>\n#include <stdio.h>\nvoid f(char *s, va_list l) { vprintf(s, l); }
suggest-attribute|suggest-attribute=const|int f(int x) { return x; }
cast-align=strict|cast-align|int *f(char *p) { return (int *)p; }
all|unused-label|void f(void) { l:; }
extra|empty-body|void f(int x) { if (x); }
implicit|implicit-int|static x;
unused|unused-variable|void f(void) { int x; }
comments|comment|/* /* */
deprecated|deprecated-declarations|__attribute__((deprecated)) int x; int f(void) { return x; }
shadow-local|shadow=local|void f(int x) { { char *x; } }
shadow-compatible-local|shadow=compatible-local|void f(int x) { { int x; } }
END

# The levels that find more than the plain name does.
echo 'static const int k = 1;' > constant.h
while IFS='|' read -r lenient strict program; do
    printf '%b\n' "$program" > a.c
    psicc -S a.c -Werror "-W$lenient"
    fails "[-Werror=${strict%=*}]" psicc -S a.c -Werror "-W$strict"
done <<'END'
shift-overflow|shift-overflow=2|int x = 1 << 31;
unused-const-variable=1|unused-const-variable=2|#include "constant.h"
implicit-fallthrough|implicit-fallthrough=4|void f(int x) { switch (x) { case 1: x++; /* falls through */ case 2: x++; } }
implicit-fallthrough=4|implicit-fallthrough=5|void f(int x) { switch (x) { case 1: x++; /* FALLTHRU */ case 2: x++; } }
implicit-fallthrough=1|implicit-fallthrough=3|void f(int x) { switch (x) { case 1: x++; /* on */ case 2: x++; } }
format-overflow|format-overflow=2|#include <stdio.h>\nchar a[8]; void f(int x) { sprintf(a, "%d", x); }
bidi-chars=unpaired|bidi-chars=any|/* \xe2\x80\xae a \xe2\x80\xac */ int x;
normalized=nfc|normalized=nfkc|int \xc2\xb5;
attribute-alias|attribute-alias=2|void f(void) {} void g(void) __attribute__((cold, alias("f")));
END

printf '#if 1\n#endif x\n#undef a b\n' > system.h
echo '#include <system.h>' > a.c
psicc -S a.c -isystem . -Werror
fails 'system.h' psicc -S a.c -isystem . -Werror -Wsystem-headers -Wfatal-errors
test "$(grep -c error: messages.txt)" = 1
