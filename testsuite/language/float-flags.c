// What flags, attributes and the standard's pragmas allow is written on each floating-point operation.
// emit: --emit=ir
// check: fmul contract f64
// check: fcmp lt signaling
int plain(double x) { return x * x < x; }
// check: fcmp lt pred
int quiet(double x) { return __builtin_isless(x, 1); }
// check: fmul notrap finite nsz reassoc recip contract f64
__attribute__((optimize("fast-math"))) double fast(double x) { return x * x; }
// check: fmul strict f64
double strict(double x) {
#pragma STDC FENV_ACCESS ON
  return x * x;
}
// check: fmul f64
#pragma STDC FP_CONTRACT OFF
double unfused(double x) { return x * x; }
// check: @textbook
// check-not: __divdc3
// check: return
#pragma STDC CX_LIMITED_RANGE ON
_Complex double textbook(_Complex double a, _Complex double b) { return a / b; }
