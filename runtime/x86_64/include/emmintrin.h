/* SSE2 intrinsics: two doubles, and integers of every width. See <xmmintrin.h> for how they are made. */
#include <xmmintrin.h>

#ifndef _EMMINTRIN_H_INCLUDED
#define _EMMINTRIN_H_INCLUDED

typedef double __m128d __attribute__((__vector_size__(16), __may_alias__));
typedef double __m128d_u __attribute__((__vector_size__(16), __may_alias__, __aligned__(1)));
typedef long long __m128i __attribute__((__vector_size__(16), __may_alias__));
typedef long long __m128i_u __attribute__((__vector_size__(16), __may_alias__, __aligned__(1)));
typedef char __v16qi __attribute__((__vector_size__(16)));
typedef unsigned char __v16qu __attribute__((__vector_size__(16)));
typedef short __v8hi __attribute__((__vector_size__(16)));
typedef unsigned short __v8hu __attribute__((__vector_size__(16)));
typedef int __v4si __attribute__((__vector_size__(16)));
typedef unsigned int __v4su __attribute__((__vector_size__(16)));
typedef long long __v2di __attribute__((__vector_size__(16)));
typedef unsigned long long __v2du __attribute__((__vector_size__(16)));
typedef signed char __v16qs __attribute__((__vector_size__(16)));

#define _MM_SHUFFLE2(b, a) ((b) << 1 | (a))

/* Arithmetic. The _sd forms work on the lowest lane and keep the first operand's others. */
__INTRINSIC __m128d _mm_add_pd(__m128d __a, __m128d __b) { return __a + __b; }
__INTRINSIC __m128d _mm_sub_pd(__m128d __a, __m128d __b) { return __a - __b; }
__INTRINSIC __m128d _mm_mul_pd(__m128d __a, __m128d __b) { return __a * __b; }
__INTRINSIC __m128d _mm_div_pd(__m128d __a, __m128d __b) { return __a / __b; }
__m128d _mm_add_sd(__m128d, __m128d) __INSTRUCTION(addsd);
__m128d _mm_sub_sd(__m128d, __m128d) __INSTRUCTION(subsd);
__m128d _mm_mul_sd(__m128d, __m128d) __INSTRUCTION(mulsd);
__m128d _mm_div_sd(__m128d, __m128d) __INSTRUCTION(divsd);
__m128d _mm_min_pd(__m128d, __m128d) __INSTRUCTION(minpd);
__m128d _mm_min_sd(__m128d, __m128d) __INSTRUCTION(minsd);
__m128d _mm_max_pd(__m128d, __m128d) __INSTRUCTION(maxpd);
__m128d _mm_max_sd(__m128d, __m128d) __INSTRUCTION(maxsd);
__m128d _mm_sqrt_pd(__m128d) __INSTRUCTION(sqrtpd);
__m128d _mm_sqrt_sd(__m128d, __m128d) __INSTRUCTION(sqrtsd);
__m128d _mm_and_pd(__m128d, __m128d) __INSTRUCTION(andpd);
__m128d _mm_andnot_pd(__m128d, __m128d) __INSTRUCTION(andnpd);
__m128d _mm_or_pd(__m128d, __m128d) __INSTRUCTION(orpd);
__m128d _mm_xor_pd(__m128d, __m128d) __INSTRUCTION(xorpd);

/* Rearranging lanes. */
__m128d _mm_shuffle_pd(__m128d, __m128d, int) __INSTRUCTION(shufpd.last);
__m128d _mm_unpacklo_pd(__m128d, __m128d) __INSTRUCTION(unpcklpd);
__m128d _mm_unpackhi_pd(__m128d, __m128d) __INSTRUCTION(unpckhpd);
__m128d _mm_move_sd(__m128d, __m128d) __INSTRUCTION(movsd);
int _mm_movemask_pd(__m128d) __INSTRUCTION(movmskpd);

