// What __builtin_object_size and __builtin_dynamic_object_size know once the optimiser has run.
// run: -O1
// run: -O2
#include <assert.h>
#include <stdlib.h>

struct row { char first[4], last[4]; };

// As the C library's checking wrappers are.
extern inline __attribute__((always_inline, gnu_inline)) size_t room(void *p) { return __builtin_object_size(p, 1); }

__attribute__((noinline)) static void members(struct row *row) {
  assert(__builtin_object_size(row->first + 1, 1) == 3 && __builtin_object_size(row->last, 1) == -1);
  assert(room(row->first) == 4 && room(row->last) == -1);
}

struct wide { long a, b; };
__attribute__((alloc_size(2, 3), noinline)) void *take(struct wide unused, int count, size_t each) { return calloc(count, each); }

int main(int count, char **words) {
  char *block = malloc(10), *zeros = calloc(3, 4), *taken = take((struct wide){}, 5, 6);
  assert(__builtin_object_size(block + 2, 0) == 8 && __builtin_object_size(zeros, 2) == 12);
  char *varying = malloc(count + 9);
  assert(__builtin_object_size(taken, 0) == 30 && __builtin_dynamic_object_size(varying + 3, 0) == 7);
  members((struct row *)zeros);
}
