# Without SSE and the x87, copies and variable arguments use general registers, and arithmetic is an error.
cat >a.c <<'X'
#include <stdarg.h>
#if defined __SSE__ || defined __SSE2__
#error the macros say otherwise
#endif
struct big { long a[9]; };
struct pair { double x, y; };
void copy(struct big *to, struct big *from) { *to = *from, *from = (struct big){0}; }
void exchange(struct pair *p, struct pair *q) { struct pair t = *p; *p = *q, *q = t; }
void add(int *restrict a, int *restrict b) { for (int i = 0; i < 64; i++) a[i] += b[i]; }
int second(int n, ...) { va_list v; va_start(v, n); va_arg(v, int); n = va_arg(v, int); va_end(v); return n; }
int main(void) {
    struct big a = {{[8] = 4}}, b;
    copy(&b, &a);
    return b.a[8] != 4 || a.a[8] || second(0, 1, 2) != 2;
}
X
for flags in "-O0 -mgeneral-regs-only" "-O2 -mgeneral-regs-only" "-O2 -mno-sse -mno-sse2 -mno-mmx -mno-80387"; do
    psicc $flags -S a.c
    test "$(grep -c xmm a.s)" = 0
    psicc $flags --run a.c
done
printf 'void twice(double *p) {\n    *p += *p;\n}\n' >b.c
if psicc -O2 -mgeneral-regs-only -c b.c 2>said; then exit 1; fi
grep "error: .*sse" said
