// emit: -O2 --emit=ir
// tests-pass: mod-ref
static int hidden;
int shown;
__attribute__((noinline)) void scale(float *p, int n) { while (n--) p[n] *= 2; }
__attribute__((noinline)) void fill(char *p, int n) { while (n--) p[n] ^= 1; }
void unknown(void);

// The callee writes only floats.
// check: function @by_type
// check: return 1
int by_type(float *p, int n) { shown = 1; scale(p, n); return shown; }

// No pointer leads to the static.
// check: function @by_name
// check: return 2
int by_name(char *p, int n) { hidden = 2; fill(p, n); return hidden; }

// The buffer was only lent.
// check: function @lent
// check: return 3
int lent(int n) { char buffer[64] = {0}; fill(buffer, n); buffer[0] = 3; unknown(); return buffer[0]; }
