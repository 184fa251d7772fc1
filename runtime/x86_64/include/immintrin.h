/* All the x86 intrinsics that psicc has: SSE, SSE2, and the scalar ones of the features that are enabled. */
#ifndef _IMMINTRIN_H_INCLUDED
#define _IMMINTRIN_H_INCLUDED

#include <emmintrin.h>

__INTRINSIC int _bit_scan_forward(int __a) { return __builtin_ctz(__a); }
__INTRINSIC int _bit_scan_reverse(int __a) { return 31 - __builtin_clz(__a); }
__INTRINSIC int _bswap(int __a) { return __builtin_bswap32(__a); }
__INTRINSIC long long _bswap64(long long __a) { return __builtin_bswap64(__a); }
__INTRINSIC int _popcnt32(unsigned __a) { return __builtin_popcount(__a); }
__INTRINSIC long long _popcnt64(unsigned long long __a) { return __builtin_popcountll(__a); }
#define __bsfd _bit_scan_forward
#define __bsrd _bit_scan_reverse
#define _mm_popcnt_u32 _popcnt32
#define _mm_popcnt_u64 _popcnt64
__INTRINSIC unsigned _rotl(unsigned __a, int __by) { return __a << (__by & 31) | __a >> (-__by & 31); }
__INTRINSIC unsigned _rotr(unsigned __a, int __by) { return __a >> (__by & 31) | __a << (-__by & 31); }

/* These mean the same on any processor, and take one instruction where -m flags allow it. */
#define __BIT_INTRINSICS(type, bits, suffix)                                                            \
  __INTRINSIC type _lzcnt_u##bits(type __a) { return __a ? __builtin_clz##suffix(__a) : bits; }         \
  __INTRINSIC type _tzcnt_u##bits(type __a) { return __a ? __builtin_ctz##suffix(__a) : bits; }         \
  __INTRINSIC type _andn_u##bits(type __a, type __b) { return ~__a & __b; }                             \
  __INTRINSIC type _blsi_u##bits(type __a) { return __a & -__a; }                                       \
  __INTRINSIC type _blsr_u##bits(type __a) { return __a & (__a - 1); }                                  \
  __INTRINSIC type _blsmsk_u##bits(type __a) { return __a ^ (__a - 1); }                                \
  __INTRINSIC type _bzhi_u##bits(type __a, unsigned __kept) {                                           \
    return (__kept & 255) < bits ? __a & (((type)1 << (__kept & 255)) - 1) : __a;                       \
  }                                                                                                     \
  __INTRINSIC type _bextr_u##bits(type __a, unsigned __start, unsigned __length) {                      \
    return (__start & 255) < bits ? _bzhi_u##bits(__a >> (__start & 255), __length) : 0;                \
  }                                                                                                     \
  __INTRINSIC unsigned char _addcarry_u##bits(unsigned char __carry, type __a, type __b, type *__sum) { \
    unsigned char __first = __builtin_add_overflow(__a, __b, &__a);                                     \
    return __first | __builtin_add_overflow(__a, (type)(__carry != 0), __sum);                          \
  }                                                                                                     \
  __INTRINSIC unsigned char _subborrow_u##bits(unsigned char __owed, type __a, type __b, type *__rest) { \
    unsigned char __first = __builtin_sub_overflow(__a, __b, &__a);                                     \
    return __first | __builtin_sub_overflow(__a, (type)(__owed != 0), __rest);                          \
  }
__BIT_INTRINSICS(unsigned, 32, )
__BIT_INTRINSICS(unsigned long long, 64, ll)
#undef __BIT_INTRINSICS

__INTRINSIC unsigned long long _mulx_u64(unsigned long long __a, unsigned long long __b, unsigned long long *__high) {
  __uint128_t __product = (__uint128_t)__a * __b;
  *__high = (unsigned long long)(__product >> 64);
  return (unsigned long long)__product;
}

/* These need a processor with BMI2. */
#define __BMI2_INTRINSIC(name, type, bits)                                   \
  __INTRINSIC type _##name##_u##bits(type __a, type __mask) {                \
    __asm__(#name " %2, %1, %0" : "=r"(__a) : "r"(__a), "r"(__mask));        \
    return __a;                                                              \
  }
__BMI2_INTRINSIC(pdep, unsigned, 32)
__BMI2_INTRINSIC(pext, unsigned, 32)
__BMI2_INTRINSIC(pdep, unsigned long long, 64)
__BMI2_INTRINSIC(pext, unsigned long long, 64)
#undef __BMI2_INTRINSIC

__INTRINSIC unsigned long long __rdtsc(void) {
  unsigned __low, __high;
  __asm__ __volatile__("rdtsc" : "=a"(__low), "=d"(__high));
  return (unsigned long long)__high << 32 | __low;
}
#define _rdtsc __rdtsc

__INTRINSIC unsigned long long __rdtscp(unsigned *__processor) {
  unsigned __low, __high;
  __asm__ __volatile__("rdtscp" : "=a"(__low), "=d"(__high), "=c"(*__processor));
  return (unsigned long long)__high << 32 | __low;
}

__INTRINSIC unsigned long long _xgetbv(unsigned __register) {
  unsigned __low, __high;
  __asm__ __volatile__("xgetbv" : "=a"(__low), "=d"(__high) : "c"(__register));
  return (unsigned long long)__high << 32 | __low;
}

#endif
