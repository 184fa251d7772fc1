// Small functions in one cycle of calls.
// grows: 30
static int f$i(int);
int f$size(int);
static int f$i(int x) { return x > $i ? f$next(x - 1) + f$far(x / 2) : x; }
int f(int x) { return f0(x); }