/* Comparisons, to masks and to truth values. */
__m128d _mm_cmpeq_pd(__m128d, __m128d) __INSTRUCTION(cmppd.0);
__m128d _mm_cmplt_pd(__m128d, __m128d) __INSTRUCTION(cmppd.1);
__m128d _mm_cmple_pd(__m128d, __m128d) __INSTRUCTION(cmppd.2);
__m128d _mm_cmpunord_pd(__m128d, __m128d) __INSTRUCTION(cmppd.3);
__m128d _mm_cmpneq_pd(__m128d, __m128d) __INSTRUCTION(cmppd.4);
__m128d _mm_cmpnlt_pd(__m128d, __m128d) __INSTRUCTION(cmppd.5);
__m128d _mm_cmpnle_pd(__m128d, __m128d) __INSTRUCTION(cmppd.6);
__m128d _mm_cmpord_pd(__m128d, __m128d) __INSTRUCTION(cmppd.7);
__m128d _mm_cmpeq_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.0);
__m128d _mm_cmplt_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.1);
__m128d _mm_cmple_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.2);
__m128d _mm_cmpunord_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.3);
__m128d _mm_cmpneq_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.4);
__m128d _mm_cmpnlt_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.5);
__m128d _mm_cmpnle_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.6);
__m128d _mm_cmpord_sd(__m128d, __m128d) __INSTRUCTION(cmpsd.7);
__INTRINSIC __m128d _mm_cmpgt_pd(__m128d __a, __m128d __b) { return _mm_cmplt_pd(__b, __a); }
__INTRINSIC __m128d _mm_cmpge_pd(__m128d __a, __m128d __b) { return _mm_cmple_pd(__b, __a); }
__INTRINSIC __m128d _mm_cmpngt_pd(__m128d __a, __m128d __b) { return _mm_cmpnlt_pd(__b, __a); }
__INTRINSIC __m128d _mm_cmpnge_pd(__m128d __a, __m128d __b) { return _mm_cmpnle_pd(__b, __a); }
__INTRINSIC __m128d _mm_cmpgt_sd(__m128d __a, __m128d __b) {
  return _mm_move_sd(__a, _mm_cmplt_sd(__b, __a));
}
__INTRINSIC __m128d _mm_cmpge_sd(__m128d __a, __m128d __b) {
  return _mm_move_sd(__a, _mm_cmple_sd(__b, __a));
}
__INTRINSIC __m128d _mm_cmpngt_sd(__m128d __a, __m128d __b) {
  return _mm_move_sd(__a, _mm_cmpnlt_sd(__b, __a));
}
__INTRINSIC __m128d _mm_cmpnge_sd(__m128d __a, __m128d __b) {
  return _mm_move_sd(__a, _mm_cmpnle_sd(__b, __a));
}
__INTRINSIC int _mm_comieq_sd(__m128d __a, __m128d __b) { return __a[0] == __b[0]; }
__INTRINSIC int _mm_comilt_sd(__m128d __a, __m128d __b) { return __a[0] < __b[0]; }
__INTRINSIC int _mm_comile_sd(__m128d __a, __m128d __b) { return __a[0] <= __b[0]; }
__INTRINSIC int _mm_comigt_sd(__m128d __a, __m128d __b) { return __a[0] > __b[0]; }
__INTRINSIC int _mm_comige_sd(__m128d __a, __m128d __b) { return __a[0] >= __b[0]; }
__INTRINSIC int _mm_comineq_sd(__m128d __a, __m128d __b) { return __a[0] != __b[0]; }
#define _mm_ucomieq_sd _mm_comieq_sd
#define _mm_ucomilt_sd _mm_comilt_sd
#define _mm_ucomile_sd _mm_comile_sd
#define _mm_ucomigt_sd _mm_comigt_sd
#define _mm_ucomige_sd _mm_comige_sd
#define _mm_ucomineq_sd _mm_comineq_sd

