// The `error` and `warning` attributes speak of the calls that are left after optimisation.
// compile: -O2 -c
void refused(void) __attribute__((error("too small")));
void doubtful(void) __attribute__((warning("think again")));

static inline void check(int size) { if (size < 4) refused(); }
void fine(void) { check(8); }
void wrong(int n) {
  if (n) doubtful(); // warning: think again
  refused();         // error: call to 'refused' declared with attribute error: too small
}
