// Alias analysis, and the loads and stores that it lets go.
// emit: -O2 --emit=ir
// tests-pass: bytes dce dse gvn
#include <string.h>
void effect(void);

// check: @by_type(
// check: return 1
int by_type(int *a, float *b) { *a = 1; *b = 2; return *a; }

// check: @by_restrict(
// check: return 1
int by_restrict(int *restrict a, int *restrict b) { *a = 1; *b = 2; return *a; }

// check: @may_overlap(
// check: load
int may_overlap(int *a, char *b) { *a = 1; *b = 2; return *a; }

// check: @by_escape(
// check: return 7
int by_escape(int i) { int own[4]; own[i & 3] = 7; effect(); return own[i & 3]; }

// check: @overwritten(
// check-count-1: store
// check: return
void overwritten(int *p) { *p = 1; *p = 2; }

// check: @kept_volatile(
// check-count-2: store
// check: return
void kept_volatile(volatile int *p) { *p = 1; *p = 2; }

// check: @big_endian(
// check-next: b0:
// check-next: load i32
// check-next: bswap
unsigned big_endian(const unsigned char *p) { return (unsigned)p[0] << 24 | p[1] << 16 | p[2] << 8 | p[3]; }

// check: @cleared(
// check-count-1: store
// check: return
void cleared(long *p) { p[0] = 0; p[1] = 0; }

// check: @same(
// check-not: call
// check: @is_empty(
// check-not: call
// check: return
int same(const void *a, const void *b) { return memcmp(a, b, 13) == 0; }
int is_empty(const char *text) { return strlen(text) == 0; }