/* Conversions of the lowest lane. */
int _mm_cvtsd_si32(__m128d) __INSTRUCTION(cvtsd2si);
int _mm_cvttsd_si32(__m128d) __INSTRUCTION(cvttsd2si);
__m128d _mm_cvtsi32_sd(__m128d, int) __INSTRUCTION(cvtsi2sd);
long long _mm_cvtsd_si64(__m128d) __INSTRUCTION(cvtsd2si);
long long _mm_cvttsd_si64(__m128d) __INSTRUCTION(cvttsd2si);
__m128d _mm_cvtsi64_sd(__m128d, long long) __INSTRUCTION(cvtsi2sd);
__INTRINSIC double _mm_cvtsd_f64(__m128d __a) { return __a[0]; }
#define _mm_cvtsd_si64x _mm_cvtsd_si64
#define _mm_cvttsd_si64x _mm_cvttsd_si64
#define _mm_cvtsi64x_sd _mm_cvtsi64_sd

/* Making, loading and storing. */
__INTRINSIC __m128d _mm_setzero_pd(void) { return (__m128d){0}; }
#define _mm_undefined_pd _mm_setzero_pd
__INTRINSIC __m128d _mm_set_sd(double __a) { return (__m128d){__a}; }
__INTRINSIC __m128d _mm_set1_pd(double __a) { return (__m128d){__a, __a}; }
__INTRINSIC __m128d _mm_set_pd(double __a, double __b) { return (__m128d){__b, __a}; }
__INTRINSIC __m128d _mm_setr_pd(double __a, double __b) { return (__m128d){__a, __b}; }
__INTRINSIC __m128d _mm_load_pd(const double *__p) { return *(const __m128d *)__p; }
__INTRINSIC __m128d _mm_loadu_pd(const double *__p) { return *(const __m128d_u *)__p; }
__INTRINSIC __m128d _mm_load_sd(const double *__p) { return _mm_set_sd(__ANY(double, __p)); }
__INTRINSIC __m128d _mm_load1_pd(const double *__p) { return _mm_set1_pd(__ANY(double, __p)); }
__INTRINSIC __m128d _mm_loadr_pd(const double *__p) {
  __m128d __a = _mm_load_pd(__p);
  return __builtin_shufflevector(__a, __a, 1, 0);
}
__INTRINSIC void _mm_store_pd(double *__p, __m128d __a) { *(__m128d *)__p = __a; }
__INTRINSIC void _mm_storeu_pd(double *__p, __m128d __a) { *(__m128d_u *)__p = __a; }
__INTRINSIC void _mm_store_sd(double *__p, __m128d __a) { __ANY(double, __p) = __a[0]; }
__INTRINSIC void _mm_store1_pd(double *__p, __m128d __a) { _mm_store_pd(__p, _mm_set1_pd(__a[0])); }
__INTRINSIC void _mm_storer_pd(double *__p, __m128d __a) {
  _mm_store_pd(__p, __builtin_shufflevector(__a, __a, 1, 0));
}
__INTRINSIC void _mm_stream_pd(double *__p, __m128d __a) {
  __asm__("movntpd %1, %0" : "=m"(*(__m128d *)__p) : "x"(__a));
}
#define _mm_set_pd1 _mm_set1_pd
#define _mm_load_pd1 _mm_load1_pd
#define _mm_store_pd1 _mm_store1_pd
__INTRINSIC __m128d _mm_loadl_pd(__m128d __a, const double *__p) { __a[0] = __ANY(double, __p); return __a; }
__INTRINSIC void _mm_storel_pd(double *__p, __m128d __a) { __ANY(double, __p) = __a[0]; }
__INTRINSIC __m128d _mm_loadh_pd(__m128d __a, const double *__p) { __a[1] = __ANY(double, __p); return __a; }
__INTRINSIC void _mm_storeh_pd(double *__p, __m128d __a) { __ANY(double, __p) = __a[1]; }

