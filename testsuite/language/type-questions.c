// `__builtin_has_attribute`, `__builtin_tgmath`, and `_Generic` on a type.
// compile:
#define HAS __builtin_has_attribute
#define TRUE(...) _Static_assert(__VA_ARGS__, "")

struct __attribute__((packed)) tight { char c; int wide __attribute__((aligned(8))); } tight;
int placed __attribute__((section("s"), weak, aligned(16))), plain;
void *take(void *, int) __attribute__((alloc_size(2), nonnull(1), __cold__));
TRUE(HAS(struct tight, packed) && !HAS(int, packed) && HAS(tight.wide, aligned(8)) && !HAS(tight.c, aligned));
TRUE(HAS(placed, section("s")) && !HAS(placed, section("t")) && HAS(placed, weak) && !HAS(plain, weak));
TRUE(HAS(placed, aligned) && !HAS(placed, aligned(8)) && HAS(take, cold) && HAS(take, alloc_size(2)));
TRUE(HAS(take, nonnull(1)) && !HAS(take, nonnull(2)) && !HAS(take, noreturn));

char (*single(float, int))[1], (*twice(double, int))[2], (*complex(_Complex double, int))[3];
#define PICKED(x) sizeof *__builtin_tgmath(single, twice, complex, x, 1.0L)
TRUE(PICKED(1.0f) == 1 && PICKED(1) == 2 && PICKED(1.0) == 2 && PICKED(1.0i) == 3);

TRUE(_Generic(const int, int: 0, const int: 1) && _Generic(int[2], int *: 0, int[2]: 1));
