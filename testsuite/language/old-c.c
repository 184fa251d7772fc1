// C as it was written before prototypes.
// run: -std=c89 -w
// run: -std=gnu89 -w
// run: -w
#include <assert.h>
#include <stdarg.h>

static counter = 2;
extern later();
char *strchr();

twice(n) { return 2 * n; }
double mean(a, b, scale) float a, b; register short scale; { return (a + b) / 2 * scale; }
int (*chooser(which))() { return which ? twice : later; }
static sum(count, values) int values[]; { auto total = 0; while (count--) total += *values++; return total; }
int promised(char, float);
int promised(c, f) char c; float f; { return c + (int)f; }
struct old { unsigned flag : 1; const untyped; };

main()
{
  static values[] = {1, 2, 3};
  register i = 4;
  int restrict_is_a_name = 1;
  assert(twice(counter) == 4 && mean(1.0, 2.0, 2) == 3 && chooser(1)(5) == 10 && chooser(0)() == 9);
  assert(sum(3, values) == 6 && undeclared(i) == 5 && promised(1, 2.5) == 3 && restrict_is_a_name);
  assert(*strchr("old", 'l') == 'l' && sizeof(struct old) == 8);
#if defined __STRICT_ANSI__
  assert(8 //**/ 2
         == 4);
  assert(sizeof "??=" == 2);
#endif
  return 0;
}

later() { return 9; }
undeclared(n) { return n + 1; }
