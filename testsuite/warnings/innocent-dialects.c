/* Forms on which gcc and clang are silent even when they are pedantic. */
#if 0
// compile: -std=c89 -pedantic -Wc++-compat
#endif
#include <stddef.h>
typedef __SIZE_TYPE__ size_t;

enum status { FINE, FULL };
void release(void);
enum status fail(void) { return release(), FULL; }
