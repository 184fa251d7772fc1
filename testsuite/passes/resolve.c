// emit: -O0 --emit=ir
// tests-pass: resolve

// A parameter is no constant, and the question is gone before the back end.
// check: @asked(
// check-not: call
// check: return {{(i32 )?}}0
int asked(int x) { return __builtin_constant_p(x); }
