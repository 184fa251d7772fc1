/* SSE intrinsics: four floats.

   What C's vector operators can say is said with them, so that the optimiser understands it. The rest
   are declared with the assembler name "psicc.x86.MNEMONIC", and a call becomes that instruction. A
   suffix gives its immediate: a number, or "last" for the last argument, which must be a constant. */
#ifndef _XMMINTRIN_H_INCLUDED
#define _XMMINTRIN_H_INCLUDED

#include <mmintrin.h>
#if __STDC_HOSTED__
#include <mm_malloc.h>
#endif

/* The scalar at an address, whatever its alignment and whatever the type of the object there. */
#define __ANY(type, address) ((struct __attribute__((__packed__, __may_alias__)) { type __v; } *)(address))->__v

typedef float __m128 __attribute__((__vector_size__(16), __may_alias__));
typedef float __m128_u __attribute__((__vector_size__(16), __may_alias__, __aligned__(1)));
typedef float __v4sf __attribute__((__vector_size__(16)));
typedef double __v2df __attribute__((__vector_size__(16)));

#define _MM_SHUFFLE(d, c, b, a) ((d) << 6 | (c) << 4 | (b) << 2 | (a))

/* Arithmetic. The _ss forms work on the lowest lane and keep the first operand's others. */
__INTRINSIC __m128 _mm_add_ps(__m128 __a, __m128 __b) { return __a + __b; }
__INTRINSIC __m128 _mm_sub_ps(__m128 __a, __m128 __b) { return __a - __b; }
__INTRINSIC __m128 _mm_mul_ps(__m128 __a, __m128 __b) { return __a * __b; }
__INTRINSIC __m128 _mm_div_ps(__m128 __a, __m128 __b) { return __a / __b; }
__m128 _mm_add_ss(__m128, __m128) __INSTRUCTION(addss);
__m128 _mm_sub_ss(__m128, __m128) __INSTRUCTION(subss);
__m128 _mm_mul_ss(__m128, __m128) __INSTRUCTION(mulss);
__m128 _mm_div_ss(__m128, __m128) __INSTRUCTION(divss);
__m128 _mm_min_ps(__m128, __m128) __INSTRUCTION(minps);
__m128 _mm_min_ss(__m128, __m128) __INSTRUCTION(minss);
__m128 _mm_max_ps(__m128, __m128) __INSTRUCTION(maxps);
__m128 _mm_max_ss(__m128, __m128) __INSTRUCTION(maxss);
__m128 _mm_sqrt_ps(__m128) __INSTRUCTION(sqrtps);
__m128 _mm_sqrt_ss(__m128) __INSTRUCTION(sqrtss);
__m128 _mm_rcp_ps(__m128) __INSTRUCTION(rcpps);
__m128 _mm_rcp_ss(__m128) __INSTRUCTION(rcpss);
__m128 _mm_rsqrt_ps(__m128) __INSTRUCTION(rsqrtps);
__m128 _mm_rsqrt_ss(__m128) __INSTRUCTION(rsqrtss);
__m128 _mm_and_ps(__m128, __m128) __INSTRUCTION(andps);
__m128 _mm_andnot_ps(__m128, __m128) __INSTRUCTION(andnps);
__m128 _mm_or_ps(__m128, __m128) __INSTRUCTION(orps);
__m128 _mm_xor_ps(__m128, __m128) __INSTRUCTION(xorps);

/* Rearranging lanes. */
__m128 _mm_shuffle_ps(__m128, __m128, int) __INSTRUCTION(shufps.last);
__m128 _mm_unpacklo_ps(__m128, __m128) __INSTRUCTION(unpcklps);
__m128 _mm_unpackhi_ps(__m128, __m128) __INSTRUCTION(unpckhps);
__m128 _mm_move_ss(__m128, __m128) __INSTRUCTION(movss);
int _mm_movemask_ps(__m128) __INSTRUCTION(movmskps);
__m128 _mm_movehl_ps(__m128, __m128) __INSTRUCTION(movhlps);
__m128 _mm_movelh_ps(__m128, __m128) __INSTRUCTION(movlhps);

