/* The intrinsics of SSE4a, as inline assembly. */
#ifndef _AMMINTRIN_H_INCLUDED
#define _AMMINTRIN_H_INCLUDED

#include <pmmintrin.h>

#define __SSE4A static __inline__ __attribute__((__always_inline__, __target__("sse4a")))

__SSE4A void _mm_stream_sd(double *__p, __m128d __a) { __asm__("movntsd {%1, %0|%0, %1}" : "=m"(*__p) : "x"(__a)); }
__SSE4A void _mm_stream_ss(float *__p, __m128 __a) { __asm__("movntss {%1, %0|%0, %1}" : "=m"(*__p) : "x"(__a)); }

/* A field is given by its length and, in the next byte, its lowest bit. */
__SSE4A __m128i _mm_extract_si64(__m128i __a, __m128i __field) {
  __asm__("extrq {%1, %0|%0, %1}" : "+x"(__a) : "x"(__field));
  return __a;
}
__SSE4A __m128i _mm_insert_si64(__m128i __a, __m128i __bits_and_field) {
  __asm__("insertq {%1, %0|%0, %1}" : "+x"(__a) : "x"(__bits_and_field));
  return __a;
}
__SSE4A __m128i _mm_extracti_si64(__m128i __a, unsigned __length, unsigned __start) {
  return _mm_extract_si64(__a, _mm_set_epi64x(0, (__length & 63) | __start << 8));
}
__SSE4A __m128i _mm_inserti_si64(__m128i __a, __m128i __bits, unsigned __length, unsigned __start) {
  return _mm_insert_si64(__a, _mm_set_epi64x((__length & 63) | __start << 8, __bits[0]));
}

#undef __SSE4A

#endif
