// The tests for overflow have no vector form, so a loop with one must stay scalar.
// run: -O2
// run: -O3 -march=native
enum { COUNT = 64 };
int left[COUNT], right[COUNT], results[COUNT];

#define SATURATING(name, builtin, type) \
    __attribute__((noinline)) void name(void) { \
        for (int i = 0; i < COUNT; i++) { \
            type exact; \
            results[i] = builtin((type)left[i], (type)right[i], &exact) ? -1 : exact; \
        } \
    }
SATURATING(sums, __builtin_add_overflow, int)
SATURATING(differences, __builtin_sub_overflow, int)
SATURATING(products, __builtin_mul_overflow, unsigned)

int main(void) {
    for (int i = 0; i < COUNT; i++) left[i] = __INT_MAX__ - 9, right[i] = i - 32;
    sums();
    if (results[41] != __INT_MAX__ || results[42] != -1) return 1;
    differences();
    if (results[23] != __INT_MAX__ || results[22] != -1) return 2;
    products();
    return results[33] != __INT_MAX__ - 9 || results[35] != -1;
}
