/* The intrinsics on 64-bit vectors: MMX, and what SSE and SSE2 added to it.

   They compute in the low half of an SSE register, so the MMX registers are never used and _mm_empty has
   nothing to do. They are macros because every user of <xmmintrin.h> reads this file, and few call them. */
#include <xmmintrin.h>

#ifndef _MMINTRIN_H_INCLUDED
#define _MMINTRIN_H_INCLUDED

#define _mm_empty() ((void)0)

/* To the wider registers and back. */
#define _mm_cvtm64_si64(a) ((long long)(a))
#define _mm_cvtsi64_m64(a) ((__m64)(long long)(a))
#define _mm_cvtsi64_si64x _mm_cvtm64_si64
#define _mm_cvtsi64x_si64 _mm_cvtsi64_m64
#define _mm_set_pi64x _mm_cvtsi64_m64
#define _mm_movpi64_epi64(a) _mm_cvtsi64_si128(_mm_cvtm64_si64(a))
#define _mm_movepi64_pi64(a) _mm_cvtsi64_m64(_mm_cvtsi128_si64(a))
#define _mm_cvtsi32_si64(a) _mm_cvtsi64_m64((unsigned)(a))
#define _mm_cvtsi64_si32(a) ((int)_mm_cvtm64_si64(a))
#define __MMX(wide, a, b) _mm_movepi64_pi64(wide(_mm_movpi64_epi64(a), _mm_movpi64_epi64(b)))
#define __MMX_BY(wide, a, n) _mm_movepi64_pi64(wide(_mm_movpi64_epi64(a), n))
#define __MMX_HIGH(wide, a, b) \
  _mm_movepi64_pi64(_mm_srli_si128(wide(_mm_movpi64_epi64(a), _mm_movpi64_epi64(b)), 8))
#define __MMX_PACK(wide, a, b) _mm_movepi64_pi64(wide(_mm_setr_epi64(a, b), _mm_setzero_si128()))

/* Making and storing. */
#define _mm_setzero_si64() _mm_cvtsi64_m64(0)
#define _mm_set_pi32(...) _mm_movepi64_pi64(_mm_set_epi32(0, 0, __VA_ARGS__))
#define _mm_set_pi16(...) _mm_movepi64_pi64(_mm_set_epi16(0, 0, 0, 0, __VA_ARGS__))
#define _mm_set_pi8(...) _mm_movepi64_pi64(_mm_set_epi8(0, 0, 0, 0, 0, 0, 0, 0, __VA_ARGS__))
#define _mm_setr_pi32(...) _mm_movepi64_pi64(_mm_setr_epi32(__VA_ARGS__, 0, 0))
#define _mm_setr_pi16(...) _mm_movepi64_pi64(_mm_setr_epi16(__VA_ARGS__, 0, 0, 0, 0))
#define _mm_setr_pi8(...) _mm_movepi64_pi64(_mm_setr_epi8(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0))
#define _mm_set1_pi32(a) _mm_movepi64_pi64(_mm_set1_epi32(a))
#define _mm_set1_pi16(a) _mm_movepi64_pi64(_mm_set1_epi16(a))
#define _mm_set1_pi8(a) _mm_movepi64_pi64(_mm_set1_epi8(a))
#define _mm_stream_pi(p, a) ((void)(*(__m64 *)(p) = (a)))
#define _mm_maskmove_si64(a, mask, p) _mm_maskmoveu_si128(_mm_movpi64_epi64(a), _mm_movpi64_epi64(mask), p)

/* Arithmetic and comparisons. */
#define _mm_add_pi8(a, b) __MMX(_mm_add_epi8, a, b)
#define _mm_add_pi16(a, b) __MMX(_mm_add_epi16, a, b)
#define _mm_add_pi32(a, b) __MMX(_mm_add_epi32, a, b)
#define _mm_add_si64(a, b) __MMX(_mm_add_epi64, a, b)
#define _mm_adds_pi8(a, b) __MMX(_mm_adds_epi8, a, b)
#define _mm_adds_pi16(a, b) __MMX(_mm_adds_epi16, a, b)
#define _mm_adds_pu8(a, b) __MMX(_mm_adds_epu8, a, b)
#define _mm_adds_pu16(a, b) __MMX(_mm_adds_epu16, a, b)
#define _mm_sub_pi8(a, b) __MMX(_mm_sub_epi8, a, b)
#define _mm_sub_pi16(a, b) __MMX(_mm_sub_epi16, a, b)
#define _mm_sub_pi32(a, b) __MMX(_mm_sub_epi32, a, b)
#define _mm_sub_si64(a, b) __MMX(_mm_sub_epi64, a, b)
#define _mm_subs_pi8(a, b) __MMX(_mm_subs_epi8, a, b)
#define _mm_subs_pi16(a, b) __MMX(_mm_subs_epi16, a, b)
#define _mm_subs_pu8(a, b) __MMX(_mm_subs_epu8, a, b)
#define _mm_subs_pu16(a, b) __MMX(_mm_subs_epu16, a, b)
#define _mm_madd_pi16(a, b) __MMX(_mm_madd_epi16, a, b)
#define _mm_mulhi_pi16(a, b) __MMX(_mm_mulhi_epi16, a, b)
#define _mm_mulhi_pu16(a, b) __MMX(_mm_mulhi_epu16, a, b)
#define _mm_mullo_pi16(a, b) __MMX(_mm_mullo_epi16, a, b)
#define _mm_mul_su32(a, b) __MMX(_mm_mul_epu32, a, b)
#define _mm_avg_pu8(a, b) __MMX(_mm_avg_epu8, a, b)
#define _mm_avg_pu16(a, b) __MMX(_mm_avg_epu16, a, b)
#define _mm_min_pi16(a, b) __MMX(_mm_min_epi16, a, b)
#define _mm_min_pu8(a, b) __MMX(_mm_min_epu8, a, b)
#define _mm_max_pi16(a, b) __MMX(_mm_max_epi16, a, b)
#define _mm_max_pu8(a, b) __MMX(_mm_max_epu8, a, b)
#define _mm_sad_pu8(a, b) __MMX(_mm_sad_epu8, a, b)
#define _mm_and_si64(a, b) __MMX(_mm_and_si128, a, b)
#define _mm_andnot_si64(a, b) __MMX(_mm_andnot_si128, a, b)
#define _mm_or_si64(a, b) __MMX(_mm_or_si128, a, b)
#define _mm_xor_si64(a, b) __MMX(_mm_xor_si128, a, b)
#define _mm_cmpeq_pi8(a, b) __MMX(_mm_cmpeq_epi8, a, b)
#define _mm_cmpeq_pi16(a, b) __MMX(_mm_cmpeq_epi16, a, b)
#define _mm_cmpeq_pi32(a, b) __MMX(_mm_cmpeq_epi32, a, b)
#define _mm_cmpgt_pi8(a, b) __MMX(_mm_cmpgt_epi8, a, b)
#define _mm_cmpgt_pi16(a, b) __MMX(_mm_cmpgt_epi16, a, b)
#define _mm_cmpgt_pi32(a, b) __MMX(_mm_cmpgt_epi32, a, b)

