// A message belongs to its declaration, not to others of the same symbol. `_FORTIFY_SOURCE` depends on that.
// compile: -O2 -D_FORTIFY_SOURCE=2 -c
// emit: -O2 -D_FORTIFY_SOURCE=2 -w -S
// check-not: marker
#include <stdio.h>
void doubtful(void) __asm__("plain") __attribute__((warning("think again")));
void plain(void);
void both(int n) {
    if (n) doubtful(); // warning: think again
    plain();
}
int checked(int n) {
    char line[9];
    return fread(line, 1, n, stdin) + !fgets(line, n, stdin);
}