/* Comparisons, to masks and to truth values. */
__m128 _mm_cmpeq_ps(__m128, __m128) __INSTRUCTION(cmpps.0);
__m128 _mm_cmplt_ps(__m128, __m128) __INSTRUCTION(cmpps.1);
__m128 _mm_cmple_ps(__m128, __m128) __INSTRUCTION(cmpps.2);
__m128 _mm_cmpunord_ps(__m128, __m128) __INSTRUCTION(cmpps.3);
__m128 _mm_cmpneq_ps(__m128, __m128) __INSTRUCTION(cmpps.4);
__m128 _mm_cmpnlt_ps(__m128, __m128) __INSTRUCTION(cmpps.5);
__m128 _mm_cmpnle_ps(__m128, __m128) __INSTRUCTION(cmpps.6);
__m128 _mm_cmpord_ps(__m128, __m128) __INSTRUCTION(cmpps.7);
__m128 _mm_cmpeq_ss(__m128, __m128) __INSTRUCTION(cmpss.0);
__m128 _mm_cmplt_ss(__m128, __m128) __INSTRUCTION(cmpss.1);
__m128 _mm_cmple_ss(__m128, __m128) __INSTRUCTION(cmpss.2);
__m128 _mm_cmpunord_ss(__m128, __m128) __INSTRUCTION(cmpss.3);
__m128 _mm_cmpneq_ss(__m128, __m128) __INSTRUCTION(cmpss.4);
__m128 _mm_cmpnlt_ss(__m128, __m128) __INSTRUCTION(cmpss.5);
__m128 _mm_cmpnle_ss(__m128, __m128) __INSTRUCTION(cmpss.6);
__m128 _mm_cmpord_ss(__m128, __m128) __INSTRUCTION(cmpss.7);
__INTRINSIC __m128 _mm_cmpgt_ps(__m128 __a, __m128 __b) { return _mm_cmplt_ps(__b, __a); }
__INTRINSIC __m128 _mm_cmpge_ps(__m128 __a, __m128 __b) { return _mm_cmple_ps(__b, __a); }
__INTRINSIC __m128 _mm_cmpngt_ps(__m128 __a, __m128 __b) { return _mm_cmpnlt_ps(__b, __a); }
__INTRINSIC __m128 _mm_cmpnge_ps(__m128 __a, __m128 __b) { return _mm_cmpnle_ps(__b, __a); }
__INTRINSIC __m128 _mm_cmpgt_ss(__m128 __a, __m128 __b) { return _mm_move_ss(__a, _mm_cmplt_ss(__b, __a)); }
__INTRINSIC __m128 _mm_cmpge_ss(__m128 __a, __m128 __b) { return _mm_move_ss(__a, _mm_cmple_ss(__b, __a)); }
__INTRINSIC __m128 _mm_cmpngt_ss(__m128 __a, __m128 __b) { return _mm_move_ss(__a, _mm_cmpnlt_ss(__b, __a)); }
__INTRINSIC __m128 _mm_cmpnge_ss(__m128 __a, __m128 __b) { return _mm_move_ss(__a, _mm_cmpnle_ss(__b, __a)); }
__INTRINSIC int _mm_comieq_ss(__m128 __a, __m128 __b) { return __a[0] == __b[0]; }
__INTRINSIC int _mm_comilt_ss(__m128 __a, __m128 __b) { return __a[0] < __b[0]; }
__INTRINSIC int _mm_comile_ss(__m128 __a, __m128 __b) { return __a[0] <= __b[0]; }
__INTRINSIC int _mm_comigt_ss(__m128 __a, __m128 __b) { return __a[0] > __b[0]; }
__INTRINSIC int _mm_comige_ss(__m128 __a, __m128 __b) { return __a[0] >= __b[0]; }
__INTRINSIC int _mm_comineq_ss(__m128 __a, __m128 __b) { return __a[0] != __b[0]; }
#define _mm_ucomieq_ss _mm_comieq_ss
#define _mm_ucomilt_ss _mm_comilt_ss
#define _mm_ucomile_ss _mm_comile_ss
#define _mm_ucomigt_ss _mm_comigt_ss
#define _mm_ucomige_ss _mm_comige_ss
#define _mm_ucomineq_ss _mm_comineq_ss

