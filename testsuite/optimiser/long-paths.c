// A path that has passed many tests is not cold: tiny functions are inlined there, and it runs straight through.
// emit: -O2 -S
// check: checked:
// check-not: call
// check-not: jmp
// check: $11,
// check-not: call
static inline void retain(long *count) { ++*count; }

#define CHECK(n) if (p[n] != n + 1) return n; retain(&p[n + 20]);
int checked(long *p) {
    CHECK(0) CHECK(1) CHECK(2) CHECK(3) CHECK(4) CHECK(5) CHECK(6) CHECK(7) CHECK(8) CHECK(9) CHECK(10) CHECK(11)
    return -1;
}
