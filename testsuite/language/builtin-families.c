// Every member of the families of builtins, once.
// flags: -lm -Wno-overflow
// targets: x86_64-linux-gnu st231-elf
#include <assert.h>
#define RELAXED __ATOMIC_RELAXED

static void floats(double half, double nan) {
  assert(__builtin_inf() == __builtin_huge_val() && __builtin_isinf(__builtin_inff()) && __builtin_isnan(nan));
  assert(__builtin_isnan(__builtin_nans("")) && __builtin_isinf_sign(-__builtin_infl()) == -1);
  assert(__builtin_isfinite(half) && __builtin_finite(half) && __builtin_isnormal(half) && __builtin_signbit(-half));
  assert(__builtin_isgreater(1, half) && __builtin_isgreaterequal(half, half) && __builtin_isless(half, 1));
  assert(!__builtin_islessequal(nan, 1) && __builtin_islessgreater(half, 1) && __builtin_isunordered(half, nan));
  assert(__builtin_fpclassify(0, 1, 2, 3, 4, half) == 2 && __imag__ __builtin_complex(nan, half) == half);
  assert(__builtin_iceil(half) + __builtin_lceil(half) + __builtin_llceil(half) == 3);
  assert(__builtin_ifloor(-half) + __builtin_lfloor(-half) + __builtin_llfloor(-half) == -3);
  assert(__builtin_irint(2.0) == 2 && __builtin_iround(0.5) == 1 && __builtin_assoc_barrier(half + half) == 1);
#ifdef __x86_64__
  assert(__builtin_powi(half, 3) == 0.125);
#endif
}

static void bits(unsigned six) {
  enum { wide = 8 * sizeof(long) };
  assert(__builtin_clz(six) == 29 && __builtin_clzl(six) == wide - 3 && __builtin_clzll(six) == 61);
  assert(__builtin_clzimax(six) == 61 && __builtin_clzs(six) == 13 && __builtin_clzg(six) == 29);
  assert(__builtin_ctz(six) + __builtin_ctzl(six) + __builtin_ctzll(six) + __builtin_ctzimax(six) == 4);
  assert(__builtin_ctzs(six) == 1 && __builtin_ctzg(six - 6, 40) == 40 && __builtin_popcountg(six) == 2);
  assert(__builtin_popcount(six) + __builtin_popcountl(six) + __builtin_popcountll(six) + __builtin_popcountimax(six) == 8);
  assert(!(__builtin_parity(six) | __builtin_parityl(six) | __builtin_parityll(six) | __builtin_parityimax(six)));
  assert(__builtin_ffs(six) + __builtin_ffsl(six) + __builtin_ffsll(six) + __builtin_ffsimax(six) == 8);
  assert(__builtin_clrsb(six) == 28 && __builtin_clrsbl(six) == wide - 4);
  assert(__builtin_clrsbll(six) == 60 && __builtin_clrsbimax(six) == 60 && __builtin_imaxabs(0LL - six) == 6);
  assert(__builtin_bswap16(six) == 6 << 8 && __builtin_bswap32(six) == 6 << 24 && __builtin_bswap64(six) == 6LL << 56);
#ifdef __SIZEOF_INT128__
  assert(__builtin_bswap128(six) >> 120 == 6);
#endif
}

#define CHECKED(type, largest, add, subtract, multiply) { \
    type result; \
    assert(!add(6, 2, &result) && result == 8 && add(largest, 1, &result)); \
    assert(!subtract(6, 2, &result) && result == 4 && subtract(largest + 1u, 1, &result) == 1); \
    assert(!multiply(6, 2, &result) && result == 12 && multiply(largest, 2, &result)); \
  }
static void overflows(void) {
  CHECKED(unsigned, -1u, __builtin_add_overflow, __builtin_sub_overflow, __builtin_mul_overflow)
  CHECKED(int, __INT_MAX__, __builtin_sadd_overflow, __builtin_ssub_overflow, __builtin_smul_overflow)
  CHECKED(long, (-1ul >> 1), __builtin_saddl_overflow, __builtin_ssubl_overflow, __builtin_smull_overflow)
  CHECKED(long long, (-1ull >> 1), __builtin_saddll_overflow, __builtin_ssubll_overflow, __builtin_smulll_overflow)
  CHECKED(unsigned, -1u, __builtin_uadd_overflow, __builtin_usub_overflow, __builtin_umul_overflow)
  CHECKED(unsigned long, -1ul, __builtin_uaddl_overflow, __builtin_usubl_overflow, __builtin_umull_overflow)
  CHECKED(unsigned long long, -1ull, __builtin_uaddll_overflow, __builtin_usubll_overflow, __builtin_umulll_overflow)
  assert(__builtin_add_overflow_p(127, 1, (char)0) && __builtin_sub_overflow_p(0, 1, 0u) && !__builtin_mul_overflow_p(9, 9, 0));
}

