// `__builtin_setjmp` and `__builtin_longjmp` share their buffer with gcc's.
// with-gcc: inputs/jumper.c
#include <assert.h>
void jump_back(void **);
int catch_jump(void (*)(void **));

static void own_jump(void **buffer) { __builtin_longjmp(buffer, 1); }

__attribute__((noinline)) static double catch(void (*jump)(void **), int kept, double scale) {
  void *buffer[5];
  _Alignas(64) volatile int rounds = 0;
  volatile char room[kept];
  room[0] = 1;
  if (__builtin_setjmp(buffer) == 0 || rounds < 3) rounds++, jump(buffer);
  return (rounds + kept + room[0]) * scale;
}

int main(int count, char **words) {
  assert(catch(jump_back, count + 5, 0.5) == 5 && catch(own_jump, count + 7, 2) == 24);
  assert(catch_jump(own_jump) == count);
}
