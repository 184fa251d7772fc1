// The intrinsics on 64-bit vectors.
#include <assert.h>
#include <xmmintrin.h>

#define IS(vector, bits) assert(_mm_cvtm64_si64(vector) == (long long)bits)

int main(int one, char **names) {
  __m64 a = _mm_set_pi16(-300, 300, 2, one), b = _mm_setr_pi8(1, 2, 3, 4, 5, 6, 7, 8);
  IS(_mm_adds_pu8(b, _mm_set1_pi8(-4)), 0xfffffffffffffefd);
  IS(_mm_packs_pi16(a, a), 0x807f0201807f0201);
  IS(_mm_packs_pu16(a, _mm_setzero_si64()), 0x00ff0201);
  IS(_mm_unpackhi_pi8(b, _mm_setzero_si64()), 0x0008000700060005);
  IS(_mm_srli_si64(b, 8 * one), 0x0008070605040302);
  IS(_mm_shuffle_pi16(b, 0x1b), 0x0201040306050807);
  IS(_mm_cvtps_pi16(_mm_cvtpi16_ps(a)), _mm_cvtm64_si64(a));
  assert(_mm_cvtpi32_ps(_mm_set1_ps(9), _mm_set_pi32(2, 1))[1] == 2 && _mm_movemask_pi8(a) == 0xc0);
  _mm_empty();
}
