// emit: -O2 --emit=ir
// tests-pass: polish

// The index is extended first, so that its factor can become the scale of an address.
// check: sext i64 p1
// check-next: shl
char doubled(const char *p, int i) { return p[i * 2]; }
