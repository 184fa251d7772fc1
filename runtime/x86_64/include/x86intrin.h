/* All that <immintrin.h> has, and AMD's XOP and FMA4 as inline assembly. */
#ifndef _X86INTRIN_H_INCLUDED
#define _X86INTRIN_H_INCLUDED

#include <ammintrin.h>
#include <immintrin.h>

#define __WITH(feature) static __inline__ __attribute__((__always_inline__, __target__(feature)))

/* An instruction of so many sources. */
#define __ONE(type, name, code)                                                  \
  __WITH("xop") type name(type __a) {                                            \
    __asm__(code " {%1, %0|%0, %1}" : "=x"(__a) : "x"(__a));                     \
    return __a;                                                                  \
  }
#define __TWO(name, code)                                                        \
  __WITH("xop") __m128i name(__m128i __a, __m128i __b) {                         \
    __asm__(code " {%2, %1, %0|%0, %1, %2}" : "=x"(__a) : "x"(__a), "x"(__b));   \
    return __a;                                                                  \
  }
#define __THREE(feature, type, name, code)                                                        \
  __WITH(feature) type name(type __a, type __b, type __c) {                                       \
    __asm__(code " {%3, %2, %1, %0|%0, %1, %2, %3}" : "=x"(__a) : "x"(__a), "x"(__b), "x"(__c));  \
    return __a;                                                                                   \
  }

/* Fused multiplication and addition. */
#define __PACKED(name, code)                                                                                      \
  __THREE("fma4", __m128, _mm_##name##_ps, code "ps") __THREE("fma4", __m256, _mm256_##name##_ps, code "ps")      \
  __THREE("fma4", __m128d, _mm_##name##_pd, code "pd") __THREE("fma4", __m256d, _mm256_##name##_pd, code "pd")
#define __FUSED(name, code) __PACKED(name, code) \
  __THREE("fma4", __m128, _mm_##name##_ss, code "ss") __THREE("fma4", __m128d, _mm_##name##_sd, code "sd")
__FUSED(macc, "vfmadd") __FUSED(msub, "vfmsub") __FUSED(nmacc, "vfnmadd") __FUSED(nmsub, "vfnmsub")
__PACKED(maddsub, "vfmaddsub") __PACKED(msubadd, "vfmsubadd")
#undef __FUSED
#undef __PACKED

/* The same on integers, wrapping or saturating. */
#define __ACCUMULATE(stem, lanes, code, suffix)                    \
  __THREE("xop", __m128i, _mm_##stem##lanes, code suffix)          \
  __THREE("xop", __m128i, _mm_##stem##s##lanes, code "s" suffix)
__ACCUMULATE(macc, _epi16, "vpmacs", "ww") __ACCUMULATE(macc, d_epi16, "vpmacs", "wd")
__ACCUMULATE(macc, _epi32, "vpmacs", "dd") __ACCUMULATE(madd, d_epi16, "vpmadcs", "wd")
__ACCUMULATE(macc, lo_epi32, "vpmacs", "dql") __ACCUMULATE(macc, hi_epi32, "vpmacs", "dqh")
#undef __ACCUMULATE

/* Sums and differences of neighbouring lanes. */
#define __SUM(to, bits, from) \
  __ONE(__m128i, _mm_hadd##to##_epi##bits, "vphadd" from #to) __ONE(__m128i, _mm_hadd##to##_epu##bits, "vphaddu" from #to)
__SUM(w, 8, "b") __SUM(d, 8, "b") __SUM(q, 8, "b") __SUM(d, 16, "w") __SUM(q, 16, "w") __SUM(q, 32, "d")
#undef __SUM
__ONE(__m128i, _mm_hsubw_epi8, "vphsubbw")
__ONE(__m128i, _mm_hsubd_epi16, "vphsubwd")
__ONE(__m128i, _mm_hsubq_epi32, "vphsubdq")

/* Rotations, shifts and comparisons. A count is the lowest byte of its lane, and a negative one goes to the right. */
#define __COMPARE(test, bits, lane) \
  __TWO(_mm_com##test##_epi##bits, "vpcom" #test lane) __TWO(_mm_com##test##_epu##bits, "vpcom" #test "u" lane)
#define __LANES(bits, lane)                                                                                    \
  __TWO(_mm_rot_epi##bits, "vprot" lane) __TWO(_mm_shl_epi##bits, "vpshl" lane) __TWO(_mm_sha_epi##bits, "vpsha" lane) \
  __WITH("xop") __m128i _mm_roti_epi##bits(__m128i __a, int __count) {                                         \
    return _mm_rot_epi##bits(__a, _mm_set1_epi8((char)__count));                                               \
  }                                                                                                            \
  __COMPARE(lt, bits, lane) __COMPARE(le, bits, lane) __COMPARE(gt, bits, lane) __COMPARE(ge, bits, lane)      \
  __COMPARE(eq, bits, lane) __COMPARE(neq, bits, lane) __COMPARE(false, bits, lane) __COMPARE(true, bits, lane)
__LANES(8, "b") __LANES(16, "w") __LANES(32, "d") __LANES(64, "q")
#undef __LANES
#undef __COMPARE

/* Choosing bits, bytes and lanes. */
__THREE("xop", __m128i, _mm_cmov_si128, "vpcmov")
__THREE("xop", __m256i, _mm256_cmov_si256, "vpcmov")
__THREE("xop", __m128i, _mm_perm_epi8, "vpperm")
#define __ZEROING(code, n) \
  __asm__(code " {$" #n ", %3, %2, %1, %0|%0, %1, %2, %3, " #n "}" : "=x"(__a) : "x"(__a), "x"(__b), "x"(__picks))
#define __PERMUTE(type, picks, name, code)                                       \
  __WITH("xop") type name(type __a, type __b, picks __picks, int __zeroing) {    \
    if ((__zeroing & 3) == 3) __ZEROING(code, 3);                                \
    else if (__zeroing & 2) __ZEROING(code, 2);                                  \
    else __ZEROING(code, 0);                                                     \
    return __a;                                                                  \
  }
__PERMUTE(__m128, __m128i, _mm_permute2_ps, "vpermil2ps") __PERMUTE(__m256, __m256i, _mm256_permute2_ps, "vpermil2ps")
__PERMUTE(__m128d, __m128i, _mm_permute2_pd, "vpermil2pd") __PERMUTE(__m256d, __m256i, _mm256_permute2_pd, "vpermil2pd")
#undef __PERMUTE
#undef __ZEROING

/* Fractional parts. */
__ONE(__m128, _mm_frcz_ps, "vfrczps") __ONE(__m256, _mm256_frcz_ps, "vfrczps")
__ONE(__m128d, _mm_frcz_pd, "vfrczpd") __ONE(__m256d, _mm256_frcz_pd, "vfrczpd")
#define __LOWEST(type, suffix)                                                   \
  __WITH("xop") type _mm_frcz_##suffix(type __others, type __a) {                \
    __asm__("vfrcz" #suffix " {%1, %0|%0, %1}" : "=x"(__a) : "x"(__a));          \
    return _mm_move_##suffix(__others, __a);                                     \
  }
__LOWEST(__m128, ss) __LOWEST(__m128d, sd)
#undef __LOWEST

#undef __THREE
#undef __TWO
#undef __ONE
#undef __WITH

#endif
