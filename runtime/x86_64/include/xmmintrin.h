/* SSE intrinsics: four floats.

   These headers hold the types and the constants. Nearly all the functions are psicc's own: once it has seen
   __psicc_intrinsics, it declares each when a program names it. */
#ifndef _XMMINTRIN_H_INCLUDED
#define _XMMINTRIN_H_INCLUDED

#include <mmintrin.h>
#if __STDC_HOSTED__
#include <mm_malloc.h>
#endif

extern int __psicc_intrinsics;

typedef float __m128 __attribute__((__vector_size__(16), __may_alias__));
typedef float __m128_u __attribute__((__vector_size__(16), __may_alias__, __aligned__(1)));
typedef float __v4sf __attribute__((__vector_size__(16)));
typedef double __v2df __attribute__((__vector_size__(16)));

#define _MM_SHUFFLE(d, c, b, a) ((d) << 6 | (c) << 4 | (b) << 2 | (a))

#define _MM_TRANSPOSE4_PS(a, b, c, d)                                                  \
  do {                                                                                 \
    __m128 __low_ab = _mm_unpacklo_ps(a, b), __low_cd = _mm_unpacklo_ps(c, d);         \
    __m128 __high_ab = _mm_unpackhi_ps(a, b), __high_cd = _mm_unpackhi_ps(c, d);       \
    (a) = _mm_movelh_ps(__low_ab, __low_cd), (b) = _mm_movehl_ps(__low_cd, __low_ab);  \
    (c) = _mm_movelh_ps(__high_ab, __high_cd), (d) = _mm_movehl_ps(__high_cd, __high_ab); \
  } while (0)

/* Caches and ordering. */
enum _mm_hint { _MM_HINT_NTA, _MM_HINT_T2, _MM_HINT_T1, _MM_HINT_T0, _MM_HINT_ET1 = 6, _MM_HINT_ET0 };
#define _mm_prefetch(address, hint) __builtin_prefetch((address), ((hint) & 4) >> 2, (hint) & 3)
__INTRINSIC void _mm_sfence(void) { __asm__ __volatile__("sfence" ::: "memory"); }
__INTRINSIC void _mm_pause(void) { __asm__ __volatile__("pause" ::: "memory"); }

/* The control and status register. */
__INTRINSIC unsigned _mm_getcsr(void) {
  unsigned __csr;
  __asm__ __volatile__("stmxcsr %0" : "=m"(__csr));
  return __csr;
}
__INTRINSIC void _mm_setcsr(unsigned __csr) { __asm__ __volatile__("ldmxcsr %0" : : "m"(__csr) : "memory"); }
#define _MM_EXCEPT_INVALID 0x0001
#define _MM_EXCEPT_DENORM 0x0002
#define _MM_EXCEPT_DIV_ZERO 0x0004
#define _MM_EXCEPT_OVERFLOW 0x0008
#define _MM_EXCEPT_UNDERFLOW 0x0010
#define _MM_EXCEPT_INEXACT 0x0020
#define _MM_EXCEPT_MASK 0x003f
#define _MM_MASK_INVALID 0x0080
#define _MM_MASK_DENORM 0x0100
#define _MM_MASK_DIV_ZERO 0x0200
#define _MM_MASK_OVERFLOW 0x0400
#define _MM_MASK_UNDERFLOW 0x0800
#define _MM_MASK_INEXACT 0x1000
#define _MM_MASK_MASK 0x1f80
#define _MM_ROUND_NEAREST 0x0000
#define _MM_ROUND_DOWN 0x2000
#define _MM_ROUND_UP 0x4000
#define _MM_ROUND_TOWARD_ZERO 0x6000
#define _MM_ROUND_MASK 0x6000
#define _MM_FLUSH_ZERO_OFF 0x0000
#define _MM_FLUSH_ZERO_ON 0x8000
#define _MM_FLUSH_ZERO_MASK 0x8000
#define _MM_GET_EXCEPTION_STATE() (_mm_getcsr() & _MM_EXCEPT_MASK)
#define _MM_SET_EXCEPTION_STATE(bits) _mm_setcsr((_mm_getcsr() & ~_MM_EXCEPT_MASK) | (bits))
#define _MM_GET_EXCEPTION_MASK() (_mm_getcsr() & _MM_MASK_MASK)
#define _MM_SET_EXCEPTION_MASK(bits) _mm_setcsr((_mm_getcsr() & ~_MM_MASK_MASK) | (bits))
#define _MM_GET_ROUNDING_MODE() (_mm_getcsr() & _MM_ROUND_MASK)
#define _MM_SET_ROUNDING_MODE(bits) _mm_setcsr((_mm_getcsr() & ~_MM_ROUND_MASK) | (bits))
#define _MM_GET_FLUSH_ZERO_MODE() (_mm_getcsr() & _MM_FLUSH_ZERO_MASK)
#define _MM_SET_FLUSH_ZERO_MODE(bits) _mm_setcsr((_mm_getcsr() & ~_MM_FLUSH_ZERO_MASK) | (bits))

