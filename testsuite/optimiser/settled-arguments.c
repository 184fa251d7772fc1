// A table whose address only went to one local function is a constant once that function names it itself.
// emit: -O2 --emit=ir
// check: @sides {{.*}} = constant
static int sides[4] = {6, 7, 8, 9};
__attribute__((noinline)) static int area(const int *lengths, int which) { return lengths[which] * lengths[3]; }
int twice(int which) { return area(sides, which) * area(sides, 1); }

// A comparison does not see the sign of a zero.
// check: function @is_small(
// check-not: select
// check: fabs
int is_small(double x) { return (x < 0 ? -x : x) < 1e-9; }
