/* SSSE3 intrinsics. See <xmmintrin.h> for how they are made. */
#ifndef _TMMINTRIN_H_INCLUDED
#define _TMMINTRIN_H_INCLUDED

#include <pmmintrin.h>

/* On 64-bit vectors. */
#define _mm_abs_pi8(a) __MMX_OUT(_mm_abs_epi8(__MMX_IN(a)), 0)
#define _mm_abs_pi16(a) __MMX_OUT(_mm_abs_epi16(__MMX_IN(a)), 0)
#define _mm_abs_pi32(a) __MMX_OUT(_mm_abs_epi32(__MMX_IN(a)), 0)
#define _mm_sign_pi8(a, b) __MMX(_mm_sign_epi8, a, b)
#define _mm_sign_pi16(a, b) __MMX(_mm_sign_epi16, a, b)
#define _mm_sign_pi32(a, b) __MMX(_mm_sign_epi32, a, b)
#define _mm_maddubs_pi16(a, b) __MMX(_mm_maddubs_epi16, a, b)
#define _mm_mulhrs_pi16(a, b) __MMX(_mm_mulhrs_epi16, a, b)
#define _mm_hadd_pi16(a, b) __MMX_PACK(_mm_hadd_epi16, a, b)
#define _mm_hadd_pi32(a, b) __MMX_PACK(_mm_hadd_epi32, a, b)
#define _mm_hadds_pi16(a, b) __MMX_PACK(_mm_hadds_epi16, a, b)
#define _mm_hsub_pi16(a, b) __MMX_PACK(_mm_hsub_epi16, a, b)
#define _mm_hsub_pi32(a, b) __MMX_PACK(_mm_hsub_epi32, a, b)
#define _mm_hsubs_pi16(a, b) __MMX_PACK(_mm_hsubs_epi16, a, b)
#define _mm_shuffle_pi8(a, b) __MMX(_mm_shuffle_epi8, a, _mm_and_si64(b, _mm_set1_pi8(0x87)))
#define _mm_alignr_pi8(a, b, n) __MMX_OUT(_mm_srli_si128(_mm_set_epi64(a, b), n), 0)

#endif
