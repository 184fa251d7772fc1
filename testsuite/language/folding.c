// What gcc and clang take as a constant beyond the standard's list, and the later bit builtins.
// flags: -std=c23 -lm
#include <assert.h>
#include <stdbit.h>
#include <wchar.h>

#if !__has_feature(c_atomic) || __has_feature(address_sanitizer) || !__has_cpp_attribute(fallthrough)
#error
#endif

static double larger = __builtin_fmax(1, 2);
static int order = __builtin_memcmp("a", "b", 1) + __builtin_strncmp("ab", "ac", 1);
static int released;
int model __attribute__((aligned(64))), follower __attribute__((copy(model)));
static_assert(__alignof__(follower) == 64);
static void release(void *row) { released = *(int *)row; }

int main(int count, char **) {
  const int five = 5;
  static int copy = five + ({ 1; });
  assert(copy == 6 && larger == 2 && order == -1 && ({ count;; }) == 1);
  {
    int row[count] __attribute__((cleanup(release)));
    row[0] = 7;
  }
  assert(released == 7 && __builtin_wcslen(L"ab") == 2);

  unsigned char byte = 12 * count;
  assert(__builtin_clzg(byte) == 4 && __builtin_ctzg(count - 1u, 9) == 9 && __builtin_clzg(1uwb) == 0);
  assert(stdc_bit_ceil(byte) == 16 && stdc_bit_floor(byte) == 8 && stdc_bit_width(byte) == 4);
  assert(stdc_count_zeros(byte) == 6 && stdc_first_leading_one(byte) == 5 && stdc_leading_ones_us(0xc000) == 2);
  assert(stdc_first_trailing_zero_ul(-1) == 0 && stdc_trailing_zeros(0u) == 32 && !stdc_has_single_bit(byte));

  assert(__builtin_isinf(__real__((1 + 1.0i) / (0 + 0.0i))));
  const char *volatile payload = "";
  __builtin_unwind_init();
  assert(__builtin_isnan(__builtin_nan(payload)) && __builtin_thread_pointer());
  assert(((void **)__builtin_dwarf_cfa())[-1] == __builtin_return_address(0));
}
