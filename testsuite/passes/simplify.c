// The early algebra shows the inliner how small a function really is.
// opt: --passes=ssa,simplify,dce
// tests-pass: simplify
// check-not: mul
// check: return p0
int same(int x) { return (x + 3) * 1 - 3; }
