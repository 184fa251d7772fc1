// The headers that are made of type-generic macros.
// flags: -lm
#include <assert.h>
#include <stdatomic.h>
#include <stdckdint.h>
#include <tgmath.h>

int main(void) {
    assert(sizeof sqrt(4.0f) == 4 && sizeof sqrt(4) == 8 && sizeof pow(2.0f, 2) == 8 && sizeof fma(1, 2.0L, 3) == 16);
    assert(fabs(3 + 4 * I) == 5 && cimag(sqrt(-4.0 + 0 * I)) == 2 && creal(7) == 7);

    atomic_int counter = ATOMIC_VAR_INIT(1);
    int expected = 0;
    assert(atomic_fetch_add(&counter, 2) == 1 && !atomic_compare_exchange_strong(&counter, &expected, 9));
    assert(expected == 3 && atomic_exchange(&counter, atomic_load(&counter) + 1) == 3 && counter == 4);
    atomic_flag flag = ATOMIC_FLAG_INIT;
    assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));

    signed char small;
    assert(ckd_add(&small, 100, 100) && !ckd_mul(&small, -8, 16) && small == -128);
}
