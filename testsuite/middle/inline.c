// emit: -O2 --emit=ir
// tests-pass: inline
// check-not: internal
void effect(int);

static inline __attribute__((always_inline)) void template(int mode, void (*action)(int)) {
    if (mode == 1)
        action(1);
    else
        effect(2);
}

static void twice(int x) { effect(x + x); }

// The dead arm is never copied, and the call through the pointer becomes direct and is inlined in turn.
// check: @instance(
// check-next: b0:
// check-next: call @effect(i32 2)
// check-next: return
void instance(void) { template(1, twice); }

static void once(int n) {
    for (int i = 0; i < n; i++)
        effect(i), effect(n), effect(i ^ n), effect(-i), effect(-n), effect(i * n), effect(i / n);
}

// check: @only_caller(
// check-not: @once
void only_caller(int n) { once(n); }

__attribute__((weak)) int replaceable(void) { return 1; }
__attribute__((noinline)) int kept(int x) { return x + 1; }

// check: @calls_stay(
// check: call i32 @replaceable
// check: call i32 @kept
int calls_stay(int x) { int first = replaceable(); return first + kept(x); }
