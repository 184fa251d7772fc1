// An operator on an intrinsic's result works on the lanes of its C type.
#include <emmintrin.h>
int main(int count, char **words) {
    __m128i ones = _mm_set1_epi32(-count), low = _mm_set_epi64x(0, count);
    __m128i sum = _mm_srli_si128(ones, 12) + _mm_add_epi16(low, low), equal = _mm_set1_epi8(count) == low;
    return sum[0] != 0x100000001 || (_mm_add_epi8(low, low) << 9)[0] != 1024 || equal[0] || _mm_set1_epi16(count)[1] != 0x1000100010001;
}
