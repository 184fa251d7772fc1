/* The exact functions of math.h for `float`. */
#define WIDTH 32
#include "exact.h"
