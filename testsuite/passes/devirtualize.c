// emit: -O2 --emit=ir
// tests-pass: devirtualize
// check-not: call
static int twice(int x) { return 2 * x; }
static struct { int (*apply)(int); } operations = {twice};
int use(int x) { return operations.apply(x); }