/* Conversions of whole vectors, and casts. */
__m128d _mm_cvtepi32_pd(__m128i) __INSTRUCTION(cvtdq2pd);
__m128 _mm_cvtepi32_ps(__m128i) __INSTRUCTION(cvtdq2ps);
__m128i _mm_cvtpd_epi32(__m128d) __INSTRUCTION(cvtpd2dq);
__m128i _mm_cvttpd_epi32(__m128d) __INSTRUCTION(cvttpd2dq);
__m128 _mm_cvtpd_ps(__m128d) __INSTRUCTION(cvtpd2ps);
__m128i _mm_cvtps_epi32(__m128) __INSTRUCTION(cvtps2dq);
__m128i _mm_cvttps_epi32(__m128) __INSTRUCTION(cvttps2dq);
__m128d _mm_cvtps_pd(__m128) __INSTRUCTION(cvtps2pd);
__m128 _mm_cvtsd_ss(__m128, __m128d) __INSTRUCTION(cvtsd2ss);
__m128d _mm_cvtss_sd(__m128d, __m128) __INSTRUCTION(cvtss2sd);
__INTRINSIC __m128d _mm_castps_pd(__m128 __a) { return (__m128d)__a; }
__INTRINSIC __m128i _mm_castps_si128(__m128 __a) { return (__m128i)__a; }
__INTRINSIC __m128 _mm_castpd_ps(__m128d __a) { return (__m128)__a; }
__INTRINSIC __m128i _mm_castpd_si128(__m128d __a) { return (__m128i)__a; }
__INTRINSIC __m128 _mm_castsi128_ps(__m128i __a) { return (__m128)__a; }
__INTRINSIC __m128d _mm_castsi128_pd(__m128i __a) { return (__m128d)__a; }

/* Integer arithmetic and comparisons. */
#define __LANEWISE(name, lanes, op) \
  __INTRINSIC __m128i name(__m128i __a, __m128i __b) { return (__m128i)((lanes)__a op(lanes) __b); }
__LANEWISE(_mm_add_epi8, __v16qu, +)
__LANEWISE(_mm_add_epi16, __v8hu, +)
__LANEWISE(_mm_add_epi32, __v4su, +)
__LANEWISE(_mm_add_epi64, __v2du, +)
__LANEWISE(_mm_sub_epi8, __v16qu, -)
__LANEWISE(_mm_sub_epi16, __v8hu, -)
__LANEWISE(_mm_sub_epi32, __v4su, -)
__LANEWISE(_mm_sub_epi64, __v2du, -)
__LANEWISE(_mm_mullo_epi16, __v8hu, *)
__LANEWISE(_mm_and_si128, __v2du, &)
__LANEWISE(_mm_or_si128, __v2du, |)
__LANEWISE(_mm_xor_si128, __v2du, ^)
__LANEWISE(_mm_cmpeq_epi8, __v16qs, ==)
__LANEWISE(_mm_cmpeq_epi16, __v8hi, ==)
__LANEWISE(_mm_cmpeq_epi32, __v4si, ==)
__LANEWISE(_mm_cmpgt_epi8, __v16qs, >)
__LANEWISE(_mm_cmpgt_epi16, __v8hi, >)
__LANEWISE(_mm_cmpgt_epi32, __v4si, >)
__LANEWISE(_mm_cmplt_epi8, __v16qs, <)
__LANEWISE(_mm_cmplt_epi16, __v8hi, <)
__LANEWISE(_mm_cmplt_epi32, __v4si, <)
#undef __LANEWISE
__m128i _mm_andnot_si128(__m128i, __m128i) __INSTRUCTION(pandn);
__m128i _mm_adds_epi8(__m128i, __m128i) __INSTRUCTION(paddsb);
__m128i _mm_adds_epi16(__m128i, __m128i) __INSTRUCTION(paddsw);
__m128i _mm_adds_epu8(__m128i, __m128i) __INSTRUCTION(paddusb);
__m128i _mm_adds_epu16(__m128i, __m128i) __INSTRUCTION(paddusw);
__m128i _mm_subs_epi8(__m128i, __m128i) __INSTRUCTION(psubsb);
__m128i _mm_subs_epi16(__m128i, __m128i) __INSTRUCTION(psubsw);
__m128i _mm_subs_epu8(__m128i, __m128i) __INSTRUCTION(psubusb);
__m128i _mm_subs_epu16(__m128i, __m128i) __INSTRUCTION(psubusw);
__m128i _mm_madd_epi16(__m128i, __m128i) __INSTRUCTION(pmaddwd);
__m128i _mm_mulhi_epi16(__m128i, __m128i) __INSTRUCTION(pmulhw);
__m128i _mm_mulhi_epu16(__m128i, __m128i) __INSTRUCTION(pmulhuw);
__m128i _mm_mul_epu32(__m128i, __m128i) __INSTRUCTION(pmuludq);
__m128i _mm_avg_epu8(__m128i, __m128i) __INSTRUCTION(pavgb);
__m128i _mm_avg_epu16(__m128i, __m128i) __INSTRUCTION(pavgw);
__m128i _mm_min_epu8(__m128i, __m128i) __INSTRUCTION(pminub);
__m128i _mm_max_epu8(__m128i, __m128i) __INSTRUCTION(pmaxub);
__m128i _mm_min_epi16(__m128i, __m128i) __INSTRUCTION(pminsw);
__m128i _mm_max_epi16(__m128i, __m128i) __INSTRUCTION(pmaxsw);
__m128i _mm_sad_epu8(__m128i, __m128i) __INSTRUCTION(psadbw);

