# Each switch of the optimiser changes the code of a function that it concerns.
. "$HERE/inputs/effects.sh"
unit 'static int g(int x) { return x + 1; } int f(int x) { return g(x) * 2; }'
base=-S
for flag in -O -O2 --optimize; do drops 'call' $flag; done
base='-O3 -S'
adds call -fno-inline
unit 'void f(char *p, long n) { for (long i = 0; i < n; i++) p[i] = 0; }'
drops memset -fno-tree-loop-distribute-patterns
unit 'void f(int *restrict a, int *restrict b, int n) { for (int i = 0; i < n; i++) a[i] += b[i]; }'
for flag in -fno-tree-vectorize -fno-tree-loop-vectorize -fno-vectorize; do drops paddd $flag; done
unit 'void f(int *restrict a, int *restrict b) { a[0] += b[0]; a[1] += b[1]; a[2] += b[2]; a[3] += b[3]; }'
for flag in -fno-tree-slp-vectorize -fno-slp-vectorize; do drops paddd $flag; done
unit 'void g(int); void f(void) { for (int i = 0; i < 3; i++) g(i); }'
changes -fno-peel-loops
unit 'void f(volatile int *p, int c, int n) { for (int i = 0; i < n; i++) if (c) p[0] = i; else p[1] = n; }'
changes -fno-unswitch-loops
unit 'void f(int (*a)[64]) { for (int j = 0; j < 64; j++) for (int i = 0; i < 64; i++) a[i][j] += j; }'
changes -fno-loop-interchange
unit 'unsigned f(unsigned c) { for (int i = 0; i < 8; i++) c = c >> 1 ^ (c & 1 ? 0xa001 : 0); return c; }'
changes -fno-optimize-crc
unit 'void g(int), h(int); void f(int c) { int k; if (c) g(1), k = 1; else h(2), k = 0; if (k) h(3); else g(4); }'
changes -fno-thread-jumps
unit 'int g(void); int f(void) { return g(); }'
adds call -fno-optimize-sibling-calls
unit 'void g(int); void f(int c) { switch (c) { case 0: g(3); case 1: g(1); case 2: g(4); case 3: g(7); case 4: g(5); case 5: g(9); } }'
drops 'jmp\s+\*' -fno-jump-tables
unit 'int g(int); int f(int a, int b) { if (!a) return 0; return g(a) + g(b); }'
changes -fno-shrink-wrap

base='-O2 -S --target=st231-elf'
unit 'int f(int *p, int a, int b) { if (a > b) a = a * 3 + b; else b = *p; return a - b; }\nint g(int a, int b) { if (a > 0) b += a ^ 5; return b; }'
changes -fno-if-conversion
unit 'int f(int *p, int *q, int n) { int s = 0; for (int i = 0; i < n; i++) s += p[i] * q[i]; return s; }'
changes -fno-unroll-loops
changes -fno-schedule-insns
changes -fno-modulo-sched
psicc $base -fmax-regs=12 "$HERE/../../benchmarks/kernels/adpcm.c" -o hidden.s
psicc $base -fmax-regs=12 "$HERE/../../benchmarks/kernels/adpcm.c" -o shown.s -fno-hide-latency
exits 1 cmp -s hidden.s shown.s
psicc $base -fmax-regs=8 "$HERE/../../benchmarks/kernels/huffman.c" -o searched.s
psicc $base -fmax-regs=8 "$HERE/../../benchmarks/kernels/huffman.c" -o planned.s -fno-spill-search
exits 1 cmp -s searched.s planned.s

# Every way of placing the φs gives the same function.
output
mv output.txt usual.txt
for flags in -fphi-placement=cytron '-fphi-placement=sreedhar-gao -fno-join-set-reuse'; do
    output $flags
    cmp usual.txt output.txt
done
fails 'bilardi-pingali' output -fphi-placement=unheard-of
