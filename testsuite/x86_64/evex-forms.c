// AVX-512 reads one number for all lanes in place, and a mask moves to its register once.
// emit: -O2 -S -march=x86-64-v4
#include <immintrin.h>

// check: scaled:
// check: vmulps (%rdi){1to16}
__m512 scaled(__m512 a, float *factor) { return _mm512_mul_ps(_mm512_set1_ps(*factor), a); }

// check: fused:
// check: {1to4}
__m256d fused(__m256d a, __m256d b, double *factor) { return _mm256_fmadd_pd(_mm256_set1_pd(*factor), a, b); }

// check: low_bits:
// check: vpandq {{.*}}{1to8}
__m512i low_bits(__m512i a) { return _mm512_and_si512(a, _mm512_set1_epi64(0xfffffffff)); }

// check: masked:
// check: kmov
// check: .p2align
// check-not: kmov
// check: ret
void masked(__m512i *p, long n, __mmask16 mask) {
    for (long i = 0; i < n; i++) p[i] = _mm512_mask_sub_epi32(p[i], mask, p[i], _mm512_maskz_abs_epi32(mask, p[i + 1]));
}
