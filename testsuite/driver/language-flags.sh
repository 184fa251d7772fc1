# The flags that change what a program means do change it.
. "$HERE/inputs/effects.sh"
unit ''
for flag in -std=c99 '--std c99' --std=gnu99; do asserts '__STDC_VERSION__ == 199901' $flag; done
for flag in -ansi --ansi; do asserts __STRICT_ANSI__ $flag; done
for flag in -funsigned-char -fno-signed-char; do asserts '(char)-1 > 0' $flag; done
for flag in -ffreestanding -fno-hosted; do asserts '!__STDC_HOSTED__' $flag; done
asserts 'sizeof(enum { A }) == 1' -fshort-enums
asserts 'sizeof L"a" == 4 && sizeof(__WCHAR_TYPE__) == 2 && __WCHAR_MAX__ == 65535' -fshort-wchar
asserts 'sizeof(struct { char c; int i; }) == 5' -fpack-struct
asserts 'sizeof(struct { char c; int i; }) == 6' -fpack-struct=2
asserts 'sizeof(struct { int asm, typeof; })' -fno-asm
unit 'struct inner { int a; };'
asserts 'sizeof(struct { struct inner; int b; }) == 8' -fms-extensions

base='-O2 -S'
unit 'inline int f(void) { return 1; }'
adds '^f:' -fgnu89-inline
unit 'static inline int f(void) { return 1; }\nstatic int g(void) { return 2; }\nstatic int unused = 1;'
adds '^f:' -fkeep-inline-functions
adds '^g:' -fkeep-static-functions
for flag in -fno-toplevel-reorder -fno-unit-at-a-time; do adds '^unused:' $flag; done
unit 'int tentative;'
adds '\.comm\s' -fcommon
adds '\.hidden' -fvisibility=hidden
unit 'int f(struct { int a : 4; } *p) { return p->a < 0; }'
for flag in -funsigned-bitfields -fno-signed-bitfields; do changes $flag -w; done
unit 'unsigned long strlen(const char *); int f(void) { return strlen("a"); }'
for flag in -fno-builtin -fno-builtin-strlen; do adds strlen $flag; done
unit 'int f(int n) { return n + 1 > n; }'
for flag in -fwrapv -fno-strict-overflow; do changes $flag; done
unit 'int f(int *i, float *x) { *i = 1; *x = 0; return *i; }'
changes -fno-strict-aliasing
unit 'struct s { int n; char a[1]; }; long f(struct s *p) { return __builtin_object_size(p->a, 1); }'
for flag in -fstrict-flex-arrays -fstrict-flex-arrays=2; do drops '\$-1' $flag; done
unit 'void g(int *); void f(void) { __attribute__((cleanup(g))) int x; g(&x); }'
adds _Unwind_Resume -fexceptions
adds -16843010 -ftrivial-auto-var-init=pattern
unit 'int x; int f(void) { int *p = &x; return p != 0; }\nint g(int *p) { int a = *p; return p ? a : 7; }'
output -fno-delete-null-pointer-checks
grep -F '$7' output.txt

# Freestanding IR says so itself, and gains no call when it is compiled again.
unit 'void clear(char *p, long n) { for (long i = 0; i < n; i++) p[i] = 0; }'
drops memset -ffreestanding
psicc -ffreestanding --emit=ir unit.c -o unit.ir
psicc -O2 -S unit.ir -o output.txt
lacks memset output.txt