/* Shifts. Unlike C's, they allow a count of the lanes' width or more. */
#define __LOGICAL(name, lanes, op, bits)                                                \
  __INTRINSIC __m128i name(__m128i __a, int __count) {                                  \
    return (unsigned)__count < bits ? (__m128i)((lanes)__a op __count) : (__m128i){0};  \
  }
#define __ARITHMETIC(name, lanes, bits)                                                 \
  __INTRINSIC __m128i name(__m128i __a, int __count) {                                  \
    return (__m128i)((lanes)__a >> ((unsigned)__count < bits ? __count : bits - 1));    \
  }
__LOGICAL(_mm_slli_epi16, __v8hu, <<, 16)
__LOGICAL(_mm_slli_epi32, __v4su, <<, 32)
__LOGICAL(_mm_slli_epi64, __v2du, <<, 64)
__LOGICAL(_mm_srli_epi16, __v8hu, >>, 16)
__LOGICAL(_mm_srli_epi32, __v4su, >>, 32)
__LOGICAL(_mm_srli_epi64, __v2du, >>, 64)
__ARITHMETIC(_mm_srai_epi16, __v8hi, 16)
__ARITHMETIC(_mm_srai_epi32, __v4si, 32)
#undef __LOGICAL
#undef __ARITHMETIC
__m128i _mm_sll_epi16(__m128i, __m128i) __INSTRUCTION(psllw);
__m128i _mm_sll_epi32(__m128i, __m128i) __INSTRUCTION(pslld);
__m128i _mm_sll_epi64(__m128i, __m128i) __INSTRUCTION(psllq);
__m128i _mm_srl_epi16(__m128i, __m128i) __INSTRUCTION(psrlw);
__m128i _mm_srl_epi32(__m128i, __m128i) __INSTRUCTION(psrld);
__m128i _mm_srl_epi64(__m128i, __m128i) __INSTRUCTION(psrlq);
__m128i _mm_sra_epi16(__m128i, __m128i) __INSTRUCTION(psraw);
__m128i _mm_sra_epi32(__m128i, __m128i) __INSTRUCTION(psrad);
__m128i _mm_slli_si128(__m128i, int) __INSTRUCTION(pslldq.last);
#define _mm_bslli_si128 _mm_slli_si128
__m128i _mm_srli_si128(__m128i, int) __INSTRUCTION(psrldq.last);
#define _mm_bsrli_si128 _mm_srli_si128

