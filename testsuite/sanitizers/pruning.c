// The optimiser removes the checks that cannot fail, and moves others out of loops.
// flags: -O2 --emit=ir -fsanitize=address,undefined

// emit:
// tests-pass: fold-checks
// check: function @stays_in_registers(
// check-not: slot
// check-not: call
// check: }
static void put(int *to, int value) { *to = value; }
int stays_in_registers(int x) {
    int local;
    put(&local, x);
    return local;
}

// emit: -fno-sanitize=address
// tests-pass: prune-checks
// check: function @tested_once(
// check-count-1: call @psicc.ubsan.keeper
// check: function @counts(
// check-not: call
// check: }
struct point { long x, y, z; };
long tested_once(struct point *p) { return p->x ^ p->y ^ p->z; }
static int table[64];
void counts(volatile int unused) {
    for (int i = 0; i < 64; i++) table[i] ^= table[63 - i] ^ unused;
}

// emit: -fno-sanitize=undefined
// check: function @neighbours(
// check-count-1: lshr
// check: function @again(
// check-count-1: call @psicc.probe
// check: function @after_a_call(
// check-count-2: call @psicc.probe
// check: function @sum(
long neighbours(struct point *p) { return p->x ^ p->z; }
void again(int *p, int c) { if (*p && c) *p = 0; }
void unknown(void);
void after_a_call(int *p) { if (*p) { unknown(); *p = 0; } }

// emit: -fno-sanitize=address,pointer-overflow
// tests-pass: hoist-checks
// check: function @sum(
// check-not: phi
// check: call @psicc.ubsan.keeper({{.*}}p0
unsigned sum(unsigned *p, long n) {
    unsigned total = 0;
    long i = 0;
    do total += p[i]; while (++i < n);
    return total;
}
