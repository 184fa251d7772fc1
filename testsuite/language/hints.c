// The attributes that guide the optimiser reach it.
// emit: --emit=ir
int reads(int) __attribute__((pure)), computes(int) __attribute__((const));
void stops(void) __attribute__((noreturn));
[[_Noreturn]] void also_stops(void);

// check: @first{{.*}} always_inline cold flatten
// check: @computes{{.*}} no_write no_read
// check: @reads{{.*}} no_write
// check: @stops() no_return
__attribute__((always_inline, cold, flatten)) void first(int x) { if (reads(computes(x))) stops(); }
// check: @second{{.*}} no_inline no_ipa hot
// check: @also_stops() no_return
__attribute__((noipa, hot)) void second(void) { also_stops(); }
// check: @third{{.*}} no_inline
__attribute__((noinline)) void third(void) {}
