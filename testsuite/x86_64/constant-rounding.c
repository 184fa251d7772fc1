// #pragma STDC FENV_ROUND rounds constants and operations its own way, and leaves the dynamic mode to other code.
// flags: -lm
// run:
#include <assert.h>
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static volatile double one = 1, three = 3;
static double third(void) { return one / three; }

#pragma STDC FENV_ROUND FE_DOWNWARD
static const double tenth_below = 0.1, third_below = 1.0 / 3;
static const float large_below = 16777219;
static long double long_below(void) { return (long double)one / three; }
static _Float128 quad_below(void) { return (_Float128)one / three; }
#pragma STDC FENV_ROUND FE_DYNAMIC

int main(void) {
  double above, root;
  char text[8];
  {
#pragma STDC FENV_ROUND FE_UPWARD
    above = one / three;
    root = sqrt(three);
    assert(1.0 / 3 == above && 0.1 > tenth_below && third() == third_below && fegetround() == FE_TONEAREST);
    assert((long double)one / three > long_below() && (_Float128)one / three > quad_below());
    assert(({
#pragma STDC FENV_ROUND FE_TOWARDZERO
             one / three;
           }) < one / three);
    sprintf(text, "%.1f", 0.11);
  }
  assert(above == nextafter(third_below, 1) && one / three == third_below && root > sqrt(three));
  assert(large_below == 16777218 && !strcmp(text, "0.2") && fetestexcept(FE_INEXACT));
}
