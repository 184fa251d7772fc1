// Vectors of thousands of lanes are worked on in loops.
// targets: x86_64-linux-gnu st231-elf
#include <assert.h>
enum { lanes = 4096 };
typedef short shorts __attribute__((vector_size(2 * lanes)));
typedef float floats __attribute__((vector_size(4 * lanes)));
static shorts a, mask;

int main(void) {
  for (int i = 0; i < lanes; i++) a[i] = i, mask[i] = 3 * i;
  shorts b = {1, 2}, sum = -(a + b) / 2 + (a < 5), picked = __builtin_shuffle(a, b, mask);
  floats real = __builtin_convertvector(a, floats) * 0.5f;
  for (int i = 0; i < lanes; i++) {
    int pick = 3 * i % (2 * lanes);
    assert(sum[i] == -(i + b[i]) / 2 - (i < 5) && real[i] == i / 2.0f);
    assert(picked[i] == (pick < lanes ? pick : b[pick - lanes]));
  }
}