/* Rearranging integers. */
__m128i _mm_packs_epi16(__m128i, __m128i) __INSTRUCTION(packsswb);
__m128i _mm_packs_epi32(__m128i, __m128i) __INSTRUCTION(packssdw);
__m128i _mm_packus_epi16(__m128i, __m128i) __INSTRUCTION(packuswb);
__m128i _mm_unpacklo_epi8(__m128i, __m128i) __INSTRUCTION(punpcklbw);
__m128i _mm_unpacklo_epi16(__m128i, __m128i) __INSTRUCTION(punpcklwd);
__m128i _mm_unpacklo_epi32(__m128i, __m128i) __INSTRUCTION(punpckldq);
__m128i _mm_unpacklo_epi64(__m128i, __m128i) __INSTRUCTION(punpcklqdq);
__m128i _mm_unpackhi_epi8(__m128i, __m128i) __INSTRUCTION(punpckhbw);
__m128i _mm_unpackhi_epi16(__m128i, __m128i) __INSTRUCTION(punpckhwd);
__m128i _mm_unpackhi_epi32(__m128i, __m128i) __INSTRUCTION(punpckhdq);
__m128i _mm_unpackhi_epi64(__m128i, __m128i) __INSTRUCTION(punpckhqdq);
__m128i _mm_shuffle_epi32(__m128i, int) __INSTRUCTION(pshufd.last);
__m128i _mm_shufflelo_epi16(__m128i, int) __INSTRUCTION(pshuflw.last);
__m128i _mm_shufflehi_epi16(__m128i, int) __INSTRUCTION(pshufhw.last);
int _mm_extract_epi16(__m128i, int) __INSTRUCTION(pextrw.last);
__m128i _mm_insert_epi16(__m128i, int, int) __INSTRUCTION(pinsrw.last);
int _mm_movemask_epi8(__m128i) __INSTRUCTION(pmovmskb);
__INTRINSIC __m128i _mm_move_epi64(__m128i __a) { return (__m128i){__a[0]}; }

