// Each operator of each vector type agrees with the same operator on its lanes.
#include <assert.h>

#define LANES(v) (int)(sizeof(v) / sizeof(v)[0])
#define AGREES(vector, lane) do { \
    __auto_type got = (vector); \
    for (int i = 0; i < LANES(got); i++) assert(got[i] == (__typeof__(got[0]))(lane)); \
  } while (0)
#define BINARY(op) AGREES(a op b, a[i] op b[i]); AGREES(a op 3, a[i] op 3)
#define COMPARE(op) AGREES(a op b, -(a[i] op b[i]))
#define ANY_LANES BINARY(+); BINARY(-); BINARY(*); BINARY(/); AGREES(-a, -a[i]); AGREES(2 - a, 2 - a[i]); \
  COMPARE(==); COMPARE(!=); COMPARE(<); COMPARE(<=); COMPARE(>); COMPARE(>=)
#define INTEGER_LANES ANY_LANES; BINARY(%); BINARY(&); BINARY(|); BINARY(^); BINARY(>>); AGREES(~a, ~a[i]); \
  AGREES(b << b, b[i] << b[i]); AGREES(b << seed, b[i] << seed); \
  AGREES(__builtin_shuffle(a, b), a[b[i] % LANES(a)])

static volatile int seed = 2;
#define TEST(name, lane, size, checks) \
  typedef lane name##_t __attribute__((vector_size(size))); \
  __attribute__((noinline)) static name##_t name##_sum(name##_t a, int gap, name##_t b) { a += b; return a; } \
  __attribute__((constructor)) static void name(void) { \
    name##_t a, b; \
    for (int i = 0; i < LANES(a); i++) a[i] = i % 3 ? seed - 9 * (i % 8) : seed + i % 5, b[i] = seed + i % 5; \
    checks; \
    AGREES(name##_sum(a, 0, b), a[i] + b[i]); \
  }
TEST(bytes, signed char, 16, INTEGER_LANES)
TEST(unsigned_bytes, unsigned char, 16, INTEGER_LANES)
TEST(shorts, short, 16, INTEGER_LANES)
TEST(unsigned_shorts, unsigned short, 16, INTEGER_LANES)
TEST(ints, int, 16, INTEGER_LANES)
TEST(unsigned_ints, unsigned, 16, INTEGER_LANES)
TEST(longs, long, 16, INTEGER_LANES)
TEST(unsigned_longs, unsigned long, 16, INTEGER_LANES)
TEST(floats, float, 16, ANY_LANES)
TEST(doubles, double, 16, ANY_LANES)
TEST(tiny, unsigned char, 4, INTEGER_LANES)
TEST(half, short, 8, INTEGER_LANES)
TEST(half_floats, float, 8, ANY_LANES)
TEST(long_ints, int, 32, INTEGER_LANES)
TEST(long_doubles, double, 64, ANY_LANES)

static const ints_t constant = {3, 5, 7, 9};

int main(void) {
  ints_t a = constant - seed;
  AGREES(__builtin_convertvector(a, floats_t) / 2, a[i] / 2.0);
  AGREES(__builtin_convertvector(-a, half_t), -a[i]);
  AGREES(__builtin_shufflevector(a, constant, 7, 0), i ? a[0] : 9);
  AGREES(__builtin_shufflevector(a, a * 2, 0, 4, 1, 5), a[i / 2] << i % 2);
  assert(((longs_t)a)[0] == (3L << 32 | 1) && (long)((half_t){1, 2}) == 0x20001);
  _Static_assert(_Alignof(ints_t) == 16 && __alignof__(long_ints_t) == 32 && _Alignof(half_t) == 8, "");
  a++, a[seed]--;
  assert(a[0] == 2 && a[2] == 5);
}
