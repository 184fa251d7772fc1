// emit: -O2 --emit=ir
// tests-pass: specialize
// Each copy of the recursion has its comparison inlined.
// check: function @best.constprop
// check-not: call i32 v
// check: function @best.constprop
// check-not: call i32 v
// run:
static int best(const int *p, int n, int (*is_better)(int, int)) {
    if (n == 1) return *p;
    int left = best(p, n / 2, is_better), right = best(p + n / 2, n - n / 2, is_better);
    return is_better(left, right) ? left : right;
}
static int less(int a, int b) { return a < b; }
static int greater(int a, int b) { return a > b; }
int numbers[] = {4, 9, 2, 7, 5}, count = 5;
int main(void) { return best(numbers, count, greater) - best(numbers, count, less) != 7; }
