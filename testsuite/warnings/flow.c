// flags: -Wall -Wextra
#include <assert.h>
#include <stdlib.h>
enum side { left, right };
int next(void);

int sometimes(int n) {
  if (n) return 1;
} // warning: can reach the end of 'sometimes'
int breaks(void) {
  for (;;) if (next()) break;
} // warning: can reach the end

int forever(void) { while (1) if (next()) return 1; }
int dies(int n) { if (n) return 1; abort(); }
int asserts(int n) { if (n) return 1; assert(!"unreachable"); }
int once(void) { do { return 1; } while (0); }
int covered(enum side side) { switch (side) { case left: return 1; case right: return 2; } }

int unassigned(int n) {
  int plain, sum, never, later, through_pointer, *p = &through_pointer;
  n += plain;                              // warning: 'plain' is used before
  for (int i = 0; i < n; i++) sum += i;    // warning: 'sum' is used before
  for (int i = 0; i < n; i++) {
    if (i > 0) n -= later;
    if (i > 1) n -= never;                 // warning: 'never' is used before
    later = i;
  }
  *p = 1;
  return n + through_pointer;
}

int cases(int n) {
  switch (n) {
  case 0:
  case 1: n++; // warning: to the next case
  case 2: n++; /* Falls through. */
  case 3: n++; __attribute__((fallthrough));
  case 4: exit(n);
  case 5: n++;
  default: break;
  }
  return n;
}