/* Conversions of the lowest lane. */
int _mm_cvtss_si32(__m128) __INSTRUCTION(cvtss2si);
int _mm_cvttss_si32(__m128) __INSTRUCTION(cvttss2si);
__m128 _mm_cvtsi32_ss(__m128, int) __INSTRUCTION(cvtsi2ss);
long long _mm_cvtss_si64(__m128) __INSTRUCTION(cvtss2si);
long long _mm_cvttss_si64(__m128) __INSTRUCTION(cvttss2si);
__m128 _mm_cvtsi64_ss(__m128, long long) __INSTRUCTION(cvtsi2ss);
__INTRINSIC float _mm_cvtss_f32(__m128 __a) { return __a[0]; }
#define _mm_cvtss_si64x _mm_cvtss_si64
#define _mm_cvttss_si64x _mm_cvttss_si64
#define _mm_cvtsi64x_ss _mm_cvtsi64_ss

/* Making, loading and storing. */
__INTRINSIC __m128 _mm_setzero_ps(void) { return (__m128){0}; }
#define _mm_undefined_ps _mm_setzero_ps
__INTRINSIC __m128 _mm_set_ss(float __a) { return (__m128){__a}; }
__INTRINSIC __m128 _mm_set1_ps(float __a) { return (__m128){__a, __a, __a, __a}; }
__INTRINSIC __m128 _mm_set_ps(float __a, float __b, float __c, float __d) {
  return (__m128){__d, __c, __b, __a};
}
__INTRINSIC __m128 _mm_setr_ps(float __a, float __b, float __c, float __d) {
  return (__m128){__a, __b, __c, __d};
}
__INTRINSIC __m128 _mm_load_ps(const float *__p) { return *(const __m128 *)__p; }
__INTRINSIC __m128 _mm_loadu_ps(const float *__p) { return *(const __m128_u *)__p; }
__INTRINSIC __m128 _mm_load_ss(const float *__p) { return _mm_set_ss(__ANY(float, __p)); }
__INTRINSIC __m128 _mm_load1_ps(const float *__p) { return _mm_set1_ps(__ANY(float, __p)); }
__INTRINSIC __m128 _mm_loadr_ps(const float *__p) {
  __m128 __a = _mm_load_ps(__p);
  return __builtin_shufflevector(__a, __a, 3, 2, 1, 0);
}
__INTRINSIC void _mm_store_ps(float *__p, __m128 __a) { *(__m128 *)__p = __a; }
__INTRINSIC void _mm_storeu_ps(float *__p, __m128 __a) { *(__m128_u *)__p = __a; }
__INTRINSIC void _mm_store_ss(float *__p, __m128 __a) { __ANY(float, __p) = __a[0]; }
__INTRINSIC void _mm_store1_ps(float *__p, __m128 __a) { _mm_store_ps(__p, _mm_set1_ps(__a[0])); }
__INTRINSIC void _mm_storer_ps(float *__p, __m128 __a) {
  _mm_store_ps(__p, __builtin_shufflevector(__a, __a, 3, 2, 1, 0));
}
__INTRINSIC void _mm_stream_ps(float *__p, __m128 __a) {
  __asm__("movntps %1, %0" : "=m"(*(__m128 *)__p) : "x"(__a));
}
#define _mm_set_ps1 _mm_set1_ps
#define _mm_load_ps1 _mm_load1_ps
#define _mm_store_ps1 _mm_store1_ps
#define _mm_cvt_ss2si _mm_cvtss_si32
#define _mm_cvtt_ss2si _mm_cvttss_si32
#define _mm_cvt_si2ss _mm_cvtsi32_ss

/* Two floats at a time. */
__INTRINSIC __m128 _mm_loadl_pi(__m128 __a, const __m64 *__p) {
  __v2df __halves = (__v2df)__a;
  __halves[0] = __ANY(double, __p);
  return (__m128)__halves;
}
__INTRINSIC void _mm_storel_pi(__m64 *__p, __m128 __a) { __ANY(double, __p) = ((__v2df)__a)[0]; }
__INTRINSIC __m128 _mm_loadh_pi(__m128 __a, const __m64 *__p) {
  __v2df __halves = (__v2df)__a;
  __halves[1] = __ANY(double, __p);
  return (__m128)__halves;
}
__INTRINSIC void _mm_storeh_pi(__m64 *__p, __m128 __a) { __ANY(double, __p) = ((__v2df)__a)[1]; }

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
