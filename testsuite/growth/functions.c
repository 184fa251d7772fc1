// Small functions, each of which calls the one before.
// grows: 40
int f0(int);
int f$next(int x) { return x > $i ? f$i(x - 1) * 3 : x; }
