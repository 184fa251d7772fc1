#include "microsoft.h"
#define THEIRS(name, type, part) \
  TWICE(their_##name, type, part) \
  type relay_##name(MS type (*f)(int, type, double, int, type), type v) { return f(1, v, 2, 1, v); }
TYPES(THEIRS)
