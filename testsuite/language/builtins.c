// flags: -lm
#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stddef.h>

static inline __attribute__((always_inline)) int is_known(int n) { return __builtin_constant_p(n); }
struct record { char name[8]; int rest[4]; } record;

int main(void) {
  volatile unsigned word = 0x00f00100;
  volatile long long negative = -256;
  assert(__builtin_clz(word) == 8 && __builtin_ctz(word) == 8 && __builtin_popcount(word) == 5);
  assert(__builtin_clzll(word) == 40 && __builtin_ffsll(negative) == 9 && __builtin_clrsbll(negative) == 55);
  assert(__builtin_parityl(word) && __builtin_bswap16(word) == 1 && __builtin_bswap64(word) == 0x1f000ull << 32);
  int sum;
  assert(__builtin_sadd_overflow(INT_MAX, word, &sum) && !__builtin_mul_overflow(negative, 4u, &sum) && sum == -1024);

  assert(__builtin_constant_p(1 + 2) && __builtin_constant_p("text") && !__builtin_constant_p(word) && !is_known(word));
#ifdef __OPTIMIZE__
  assert(is_known(3));
#endif
  assert(__builtin_object_size(record.name + 2, 0) == 22 && __builtin_object_size(record.name + 2, 1) == 6);
  assert(__builtin_object_size((void *)negative, 0) == (size_t)-1 && __builtin_object_size((void *)negative, 2) == 0);
  assert(__builtin_offsetof(struct record, rest[word & 0x100 ? 2 : 0]) == 16 && __builtin_LINE() == __LINE__);
  assert(__builtin_expect(word, 0) == word && __builtin_expect_with_probability(word, 1, 0.9) == word);
  assert(__builtin_assume_aligned(&record, 4) == &record);
  __builtin_prefetch(&record, 1, 0);

  volatile double two = 2;
  assert(__builtin_powi(two, -3) == 0.125 && __builtin_powif(two, 3) == 8 && __builtin_powil(two, 64) == 0x1p64L);
  assert(__builtin_sqrt(two * 8) == 4 && __builtin_floorf(-0.5f * two) == -1 && __builtin_fmax(two, NAN) == 2);
  assert(__builtin_isnan(__builtin_nan("1")) && __builtin_huge_val() > 1e308 && __builtin_copysignl(two, -0.0) == -2);
  assert(__builtin_lround(two + 0.5) == 3 && __builtin_ldexp(two, 2) == 8 && __builtin_signbit(-two));
  static const double folded[] = {__builtin_fabs(-1), -__builtin_inf(), __builtin_constant_p(sum)};
  assert(folded[0] == 1 && folded[1] < -1e308 && folded[2] == 0 && floor((float)two + 0.5f) == 2);

  char text[16];
  __builtin_strcpy(text, "abc"), __builtin_memcpy(text + 3, "de", 3);
  assert(__builtin_strlen(text) == 5 && !__builtin_memcmp(text, "abcde", 6) && __builtin_strchr(text, 'd') == text + 3);
  assert(__builtin_snprintf(text, sizeof text, "%d", 42) == 2 && __builtin_toupper('a') == 'A');
  _Static_assert(__builtin_strlen("four") == 4 && __builtin_strcmp("a", "b") < 0, "");

  __builtin_cpu_init();
  assert(__builtin_cpu_supports("sse2") && __builtin_cpu_is("intel") + __builtin_cpu_is("amd") < 2);
  __builtin_ia32_pause();
  assert(__builtin_ia32_rdtsc() != 0);
#if !__has_builtin(__builtin_trap) || __has_builtin(__builtin_nothing) || !__has_attribute(__cleanup__)
#error
#endif
}
