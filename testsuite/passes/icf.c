// emit: -O2 --emit=ir
// tests-pass: icf
// check-count-3: mul
// check: function @use
#define FUNCTION(name) static __attribute__((noinline)) int name(int *p) { return p[0] * p[1] + 3; }
FUNCTION(first)
FUNCTION(folded)
FUNCTION(pointed_to)
__attribute__((no_icf, noclone)) FUNCTION(unique)
int (*kept)(int *) = pointed_to;
int use(int *p, int *q) { return first(p) - folded(q) + unique(p); }
