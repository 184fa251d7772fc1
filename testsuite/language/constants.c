// The evaluator agrees with the machine.
#include <assert.h>
#include <math.h>
#define AGREE(type, a, op, b) do { \
    static const __typeof__((type)(a) op (type)(b)) folded = (type)(a) op (type)(b); \
    volatile type x = (a), y = (b); \
    assert(folded == (x op y)); \
  } while (0)

int table[8];
struct record { char tag; int items[4]; } record;
const int seven = 7;
int *inside = &table[5] - 2, *member = record.items + 1;
long distance = &table[6] - &table[1], offset = (long)&((struct record *)0)->items[2];
int copied = seven * 2, letter = "abc"[1], is_there = table != 0;
const char *tail = "hello" + 3;
double overflowing = 1e308 * 10;

int main(void) {
  AGREE(int, -7, /, 2);
  AGREE(int, -7, %, 2);
  AGREE(int, -8, >>, 1);
  AGREE(unsigned, 1, -, 2);
  AGREE(unsigned, -1, >, 1);
  AGREE(unsigned __int128, -1, /, 3);
  AGREE(unsigned __int128, -1, >>, 100);
  AGREE(unsigned __int128, -1, >, 1);
  AGREE(float, 16777216, +, 1);
  AGREE(double, 0.1, *, 3);
  AGREE(long double, 1, /, 3);
  AGREE(_Float128, 1, /, 3);
  AGREE(double, NAN, !=, NAN);
  AGREE(_Complex double, 1 + 2i, *, 3 - 4i);
  AGREE(_Complex double, 4 + 2i, /, 1 + 1i);
  assert(inside == table + 3 && *member == 0 && member == &record.items[1]);
  assert(distance == 5 && offset == 12 && copied == 14 && letter == 'b' && is_there && *tail == 'l');
  assert(isinf(overflowing) && signbit(-0.0) && 0x1.8p1 == 3 && (int)-2.9 == -2 && (_Bool)0.1);
  _Static_assert(__builtin_clz(1) == 31 && __builtin_ffs(8) == 4 && __builtin_clrsb(-1) == 31, "");
  _Static_assert(__builtin_bswap32(0x11223344) == 0x44332211 && __builtin_parity(7), "");
  _Static_assert(__builtin_add_overflow_p(200, 100, (unsigned char)0) && !__builtin_mul_overflow_p(-8, 16, (signed char)0), "");
  _Static_assert(__builtin_object_size(&record.items[1], 0) == 12 && '\377' == -1 && 'ab' == 0x6162, "");
}