/* Shifts. */
#define _mm_sll_pi16(a, b) __MMX(_mm_sll_epi16, a, b)
#define _mm_sll_pi32(a, b) __MMX(_mm_sll_epi32, a, b)
#define _mm_sll_si64(a, b) __MMX(_mm_sll_epi64, a, b)
#define _mm_srl_pi16(a, b) __MMX(_mm_srl_epi16, a, b)
#define _mm_srl_pi32(a, b) __MMX(_mm_srl_epi32, a, b)
#define _mm_srl_si64(a, b) __MMX(_mm_srl_epi64, a, b)
#define _mm_sra_pi16(a, b) __MMX(_mm_sra_epi16, a, b)
#define _mm_sra_pi32(a, b) __MMX(_mm_sra_epi32, a, b)
#define _mm_slli_pi16(a, n) __MMX_BY(_mm_slli_epi16, a, n)
#define _mm_slli_pi32(a, n) __MMX_BY(_mm_slli_epi32, a, n)
#define _mm_slli_si64(a, n) __MMX_BY(_mm_slli_epi64, a, n)
#define _mm_srli_pi16(a, n) __MMX_BY(_mm_srli_epi16, a, n)
#define _mm_srli_pi32(a, n) __MMX_BY(_mm_srli_epi32, a, n)
#define _mm_srli_si64(a, n) __MMX_BY(_mm_srli_epi64, a, n)
#define _mm_srai_pi16(a, n) __MMX_BY(_mm_srai_epi16, a, n)
#define _mm_srai_pi32(a, n) __MMX_BY(_mm_srai_epi32, a, n)

/* Rearranging lanes. */
#define _mm_packs_pi16(a, b) __MMX_PACK(_mm_packs_epi16, a, b)
#define _mm_packs_pi32(a, b) __MMX_PACK(_mm_packs_epi32, a, b)
#define _mm_packs_pu16(a, b) __MMX_PACK(_mm_packus_epi16, a, b)
#define _mm_unpacklo_pi8(a, b) __MMX(_mm_unpacklo_epi8, a, b)
#define _mm_unpacklo_pi16(a, b) __MMX(_mm_unpacklo_epi16, a, b)
#define _mm_unpacklo_pi32(a, b) __MMX(_mm_unpacklo_epi32, a, b)
#define _mm_unpackhi_pi8(a, b) __MMX_HIGH(_mm_unpacklo_epi8, a, b)
#define _mm_unpackhi_pi16(a, b) __MMX_HIGH(_mm_unpacklo_epi16, a, b)
#define _mm_unpackhi_pi32(a, b) __MMX_HIGH(_mm_unpacklo_epi32, a, b)
#define _mm_shuffle_pi16(a, n) __MMX_BY(_mm_shufflelo_epi16, a, n)
#define _mm_extract_pi16(a, n) _mm_extract_epi16(_mm_movpi64_epi64(a), (n) & 3)
#define _mm_insert_pi16(a, b, n) _mm_movepi64_pi64(_mm_insert_epi16(_mm_movpi64_epi64(a), b, (n) & 3))
#define _mm_movemask_pi8(a) _mm_movemask_epi8(_mm_movpi64_epi64(a))

/* Conversions. */
#define _mm_cvtps_pi32(a) _mm_movepi64_pi64(_mm_cvtps_epi32(a))
#define _mm_cvttps_pi32(a) _mm_movepi64_pi64(_mm_cvttps_epi32(a))
#define _mm_cvtpd_pi32(a) _mm_movepi64_pi64(_mm_cvtpd_epi32(a))
#define _mm_cvttpd_pi32(a) _mm_movepi64_pi64(_mm_cvttpd_epi32(a))
#define _mm_cvtps_pi16(a) _mm_movepi64_pi64(_mm_packs_epi32(_mm_cvtps_epi32(a), _mm_setzero_si128()))
#define _mm_cvtps_pi8(a) _mm_packs_pi16(_mm_cvtps_pi16(a), _mm_setzero_si64())
#define _mm_cvtpi32_pd(a) _mm_cvtepi32_pd(_mm_movpi64_epi64(a))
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

#endif
