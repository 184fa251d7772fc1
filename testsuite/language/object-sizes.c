// What __builtin_object_size knows once the optimiser has run.
// run: -O1
// run: -O2
#include <assert.h>
#include <stdlib.h>

struct row { char first[4], last[4]; };

__attribute__((noinline)) static void members(struct row *row) {
  assert(__builtin_object_size(row->first + 1, 1) == 3 && __builtin_object_size(row->last, 1) == -1);
}

int main(void) {
  char *block = malloc(10), *zeros = calloc(3, 4);
  assert(__builtin_object_size(block + 2, 0) == 8 && __builtin_object_size(zeros, 2) == 12);
  members((struct row *)zeros);
}
