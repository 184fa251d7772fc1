/* Computes on _Float16, and prints the bits of the results. The other compiler's build gives `scaled` and `swapped`. */
#include <float.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct three { _Float16 a, b, c; };
typedef _Float16 eight __attribute__((vector_size(16)));

#ifdef CALLEES
_Float16 scaled(int by, _Float16 a, double b, ...) {
    va_list list;
    va_start(list, b);
    return a * (_Float16)(by + b + va_arg(list, _Float16));
}
struct three swapped(struct three t, eight v) { return (struct three){t.c, v[7], t.a}; }
#else
_Float16 scaled(int, _Float16, double, ...);
struct three swapped(struct three, eight);

static void show(_Float16 value) {
    unsigned short bits;
    memcpy(&bits, &value, sizeof bits);
    printf(" %04x", value != value ? 0xffff : bits);
}

int main(void) {
    static volatile _Float16 values[] = {0, -0.0, 1, 0.1f16, -2.5, 1000.5, __FLT16_MAX__, __FLT16_DENORM_MIN__, __builtin_inff()};
    for (int i = 0; i < 9; i++)
        for (int j = 0; j < 9; j++) {
            _Float16 a = values[i], b = values[j], c = a;
            show(a + b), show(a - b), show(a * b), show(a / b), show(-a), show(c += b), show(++c);
            printf(" %d%d%d%d", a < b, a == b, !a, __builtin_isgreater(a, b));
            printf(" %d%d%d", !!__builtin_isinf(a), !!__builtin_signbit(a), !!__builtin_isnormal(a));
            printf(" %a %La %d\n", (double)a, (long double)b, i < 8 ? (int)a : 0);
            show(i * 4099), show(1.0 + 0x1p-11 + j * 0x1p-40), show(j / 3.0f), show(i / 7.0L);
            eight v = {a, b, 1, 2, 3, 4, 5, b};
            struct three t = swapped((struct three){a, 1, b}, v + v);
            show(t.a), show(t.b), show(t.c), show(scaled(2, a, 1, (_Float16)1));
        }
    printf("%zu %zu %d\n", sizeof(_Float16), _Alignof(_Float16), _Generic(1.0f16 + 1, _Float16: 1, default: 0));
}
#endif
