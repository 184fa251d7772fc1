// `%z` gives the suffix of an operand's size, in memory too.
#include <assert.h>
int main(void) {
  struct { short first, second; } pair = {-1, 7};
  __asm__("inc%z0 %0" : "+m"(pair.first));
  assert(pair.first == 0 && pair.second == 7);
}
