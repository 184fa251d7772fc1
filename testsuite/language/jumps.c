// Labels as values, case ranges, and jumps into and out of odd places.
#include <assert.h>

static int interpret(const unsigned char *code) {
  static const int offsets[] = {&&add - &&add, &&twice - &&add, &&stop - &&add};
  static void *const addresses[] = {&&add, &&twice, &&stop};
  int value = 0;
  goto *addresses[*code++];
add:
  value += *code++;
  goto *(&&add + offsets[*code++]);
twice:
  value *= 2;
  goto *addresses[*code++];
stop:
  return value;
}

static int classify(long long c) {
  switch (c) {
  case 'a' ... 'z': return 1;
  case -0x7fffffffffffffff - 1 ... -1: return 2;
  case 1000 ... 1LL << 40: return 3;
  }
  return 0;
}

static int duff(int count) {
  int done = 0, rounds = (count + 3) / 4;
  switch (count % 4) {
    int skipped;
  case 0: do { done++;
  case 3: done++;
  case 2: done++;
  case 1: skipped = 1, done += skipped;
    } while (--rounds > 0);
  }
  return done;
}

#define FIND(list, wanted) ({ __label__ found; int at; \
  for (at = 0; list[at]; at++) if (list[at] == (wanted)) goto found; \
  at = -1; found: at; })

int main(void) {
  assert(interpret((unsigned char[]){0, 3, 1, 0, 4, 2}) == 10);
  assert(classify('q') == 1 && classify(-9) == 2 && classify(1LL << 39) == 3 && classify(999) == 0);
  assert(duff(7) == 7 && duff(8) == 8 && FIND("abc", 'c') == 2 && FIND("abc", 'd') == -1);
  int n = 0;
  goto inside;
  if (0) { inside: n++; }
  while (0) { again: n++; }
  if (n == 1) goto again;
  for (int i = 0; i < 4; i++) n += ({ if (i == 1) continue; if (i == 3) break; 10; });
  assert(n == 22);
}
