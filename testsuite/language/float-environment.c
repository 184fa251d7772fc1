// Constants raise the exceptions and obey the rounding mode that the same operations would at run time.
// flags: -lm
#include <assert.h>
#include <fenv.h>
#include <math.h>
static volatile double sink, nan_value = NAN;
static volatile _Float128 wide_nan = NAN;
#define RAISED(value) (feclearexcept(FE_ALL_EXCEPT), sink = (value), fetestexcept(FE_ALL_EXCEPT & ~FE_INEXACT))

static double third(void) {
#pragma STDC FENV_ACCESS ON
  return 1.0 / 3;
}
__attribute__((optimize("rounding-math"))) static float tenth(void) { return 0.1; }

int main(void) {
  static const double infinite = 1.0 / 0.0;
  assert(RAISED(infinite) == 0 && RAISED(1.0 / 0.0) == FE_DIVBYZERO && RAISED(0.0 / 0.0) == FE_INVALID);
  assert(RAISED(0x1p1000 * 0x1p1000) == FE_OVERFLOW && RAISED(0x1p-1000 * 0x1p-1000) == FE_UNDERFLOW);
  assert(RAISED(nan_value < 1) == FE_INVALID && RAISED(wide_nan < 1) == FE_INVALID);
  assert(RAISED(isless(nan_value, 1) + isgreaterequal(wide_nan, 1) + isinf(nan_value) + (nan_value == 1)) == 0);
  fesetround(FE_DOWNWARD);
  volatile double low = third(), low_tenth = tenth();
  fesetround(FE_UPWARD);
  assert(low < third() && low_tenth < tenth());
}
