// The instructions of newer processors that ordinary code and the intrinsics come to.
// emit: -O2 -S -march=x86-64-v4
#include <immintrin.h>
#include <math.h>

// check: three_operands:
// check-not: mov
// check: vsubsd
double three_operands(double a, double b) { return b - a; }

// check: rounded:
// check: vroundsd $9
// check: vfmadd
double rounded(double a, double b) { return fma(floor(a), b, b); }

// check: rotated:
// check: rorxl $25
unsigned rotated(unsigned a) { return a << 7 | a >> 25; }

// check: swapped:
// check: movbel (%rdi)
// check: movbel {{.*}}, (%rsi)
void swapped(unsigned *from, unsigned *to) { *to = __builtin_bswap32(__builtin_bswap32(*from) + 1); }

// check: high:
// check: mulxq
unsigned long high(unsigned long a, unsigned long b) { return (unsigned __int128)a * b >> 64; }

// check: chain:
// check: addq
// check-not: set
// check: adcq
// check-not: set
// check: adcq
// check: setb
int chain(unsigned long long *sum, const unsigned long long *term) {
    unsigned char carry = _addcarry_u64(0, sum[0], term[0], sum);
    carry = _addcarry_u64(carry, sum[1], term[1], sum + 1);
    return _addcarry_u64(carry, sum[2], term[2], sum + 2);
}

// check: stays_a_mask:
// check-not: kmov
// check: vpaddd {{.*}}{%k
__m512i stays_a_mask(__m512i a, __m512i b) { return _mm512_mask_add_epi32(a, _mm512_cmplt_epi32_mask(a, b), a, b); }

// check: branches_on_flags:
// check: vptest
// check-next: j
void branches_on_flags(__m256i a, void (*call)(void)) {
    if (_mm256_testz_si256(a, a)) call();
}

// check: clears_upper_halves:
// check: vpmovzxbd (%rdi), %ymm
// check: vzeroupper
// check-next: ret
void clears_upper_halves(const void *from, void *to) { _mm256_storeu_si256(to, _mm256_cvtepu8_epi32(_mm_loadl_epi64(from))); }

// check: one_table:
// check: vpternlogd
// check: vprold $7
// check-not: vzeroupper
// check: ret
__m256i one_table(__m256i a, __m256i b, __m256i c) {
    a = _mm256_xor_si256(a, _mm256_and_si256(b, c));
    return _mm256_or_si256(_mm256_slli_epi32(a, 7), _mm256_srli_epi32(a, 25));
}

// check: folded:
// check-not: vp
// check: $7
int folded(void) { return _mm256_extract_epi32(_mm256_add_epi32(_mm256_set1_epi32(3), _mm256_set1_epi32(4)), 5); }

// An immediate may become a constant by inlining.
// check: late_immediate:
// check: vpalignr $3
static inline __m128i aligned(__m128i a, int by) { return _mm_alignr_epi8(a, a, by); }
__m128i late_immediate(__m128i a) { return aligned(a, 3); }

union halves { __m256i whole; __m128i half[2]; };

// check: swapped_halves:
// check-not: (%r
// check: ret
__m256i swapped_halves(__m256i a) {
    union halves from = {a}, to;
    to.half[0] = from.half[1];
    to.half[1] = from.half[0];
    return to.whole;
}

#if !__has_include(<avx512vbmi2intrin.h>) || __has_include(<avx512fp16intrin.h>)
#error a header exists for each set of intrinsics that psicc has, and for no other
#endif

// A prefetch shares the pointer that the loads step.
// check: prefetching:
// check: prefetcht0 384(%r{{[a-z0-9]*}})
__m256i prefetching(__m256i sum, const char *in, unsigned long count) {
    for (unsigned long i = 0; i < count; i++) {
        __builtin_prefetch(in + i * 64 + 384);
        sum += _mm256_loadu_si256((void *)(in + i * 64));
    }
    return sum;
}
