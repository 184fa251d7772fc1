// Corners of the ABI, against a callee that gcc compiled.
// with-gcc: inputs/callee.c
#include <assert.h>

#include "inputs/passed.h"

int main(void) {
  // The padding has no value, and whatever the register held must not reach the next member.
  __asm__ volatile("mov $-1, %%edi; mov %%edi, %%eax" ::: "rdi", "rax");
  struct partial partial;
  partial.bits = 7;
  partial.flag = 1;
  assert(takes_partial(partial));
  assert(takes_nested((union nested){.halves = {{1.5}, {2.5}}}));
  assert(packed_size() == sizeof(struct squeezed) * 100 + _Alignof(struct squeezed));
}