/* Making, loading and storing integers. */
__INTRINSIC __m128i _mm_setzero_si128(void) { return (__m128i){0}; }
#define _mm_undefined_si128 _mm_setzero_si128
__INTRINSIC __m128i _mm_set_epi8(char __a, char __b, char __c, char __d, char __e, char __f, char __g,
    char __h, char __i, char __j, char __k, char __l, char __m, char __n, char __o, char __p) {
  return (__m128i)(__v16qi){__p, __o, __n, __m, __l, __k, __j, __i, __h, __g, __f, __e, __d, __c, __b, __a};
}
__INTRINSIC __m128i _mm_setr_epi8(char __a, char __b, char __c, char __d, char __e, char __f, char __g,
    char __h, char __i, char __j, char __k, char __l, char __m, char __n, char __o, char __p) {
  return (__m128i)(__v16qi){__a, __b, __c, __d, __e, __f, __g, __h, __i, __j, __k, __l, __m, __n, __o, __p};
}
__INTRINSIC __m128i _mm_set1_epi8(char __a) {
  return (__m128i)(__v16qi){__a, __a, __a, __a, __a, __a, __a, __a, __a, __a, __a, __a, __a, __a, __a, __a};
}
__INTRINSIC __m128i _mm_set_epi16(short __a, short __b, short __c, short __d, short __e, short __f, short __g,
    short __h) {
  return (__m128i)(__v8hi){__h, __g, __f, __e, __d, __c, __b, __a};
}
__INTRINSIC __m128i _mm_setr_epi16(short __a, short __b, short __c, short __d, short __e, short __f,
    short __g, short __h) {
  return (__m128i)(__v8hi){__a, __b, __c, __d, __e, __f, __g, __h};
}
__INTRINSIC __m128i _mm_set1_epi16(short __a) {
  return (__m128i)(__v8hi){__a, __a, __a, __a, __a, __a, __a, __a};
}
__INTRINSIC __m128i _mm_set_epi32(int __a, int __b, int __c, int __d) {
  return (__m128i)(__v4si){__d, __c, __b, __a};
}
__INTRINSIC __m128i _mm_setr_epi32(int __a, int __b, int __c, int __d) {
  return (__m128i)(__v4si){__a, __b, __c, __d};
}
__INTRINSIC __m128i _mm_set1_epi32(int __a) { return (__m128i)(__v4si){__a, __a, __a, __a}; }
__INTRINSIC __m128i _mm_set_epi64x(long long __a, long long __b) { return (__m128i)(__v2di){__b, __a}; }
__INTRINSIC __m128i _mm_set1_epi64x(long long __a) { return (__m128i)(__v2di){__a, __a}; }
__INTRINSIC __m128i _mm_set_epi64(__m64 __a, __m64 __b) {
  return _mm_set_epi64x((long long)__a, (long long)__b);
}
__INTRINSIC __m128i _mm_setr_epi64(__m64 __a, __m64 __b) { return _mm_set_epi64(__b, __a); }
__INTRINSIC __m128i _mm_set1_epi64(__m64 __a) { return _mm_set_epi64(__a, __a); }
__INTRINSIC __m128i _mm_cvtsi32_si128(int __a) { return (__m128i)(__v4si){__a}; }
__INTRINSIC int _mm_cvtsi128_si32(__m128i __a) { return ((__v4si)__a)[0]; }
__INTRINSIC __m128i _mm_cvtsi64_si128(long long __a) { return (__m128i)(__v2di){__a}; }
__INTRINSIC long long _mm_cvtsi128_si64(__m128i __a) { return ((__v2di)__a)[0]; }
#define _mm_cvtsi64x_si128 _mm_cvtsi64_si128
#define _mm_cvtsi128_si64x _mm_cvtsi128_si64
__INTRINSIC __m128i _mm_load_si128(const __m128i *__p) { return *__p; }
__INTRINSIC void _mm_store_si128(__m128i *__p, __m128i __a) { *__p = __a; }
__INTRINSIC __m128i _mm_loadu_si128(const __m128i_u *__p) { return *__p; }
__INTRINSIC void _mm_storeu_si128(__m128i_u *__p, __m128i __a) { *__p = __a; }
__INTRINSIC __m128i _mm_loadu_si16(const void *__p) { return (__m128i)(__v8hi){__ANY(short, __p)}; }
__INTRINSIC void _mm_storeu_si16(void *__p, __m128i __a) { __ANY(short, __p) = ((__v8hi)__a)[0]; }
__INTRINSIC __m128i _mm_loadu_si32(const void *__p) { return (__m128i)(__v4si){__ANY(int, __p)}; }
__INTRINSIC void _mm_storeu_si32(void *__p, __m128i __a) { __ANY(int, __p) = ((__v4si)__a)[0]; }
__INTRINSIC __m128i _mm_loadu_si64(const void *__p) { return (__m128i)(__v2di){__ANY(long long, __p)}; }
__INTRINSIC void _mm_storeu_si64(void *__p, __m128i __a) { __ANY(long long, __p) = ((__v2di)__a)[0]; }
#define _mm_loadl_epi64 _mm_loadu_si64
#define _mm_storel_epi64 _mm_storeu_si64
__INTRINSIC void _mm_stream_si128(__m128i *__p, __m128i __a) {
  __asm__("movntdq %1, %0" : "=m"(*__p) : "x"(__a));
}
/* That a store should bypass the caches is only a hint. */
__INTRINSIC void _mm_stream_si32(int *__p, int __a) { *__p = __a; }
__INTRINSIC void _mm_stream_si64(long long *__p, long long __a) { *__p = __a; }
__INTRINSIC void _mm_maskmoveu_si128(__m128i __a, __m128i __mask, char *__p) {
  int __lane;
  for (__lane = 0; __lane < 16; __lane++)
    if (((__v16qs)__mask)[__lane] < 0)
      __p[__lane] = ((__v16qi)__a)[__lane];
}

/* Caches and ordering. */
__INTRINSIC void _mm_clflush(const void *__p) {
  __asm__ __volatile__("clflush %0" : : "m"(*(const char *)__p) : "memory");
}
__INTRINSIC void _mm_lfence(void) { __asm__ __volatile__("lfence" ::: "memory"); }
__INTRINSIC void _mm_mfence(void) { __asm__ __volatile__("mfence" ::: "memory"); }

/* On 64-bit vectors. */
#define _mm_movpi64_epi64(a) __MMX_IN(a)
#define _mm_movepi64_pi64(a) __MMX_OUT(a, 0)
#define _mm_mul_su32(a, b) __MMX(_mm_mul_epu32, a, b)
#define _mm_cvtpd_pi32(a) _mm_movepi64_pi64(_mm_cvtpd_epi32(a))
#define _mm_cvttpd_pi32(a) _mm_movepi64_pi64(_mm_cvttpd_epi32(a))
#define _mm_cvtpi32_pd(a) _mm_cvtepi32_pd(_mm_movpi64_epi64(a))

#endif
