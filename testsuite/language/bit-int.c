// `_BitInt`, `__int128` and checked arithmetic.
// flags: -std=c23
#include <assert.h>
#include <limits.h>
#include <stdarg.h>
#include <stdckdint.h>

typedef unsigned _BitInt(100) u100;
typedef _BitInt(37) s37;
static_assert(sizeof(u100) == 16 && alignof(u100) == 8 && sizeof(s37) == 8 && BITINT_MAXWIDTH == 65535);
struct fields { _BitInt(9) low : 5; u100 high : 90; };

[[gnu::noinline]] static u100 second(...) {
  va_list list;
  va_start(list);
  assert(va_arg(list, _BitInt(5)) == -3);
  return va_arg(list, u100);
}

int main() {
  volatile u100 top = (u100)1 << 99;
  volatile s37 small = -5;
  assert(top * 2 == 0 && top + top - 1 == (u100)-1 && ~top == top - 1 && top / 3 * 3 + top % 3 == top);
  assert((double)top == 0x1p99 && (u100)0x1p98 == top >> 1 && (u100)small == -(u100)5 && (s37)(top - 1) == -1);
  assert(small >> 1 == -3 && small / 2 == -2 && (unsigned _BitInt(37))small == (1ull << 37) - 5);
  assert(second((_BitInt(5))-3, top) == top && 633825300114114700748351602688uwb == top);
  struct fields fields = {-16, top - 1};
  assert(fields.low == -16 && fields.high == (top >> 9) - 1 && ++fields.high == 0);
  switch (top) { case (u100)1 << 99: break; default: assert(0); }

  volatile __int128 wide = -((__int128)1 << 100);
  assert(wide / 7 * 7 + wide % 7 == wide && wide >> 100 == -1 && (float)wide == -0x1p100f && wide < 0);
  assert((long double)(unsigned __int128)wide > 0x1p127L && (__int128)-0x1p100L == wide);

  volatile int largest = INT_MAX;
  int narrow; unsigned char byte; unsigned long natural; __int128 product;
  assert(ckd_add(&narrow, largest, 1) && narrow == INT_MIN && !ckd_add(&natural, largest, 1));
  assert(ckd_sub(&natural, 0, largest) && !ckd_sub(&byte, largest, INT_MAX - 255) && byte == 255);
  assert(ckd_mul(&product, wide, largest) && !ckd_mul(&product, wide, -4) && product == -4 * wide);
}
