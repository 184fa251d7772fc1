// The pragmas before a loop go to that loop alone.
// emit: --emit=ir
#define COPIES 2 * 2
void use(int);

void loops(int n) {
  // check: unroll 4
#pragma GCC unroll COPIES
  do
    // check-not: unroll
    for (int i = 0; i < n; i++) use(i);
  while (--n);
  // check: independent{{.*}}scalar
#pragma GCC ivdep
#pragma GCC novector
  while (n++ < 9) use(n);
}
