// Calls of <math.h> on constants are constants, and correctly rounded. Nothing here needs the library.
#include <assert.h>
#include <math.h>

static const double two = 2;
static const double values[] = {
    sqrt(two), cbrt(-27.0), exp(1.0), log(10.0), log2(8.0), log10(1000.0), pow(2.0, 10.0), pow(-1.5, 3.0),
    sin(M_PI), cos(1.0), atan2(1.0, -1.0), tanh(0.5), hypot(3.0, 4.0), fmod(7.5, 2.0), ldexp(3.0, 4), ceil(-2.5),
};
static const double expected[] = {
    M_SQRT2, -3, M_E, M_LN10, 3, 3, 1024, -3.375,
    0x1.1a62633145c07p-53, 0x1.14a280fb5068cp-1, 0x1.2d97c7f3321d2p+1, 0x1.d9353d7568af3p-2, 5, 1.5, 48, -2,
};
static const float single = sqrtf(2);
static const long double extended = acosl(-1);
static char buffer[lround(2.5)];

int main(void) {
  for (unsigned i = 0; i < sizeof values / sizeof *values; i++) assert(values[i] == expected[i]);
  assert(single == 0x1.6a09e6p0f && extended == 3.14159265358979323846264338L && sizeof buffer == 3);
}
