// Comparisons and conversions raise just the exceptions that C asks for.
// flags: -lm
#include <fenv.h>
#include <math.h>
#define KEEP __attribute__((noipa))
typedef double two __attribute__((vector_size(16)));
static int wrong;
#define RAISES(flags, call) (feclearexcept(FE_ALL_EXCEPT), call, wrong |= fetestexcept(FE_ALL_EXCEPT) != (flags))

#define COMPARISONS(T, name)                                            \
    KEEP int name##_less(T a, T b) { return a < b; }                    \
    KEEP int name##_equal(T a, T b) { return a == b; }                  \
    KEEP int name##_quiet(T a, T b) { return isgreaterequal(a, b); }    \
    KEEP T name##_least(T a, T b) { return a < b ? a : b; }             \
    KEEP T name##_quiet_least(T a, T b) { return isless(a, b) ? a : b; } \
    KEEP T name##_from(unsigned long n) { return n; }                   \
    KEEP unsigned long name##_to(T a) { return a; }                     \
    static void name(void) {                                            \
        RAISES(FE_INVALID, name##_less(NAN, 1));                        \
        RAISES(0, name##_equal(NAN, 1));                                \
        RAISES(0, name##_quiet(NAN, 1));                                \
        RAISES(FE_INVALID, name##_least(NAN, 1));                       \
        RAISES(0, name##_quiet_least(NAN, 1));                          \
        RAISES(0, wrong |= name##_from(3) != 3);                        \
        RAISES(0, wrong |= name##_from(3UL << 62) != 0x3p62);           \
        RAISES(0, wrong |= name##_to(3) != 3);                          \
        RAISES(0, wrong |= name##_to(0x3p62) != 3UL << 62);             \
    }
COMPARISONS(float, single)
COMPARISONS(double, twice)
COMPARISONS(long double, extended)

KEEP two lanes_less(two a, two b) { return (two)(a < b); }
KEEP void clamp(float *restrict to, float *restrict from) {
    for (int i = 0; i < 8; i++) to[i] = islessequal(from[i], 2.0f) ? from[i] : 5.0f;
}

int main(void) {
    single(), twice(), extended();
    RAISES(FE_INVALID, lanes_less((two){NAN, 1}, (two){1, 1}));
    float from[8] = {1, NAN, 2, 3}, to[8];
    RAISES(0, clamp(to, from));
    return wrong || to[0] != 1 || to[1] != 5 || to[2] != 2 || to[3] != 5;
}
