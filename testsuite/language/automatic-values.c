// Variables without initialisers under -ftrivial-auto-var-init, and `__builtin_clear_padding`.
// run: -ftrivial-auto-var-init=zero -DBYTE=0
// run: -ftrivial-auto-var-init=pattern -DBYTE=0xfe
// emit: -ftrivial-auto-var-init=zero -DBYTE=0 --emit=ir
// check: @spared
// check-not: memfill
// check: return
#include <assert.h>
#include <string.h>

void spared(void) { char bytes[100] __attribute__((uninitialized)); }

struct gaps { char c; int bits : 3, : 4, more : 2; long double real; union { char c; short s; } u; };
__attribute__((noipa)) static unsigned char byte_at(void *p, int index) { return ((unsigned char *)p)[index]; }

int main(int count, char **words) {
  for (int round = 0; round < 2; round++) {
    unsigned char scalar, row[count + 2];
    struct gaps gaps;
    assert(scalar == BYTE && row[2] == BYTE && byte_at(&gaps, 0) == BYTE && byte_at(&gaps, 3) == 0);
    scalar = row[2] = gaps.c = 1;
  }
  static struct gaps many[100];
  static const unsigned char values[sizeof *many] = {255, 0x87, 1, [16 ... 25] = 255, [32 ... 33] = 255};
  memset(many, 255, sizeof many);
  __builtin_clear_padding(&many);
  assert(!memcmp(many, values, sizeof values) && !memcmp(many + 99, values, sizeof values));
}
