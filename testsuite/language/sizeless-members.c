// Records with arrays of length zero and bit-fields of width zero travel as gcc sends them.
// with-gcc: inputs/sizeless.c
#include <assert.h>
#include "inputs/sizeless.h"

int main(void) {
#define CHECK(name, ...) assert(twice_##name((name){.x = 2.5f}).x == 5);
  RECORDS(CHECK)
  int last = 0;
  after_padding(&last, 0, 0, 0, 0, 0, (struct padding){}, 7);
  assert(last == 7);
}
