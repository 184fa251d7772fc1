// emit: -O2 --emit=ir
// tests-pass: statics arguments attributes
// check-not: unused
static int unused_table[4] = {1};
static int unused_function(void) { return unused_table[1]; }

// check: @never_written {{.*}} = constant
static int never_written[3] = {7, 8, 9};

// Both calls pass 3, and nothing reads the last parameter.
// check: function @scaled(i32) -> i32
__attribute__((noinline)) static int scaled(int index, int factor, int idle) {
    return never_written[index] * factor;
}

// The callee is found to be `const`, so one call is enough.
// check: @caller(
// check-count-1: call
// check: return
int caller(int index) { return scaled(index, 3, 0) + scaled(index, 3, 1); }
