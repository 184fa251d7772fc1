/* The elementary functions. No two libraries agree on every last bit, so this prints the results themselves,
 * after a tilde, and they may differ by a few units in the last place. */
#include <math.h>

#include "random.h"

static void show(const char *name, double x, double y, double result) {
    printf("%s %016llx %016llx ~%llu\n", name, (unsigned long long)real_bits(x), (unsigned long long)real_bits(y),
           (unsigned long long)real_bits(result));
}

#define UNARY(function) show(#function, x, 0, function(x))
#define BINARY(function) show(#function, x, y, function(x, y))

static void all_functions(double x, double y) {
    UNARY(sin), UNARY(cos), UNARY(tan), UNARY(asin), UNARY(acos), UNARY(atan), BINARY(atan2);
    UNARY(sinh), UNARY(cosh), UNARY(tanh), UNARY(asinh), UNARY(acosh), UNARY(atanh);
    UNARY(exp), UNARY(exp2), UNARY(expm1), UNARY(log), UNARY(log2), UNARY(log10), UNARY(log1p);
    UNARY(cbrt), BINARY(hypot), BINARY(pow);
}

/* A quiet one: libraries differ on signalling NaNs. */
static double operand(void) {
    static const double special[] = {0, -0.0, 1, -1, 2, -3, 0.5, 10, M_PI, 710, -745, INFINITY, -INFINITY, NAN};
    if (random_below(4) == 0)
        return special[random_below(sizeof special / sizeof *special)];
    double value = random_double(), scale = ldexp(1, -58 - random_below(12));
    return isnan(value) ? NAN : random_below(2) ? value : (double)(int64_t)random_bits() * scale;
}

int main(int argc, char **argv) {
    for (int left = case_count(argc, argv) / 10; left > 0; left--) {
        double x = operand(), y = operand();
        all_functions(x, y);
    }
    volatile double ten = 10;
    printf("%.17g %.17g %.17g %.17g\n", pow(ten, 22), log10(ten * 100), log2(ten - 2), exp2(ten));
    return 0;
}