#define UPDATES(after, old, new, ...) \
  assert((x = 6, old(&x, 3, ##__VA_ARGS__)) == 6 && x == (after) && (x = 6, new(&x, 3, ##__VA_ARGS__)) == (after));
static void atomics(void) {
  int x, y = 1, z;
  UPDATES(9, __atomic_fetch_add, __atomic_add_fetch, RELAXED) UPDATES(9, __sync_fetch_and_add, __sync_add_and_fetch)
  UPDATES(3, __atomic_fetch_sub, __atomic_sub_fetch, RELAXED) UPDATES(3, __sync_fetch_and_sub, __sync_sub_and_fetch)
  UPDATES(2, __atomic_fetch_and, __atomic_and_fetch, RELAXED) UPDATES(2, __sync_fetch_and_and, __sync_and_and_fetch)
  UPDATES(7, __atomic_fetch_or, __atomic_or_fetch, RELAXED) UPDATES(7, __sync_fetch_and_or, __sync_or_and_fetch)
  UPDATES(5, __atomic_fetch_xor, __atomic_xor_fetch, RELAXED) UPDATES(5, __sync_fetch_and_xor, __sync_xor_and_fetch)
  UPDATES(~2, __atomic_fetch_nand, __atomic_nand_fetch, RELAXED) UPDATES(~2, __sync_fetch_and_nand, __sync_nand_and_fetch)
  __atomic_store(&x, &y, RELAXED), __atomic_load(&x, &z, RELAXED), __atomic_store_n(&x, 2, RELAXED);
  assert(z == 1 && __atomic_load_n(&x, RELAXED) == 2 && __atomic_exchange_n(&x, 3, RELAXED) == 2);
  __atomic_exchange(&x, &y, &z, RELAXED);
  assert(z == 3 && !__atomic_compare_exchange_n(&x, &z, 4, 0, RELAXED, RELAXED));
  assert(__atomic_compare_exchange(&x, &z, &y, 0, RELAXED, RELAXED) && __sync_bool_compare_and_swap(&x, 1, 5));
  assert(__sync_val_compare_and_swap(&x, 5, 6) == 5 && __sync_lock_test_and_set(&x, 1) == 6);
  __sync_lock_release(&x), __sync_synchronize(), __atomic_thread_fence(RELAXED), __atomic_signal_fence(RELAXED);
  assert(!__atomic_test_and_set(&x, RELAXED) && x && (__atomic_clear(&x, RELAXED), !x));

  // An object is lock-free only if it is aligned.
  static _Alignas(8) char bytes[16];
  _Static_assert(__atomic_always_lock_free(4, 0) && __atomic_always_lock_free(4, &x), "");
  _Static_assert(!__atomic_always_lock_free(4, (void *)2) && !__atomic_always_lock_free(4, bytes), "");
  assert(__atomic_is_lock_free(4, bytes + 4) && !__atomic_is_lock_free(4, bytes + 6) && !__atomic_is_lock_free(32, 0));
}

__attribute__((noinline)) static int frames(int count, ...) {
  __builtin_va_list list, copy;
  __builtin_va_start(list, count), __builtin_va_end(list), __builtin_c23_va_start(list), __builtin_va_copy(copy, list);
  void *back = __builtin_return_address(0), *room = __builtin_alloca(8);
  assert(__builtin_extract_return_addr(__builtin_frob_return_addr(back)) == back && __builtin_frame_address(0) > room);
  assert(((long)__builtin_alloca_with_align(8, 512) | (long)__builtin_alloca_with_align_and_max(8, 512, 8)) % 64 == 0);
  __builtin_prefetch(room);
#ifdef __x86_64__
  __builtin_ia32_pause(), __builtin_ia32_lfence(), __builtin_ia32_mfence(), __builtin_ia32_sfence();
  __builtin_unwind_init(), __builtin_cpu_init();
  assert(__builtin_ia32_rdtsc() && *(void **)__builtin_thread_pointer() == __builtin_thread_pointer());
  assert(((void **)__builtin_dwarf_cfa())[-1] == back && __builtin_speculation_safe_value(count) == 1);
  assert(__builtin_cpu_supports("sse2") && !(__builtin_cpu_is("intel") && __builtin_cpu_is("amd")));
  if (count == 2) __builtin_debugtrap();
#else
  _Static_assert(!__has_builtin(__builtin_cpu_init), "");
#endif
  return __builtin_va_arg(copy, int);
}

int main(int count, char **words) {
  typedef int pair __attribute__((vector_size(8)));
  pair v = {1, 2};
  assert(__builtin_shuffle(v, v)[0] == 2 && __builtin_shufflevector(v, v, 1, 0)[1] == 1);
  assert(__builtin_convertvector(v, float __attribute__((vector_size(8))))[1] == 2);
  assert(__builtin_choose_expr(__builtin_constant_p(1), __builtin_classify_type(0.5), 0) == 8);
  assert(__builtin_types_compatible_p(int, signed) && __builtin_offsetof(struct { int a, b; }, b) == 4);
  assert(__builtin_LINE() == __LINE__ && *__builtin_FILE() == *__FILE__ && *__builtin_FUNCTION() == 'm');
  if (__builtin_expect(count > 5, 0)) __builtin_trap();
  if (__builtin_expect_with_probability(count > 6, 1, 0.01)) __builtin_unreachable();
  floats(0.5, __builtin_nan("")), bits(6), overflows(), atomics();
  assert(frames(1, 7) == 7);
}
