/* The exact functions of math.h for `double`. */
#define WIDTH 64
#include "exact.h"