/* On 64-bit vectors. */
#define _mm_stream_pi(p, a) ((void)(*(__m64 *)(p) = (a)))
#define _mm_maskmove_si64(a, mask, p) _mm_maskmoveu_si128(_mm_movpi64_epi64(a), _mm_movpi64_epi64(mask), p)
#define _mm_mulhi_pu16(a, b) __MMX(_mm_mulhi_epu16, a, b)
#define _mm_avg_pu8(a, b) __MMX(_mm_avg_epu8, a, b)
#define _mm_avg_pu16(a, b) __MMX(_mm_avg_epu16, a, b)
#define _mm_min_pi16(a, b) __MMX(_mm_min_epi16, a, b)
#define _mm_min_pu8(a, b) __MMX(_mm_min_epu8, a, b)
#define _mm_max_pi16(a, b) __MMX(_mm_max_epi16, a, b)
#define _mm_max_pu8(a, b) __MMX(_mm_max_epu8, a, b)
#define _mm_sad_pu8(a, b) __MMX(_mm_sad_epu8, a, b)
#define _mm_shuffle_pi16(a, n) __MMX_OUT(_mm_shufflelo_epi16(__MMX_IN(a), n), 0)
#define _mm_extract_pi16(a, n) _mm_extract_epi16(_mm_movpi64_epi64(a), (n) & 3)
#define _mm_insert_pi16(a, b, n) _mm_movepi64_pi64(_mm_insert_epi16(_mm_movpi64_epi64(a), b, (n) & 3))
#define _mm_movemask_pi8(a) _mm_movemask_epi8(_mm_movpi64_epi64(a))
#define _mm_cvtps_pi32(a) _mm_movepi64_pi64(_mm_cvtps_epi32(a))
#define _mm_cvttps_pi32(a) _mm_movepi64_pi64(_mm_cvttps_epi32(a))
#define _mm_cvtps_pi16(a) _mm_movepi64_pi64(_mm_packs_epi32(_mm_cvtps_epi32(a), _mm_setzero_si128()))
#define _mm_cvtps_pi8(a) _mm_packs_pi16(_mm_cvtps_pi16(a), _mm_setzero_si64())
#define _mm_cvtpi32x2_ps(a, b) _mm_cvtepi32_ps(_mm_setr_epi64(a, b))
#define _mm_cvtpi32_ps(a, b) _mm_shuffle_ps(_mm_cvtepi32_ps(_mm_movpi64_epi64(b)), a, 0xe4)
/* The four lowest words, each at the top of a doubleword. */
#define __MMX_SPREAD(a) _mm_unpacklo_epi16(_mm_setzero_si128(), _mm_movpi64_epi64(a))
#define _mm_cvtpi16_ps(a) _mm_cvtepi32_ps(_mm_srai_epi32(__MMX_SPREAD(a), 16))
#define _mm_cvtpu16_ps(a) _mm_cvtepi32_ps(_mm_srli_epi32(__MMX_SPREAD(a), 16))
#define _mm_cvtpi8_ps(a) _mm_cvtpi16_ps(_mm_srai_pi16(_mm_unpacklo_pi8(_mm_setzero_si64(), a), 8))
#define _mm_cvtpu8_ps(a) _mm_cvtpi16_ps(_mm_unpacklo_pi8(a, _mm_setzero_si64()))
#define _mm_cvt_ps2pi _mm_cvtps_pi32
#define _mm_cvtt_ps2pi _mm_cvttps_pi32
#define _mm_cvt_pi2ps _mm_cvtpi32_ps
#define _m_pextrw _mm_extract_pi16
#define _m_pinsrw _mm_insert_pi16
#define _m_pmaxsw _mm_max_pi16
#define _m_pmaxub _mm_max_pu8
#define _m_pminsw _mm_min_pi16
#define _m_pminub _mm_min_pu8
#define _m_pmovmskb _mm_movemask_pi8
#define _m_pmulhuw _mm_mulhi_pu16
#define _m_pshufw _mm_shuffle_pi16
#define _m_maskmovq _mm_maskmove_si64
#define _m_pavgb _mm_avg_pu8
#define _m_pavgw _mm_avg_pu16
#define _m_psadbw _mm_sad_pu8

/* As with gcc, programs count on this header to bring SSE2 along. */
#include <emmintrin.h>

#endif
