// What `__builtin_constant_p` finds constant at once, and what after inlining.
int unknown;
_Static_assert(__builtin_constant_p(unknown && 0) && __builtin_constant_p(unknown || 1 ? 2 : unknown), "settled");
_Static_assert(!__builtin_constant_p(unknown && 1) && !__builtin_constant_p(unknown++ && 0), "open");

static inline __attribute__((always_inline)) int is_known(int a, int b) {
    return __builtin_constant_p(a > 0 && b / 4 < 9 ? a : b % 3);
}

struct pair { int whole; double part; };
static inline __attribute__((always_inline)) int are_known(struct pair pair, void *pointer) {
    return __builtin_constant_p(__builtin_clz(pair.whole)) && __builtin_constant_p(pair.part) && __builtin_constant_p(!pointer);
}
static inline int twice(int number) { return 2 * number; }

int main(void) {
#ifdef __OPTIMIZE__
    if (!is_known(1, 2) || !is_known(twice(1) + twice(2), 0) || !are_known((struct pair){1, 0.5}, 0)) return 1;
#endif
    return is_known(unknown, *(volatile int *)&unknown);
}
