/* Runs two builds of the functions of intrinsics.py on random and extreme operands, and names those that differ. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "intrinsics.h"

extern const struct test ours[], theirs[];

#define PICK(choices) choices[rand() % (sizeof choices / sizeof *choices)]
#define FILL(type, value) \
  for (type *lane = (type *)in; lane < (type *)(in + IN_BYTES); lane++) *lane = (value)

static void fill(char *in, int kind) {
  static const unsigned char bytes[] = {0, 0, 1, 0x7f, 0x80, 0xff, 0xff};
  static const double reals[] = {0, -0.0, 1, -1, 0.5, 2.5, -1.5, 1e-40, 3e9, -3e9, 1e19, 65520, INFINITY, -INFINITY, NAN};
  switch (kind) {
  case 0: FILL(char, rand()); break;
  case 1: FILL(char, PICK(bytes)); break;
  case 2: FILL(float, (rand() - RAND_MAX / 2) / 7e5); break;
  case 3: FILL(double, (rand() - RAND_MAX / 2) / 7e5); break;
  case 4: FILL(float, PICK(reals)); break;
  case 5: FILL(double, PICK(reals)); break;
  case 6: FILL(long, rand() % 70); break;
  case 7: FILL(int, rand() % 36); break;
  case 8: FILL(short, rand() % 18); break;
  default: FILL(long, -(rand() % 8 > 0) * (kind % 2));
  }
  /* A mask is the start of its operand. */
  for (int at = 0; kind >= 2 && kind < 9 && at < 512; at += 64) in[at] ^= rand() % 2 ? rand() : 0;
  for (int lane = 0; lane < 16; lane++) ((int *)(in + INDICES32))[lane] = rand() % 24 - 4;
  for (int lane = 0; lane < 8; lane++) ((long *)(in + INDICES64))[lane] = rand() % 24 - 4;
}

static void run(const struct test *test, const char *in, char *out) {
  memcpy(out, in + 64, OUT_BYTES);
  test->run(in, out);
  __asm__ volatile("emms");
  for (int at = 0; test->float_size && at < 64; at += test->float_size)
    if (test->float_size == 4 ? isnan(*(float *)(out + at)) : isnan(*(double *)(out + at)))
      memset(out + at, 0xff, test->float_size);
}

int main(void) {
  static _Alignas(64) char in[110][IN_BYTES], our_out[OUT_BYTES], their_out[OUT_BYTES];
  int count = 0, wrong = 0;
  for (int round = 0; round < 110; round++) fill(in[round], round % 11);
  for (; ours[count].name; count++)
    for (int round = 0; round < 110 && ours[count].size; round++) {
      run(&ours[count], in[round], our_out);
      run(&theirs[count], in[round], their_out);
      if (memcmp(our_out, their_out, ours[count].size)) {
        printf("%s differs on operands of kind %d\n", ours[count].name, round % 11);
        wrong++;
        break;
      }
    }
  printf("%d intrinsics, %d wrong\n", count, wrong);
  return wrong || !count;
}
