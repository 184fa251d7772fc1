#pragma GCC diagnostic ignored "-Wpsabi"
#include "sizeless.h"
#define DEFINE(name, ...) name twice_##name(name value) { value.x *= 2; return value; }
RECORDS(DEFINE)
struct padding after_padding(int *out, int b, int c, int d, int e, int f, struct padding padding, int last) {
  *out = last;
  return padding;
}
