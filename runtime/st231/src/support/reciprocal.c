/* What all division has in common. */
#include <signal.h>
#include <stdlib.h>

#include "reciprocal.h"

#define ONE(n) UINT32_MAX / (n + 1)
#define FOUR(n) ONE(n), ONE(n + 1), ONE(n + 2), ONE(n + 3)
#define SIXTEEN(n) FOUR(n), FOUR(n + 4), FOUR(n + 8), FOUR(n + 12)
#define SIXTY_FOUR(n) SIXTEEN(n), SIXTEEN(n + 16), SIXTEEN(n + 32), SIXTEEN(n + 48)

const uint32_t __reciprocals[256] = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128), SIXTY_FOUR(192)};

void __divided_by_zero(void) {
    raise(SIGFPE);
    abort();
}
