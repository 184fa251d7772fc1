// Static functions, each called once by the next, so that all are inlined into one.
// grows: 50
int g(int), f0(int);
static int f$next(int x) { return f$i(g(x) + $i) ^ x; }
int f(int x) { return f$size(x); }
