// Functions with the `ms_abi` attribute call gcc's, and are called by them.
// with-gcc: inputs/microsoft.c
#include <assert.h>
#include "inputs/microsoft.h"

#define OURS(name, type, part) \
  TWICE(our_##name, type, part) \
  extern typeof(our_##name) their_##name; \
  type relay_##name(type (MS *)(int, type, double, int, type), type);
TYPES(OURS)

int main(void) {
#define CHECK(name, type, part) { \
    type three = {3}, v = their_##name(1, three, 2, 1, three); \
    assert(part == 6 && (v = three, part == 3) && (v = relay_##name(our_##name, three), part == 6)); \
  }
  TYPES(CHECK)
}
