// Code that a constant rules out is dropped at every level, so it may call what is not defined.
// targets: x86_64-linux-gnu st231-elf
#include <assert.h>
void undefined(void);
int object;

int main(int count, char **words) {
  int steps = 0;
  switch (sizeof(short)) {
  case 1: undefined();
  case 2: steps++;
  case 3 ... 900: steps++; break;
  default: undefined();
  }
  switch (steps++, -1u) {
  case 0: undefined();
  case 5 ... -1u: steps++;
  }
  switch (7) { case 8: undefined(); }
  if (steps++ & 0) undefined();
  if (!(count | 1) || !&object || (unsigned)count < 0) undefined();
  if (({ steps++; 0; })) undefined();
  assert(steps == 6);
}
