// However C spells a chain of carries, they stay in the flags. Two chains that alternate take one flag each.
// run: -O0
// run: -O2
typedef unsigned long long word;

static inline word by_builtins(word a, word b, word *carry) {
    word sum, first = __builtin_add_overflow(a, b, &sum), second = __builtin_add_overflow(sum, *carry, &sum);
    return *carry = first + second, sum;
}
static inline word by_wide(word a, word b, word *borrow) {
    unsigned __int128 whole = (unsigned __int128)a - b - *borrow;
    return *borrow = whole >> 64 & 1, whole;
}

// emit: -O2 -S
// check: sum:
// check-not: set
// check-count-3: adc
// check-not: set
// check: ret
__attribute__((noinline)) void sum(word *restrict to, word *a, word *b) {
    word carry = 0;
    for (int i = 0; i < 4; i++) to[i] = by_builtins(a[i], b[i], &carry);
}

// check: difference:
// check-count-3: sbb
// check: ret
__attribute__((noinline)) void difference(word *restrict to, word *a, word *b) {
    word borrow = 0;
    for (int i = 0; i < 4; i++) to[i] = by_wide(a[i], b[i], &borrow);
}

// check: three_terms:
// check-count-3: adox
// check: ret
__attribute__((noinline, target("adx"))) void three_terms(word *restrict to, word *a, word *b) {
    unsigned char one = 0, other = 0;
    for (int i = 0; i < 3; i++) {
        word part;
        one = __builtin_ia32_addcarryx_u64(one, a[i], b[i], &part);
        other = __builtin_ia32_addcarryx_u64(other, part, b[i], &to[i]);
    }
}

int main(void) {
    word a[4] = {-1, -1, 5, 0}, b[4] = {1, 0, -1, 7}, c[4], d[4];
    sum(c, a, b), difference(d, c, b);
    if (c[0] || c[1] || c[2] != 5 || c[3] != 8 || __builtin_memcmp(a, d, sizeof a)) return 1;
    if (!__builtin_cpu_supports("avx512f")) return 0;
    sum(d, c, b), three_terms(c, a, b);
    return __builtin_memcmp(c, d, 3 * sizeof *c) != 0;
}
