/* SSE2 intrinsics: two doubles, and integers of every width. See <xmmintrin.h> for how they are made. */
#include <xmmintrin.h>

#ifndef _EMMINTRIN_H_INCLUDED
#define _EMMINTRIN_H_INCLUDED

typedef double __m128d __attribute__((__vector_size__(16), __may_alias__));
typedef double __m128d_u __attribute__((__vector_size__(16), __may_alias__, __aligned__(1)));
typedef long long __m128i __attribute__((__vector_size__(16), __may_alias__));
typedef long long __m128i_u __attribute__((__vector_size__(16), __may_alias__, __aligned__(1)));
typedef char __v16qi __attribute__((__vector_size__(16)));
typedef unsigned char __v16qu __attribute__((__vector_size__(16)));
typedef short __v8hi __attribute__((__vector_size__(16)));
typedef unsigned short __v8hu __attribute__((__vector_size__(16)));
typedef int __v4si __attribute__((__vector_size__(16)));
typedef unsigned int __v4su __attribute__((__vector_size__(16)));
typedef long long __v2di __attribute__((__vector_size__(16)));
typedef unsigned long long __v2du __attribute__((__vector_size__(16)));
typedef signed char __v16qs __attribute__((__vector_size__(16)));

#define _MM_SHUFFLE2(b, a) ((b) << 1 | (a))

/* Making, loading and storing integers. */
__INTRINSIC __m128i _mm_set_epi64(__m64 __a, __m64 __b) {
  return _mm_set_epi64x((long long)__a, (long long)__b);
}
__INTRINSIC __m128i _mm_setr_epi64(__m64 __a, __m64 __b) { return _mm_set_epi64(__b, __a); }
__INTRINSIC __m128i _mm_set1_epi64(__m64 __a) { return _mm_set_epi64(__a, __a); }
__INTRINSIC void _mm_maskmoveu_si128(__m128i __a, __m128i __mask, char *__p) {
  int __lane;
  for (__lane = 0; __lane < 16; __lane++)
    if (((__v16qs)__mask)[__lane] < 0)
      __p[__lane] = ((__v16qi)__a)[__lane];
}

/* Caches and ordering. */
__INTRINSIC void _mm_clflush(const void *__p) {
  __asm__ __volatile__("clflush %0" : : "m"(*(const char *)__p) : "memory");
}
__INTRINSIC void _mm_lfence(void) { __asm__ __volatile__("lfence" ::: "memory"); }
__INTRINSIC void _mm_mfence(void) { __asm__ __volatile__("mfence" ::: "memory"); }

/* On 64-bit vectors. */
#define _mm_movpi64_epi64(a) __MMX_IN(a)
#define _mm_movepi64_pi64(a) __MMX_OUT(a, 0)
#define _mm_mul_su32(a, b) __MMX(_mm_mul_epu32, a, b)
#define _mm_cvtpd_pi32(a) _mm_movepi64_pi64(_mm_cvtpd_epi32(a))
#define _mm_cvttpd_pi32(a) _mm_movepi64_pi64(_mm_cvttpd_epi32(a))
#define _mm_cvtpi32_pd(a) _mm_cvtepi32_pd(_mm_movpi64_epi64(a))

#endif
