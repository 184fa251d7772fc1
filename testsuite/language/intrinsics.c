// SSE and SSE2 intrinsics against the same work done lane by lane.
#include <assert.h>
#include <emmintrin.h>
#include <stdint.h>
#include <stdlib.h>

typedef union {
  __m128i integers; __m128 singles; __m128d doubles;
  int8_t s8[16]; uint8_t u8[16]; int16_t s16[8]; uint16_t u16[8]; int32_t s32[4]; uint32_t u32[4]; uint64_t u64[2];
  float f32[4]; double f64[2];
} lanes;

#define CHECK(kind, call, view, lane) do { \
    lanes got = {.kind = (call)}; \
    for (unsigned i = 0; i < sizeof got.view / sizeof got.view[0]; i++) assert(got.view[i] == (lane)); \
  } while (0)
#define PAIR(name, view, lane) CHECK(integers, name(a.integers, b.integers), view, lane)

static long clamp(long n, long low, long high) { return n < low ? low : n > high ? high : n; }

static void integers(lanes a, lanes b, int count) {
  PAIR(_mm_add_epi8, u8, (uint8_t)(a.u8[i] + b.u8[i]));
  PAIR(_mm_adds_epi16, s16, clamp(a.s16[i] + b.s16[i], INT16_MIN, INT16_MAX));
  PAIR(_mm_subs_epu8, u8, clamp(a.u8[i] - b.u8[i], 0, 255));
  PAIR(_mm_avg_epu8, u8, (a.u8[i] + b.u8[i] + 1) / 2);
  PAIR(_mm_mulhi_epi16, s16, a.s16[i] * b.s16[i] >> 16);
  PAIR(_mm_mul_epu32, u64, (uint64_t)a.u32[2 * i] * b.u32[2 * i]);
  PAIR(_mm_madd_epi16, s32, a.s16[2 * i] * b.s16[2 * i] + a.s16[2 * i + 1] * b.s16[2 * i + 1]);
  PAIR(_mm_andnot_si128, u32, ~a.u32[i] & b.u32[i]);
  PAIR(_mm_cmplt_epi8, s8, -(a.s8[i] < b.s8[i]));
  PAIR(_mm_packus_epi16, u8, clamp((i < 8 ? a : b).s16[i % 8], 0, 255));
  PAIR(_mm_unpackhi_epi16, u16, (i % 2 ? b : a).u16[4 + i / 2]);
  CHECK(integers, _mm_slli_epi32(a.integers, count), u32, count < 32 ? a.u32[i] << count : 0);
  CHECK(integers, _mm_srai_epi16(a.integers, count), s16, a.s16[i] >> (count < 16 ? count : 15));
  CHECK(integers, _mm_srli_si128(a.integers, 3), u8, i < 13 ? a.u8[i + 3] : 0);
  CHECK(integers, _mm_shuffle_epi32(a.integers, _MM_SHUFFLE(0, 1, 2, 3)), u32, a.u32[3 - i]);
  CHECK(integers, _mm_insert_epi16(a.integers, count, 5), u16, i == 5 ? count : a.u16[i]);
  CHECK(integers, _mm_loadl_epi64((const __m128i *)(a.u8 + 1)), u8, i < 8 ? a.u8[i + 1] : 0);
  assert(_mm_extract_epi16(a.integers, 6) == a.u16[6] && (_mm_movemask_epi8(a.integers) >> 15) == (a.s8[15] < 0));
}

static void floats(lanes whole) {
  lanes a = {.singles = _mm_cvtepi32_ps(_mm_srai_epi32(whole.integers, 20))}, b = {.singles = _mm_set_ps(4, 3, 2, 1)};
  CHECK(singles, _mm_div_ps(a.singles, b.singles), f32, (whole.s32[i] >> 20) / (i + 1.0f));
  CHECK(singles, _mm_min_ps(a.singles, b.singles), f32, a.f32[i] < b.f32[i] ? a.f32[i] : b.f32[i]);
  CHECK(singles, _mm_add_ss(a.singles, b.singles), f32, a.f32[i] + !i);
  CHECK(singles, _mm_cmpge_ps(a.singles, b.singles), s32, -(a.f32[i] >= b.f32[i]));
  CHECK(singles, _mm_shuffle_ps(a.singles, b.singles, _MM_SHUFFLE(0, 1, 2, 3)), f32, (i < 2 ? a : b).f32[3 - i]);
  CHECK(doubles, _mm_sqrt_pd(_mm_cvtps_pd(_mm_mul_ps(b.singles, b.singles))), f64, i + 1);
  CHECK(integers, _mm_cvtps_epi32(_mm_mul_ps(b.singles, _mm_set1_ps(0.5))), s32, "\0\1\2\2"[i]);
}

int main(void) {
  for (int round = 0; round < 70; round++) {
    lanes a, b;
    for (int i = 0; i < 16; i++) a.u8[i] = rand(), b.u8[i] = rand();
    integers(a, b, round);
    floats(a);
  }
}
