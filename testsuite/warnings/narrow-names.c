// Each of these warnings works without the group that it belongs to.
// flags: -Wshadow=compatible-local -Wlogical-not-parentheses -Wmissing-field-initializers -Wshift-negative-value
struct pair { int a, b; } zero = {0}, one = {1}; // warning: member 'b' has no initializer
int global;

int hides(int n, int m) {
  int global = !n == m; // warning: applies only to the left side
  {
    long m = global;
    int n = 1;          // warning: hides another
    return -1 << n + m; // warning: a negative value is shifted left
  }
}
