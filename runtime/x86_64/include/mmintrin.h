/* MMX intrinsics: integers in 64-bit vectors.

   They compute in the low half of an SSE register, so the MMX registers are never used and _mm_empty has
   nothing to do. They are macros because every user of <xmmintrin.h> reads this file, and few call them.
   Programs that include only this header define some of the later names themselves, so it takes none. */
#ifndef _MMINTRIN_H_INCLUDED
#define _MMINTRIN_H_INCLUDED

/* A call of a function with the assembler name "psicc.x86.MNEMONIC" becomes that instruction. */
#define __INTRINSIC static __inline__ __attribute__((__always_inline__))
#define __INSTRUCTION(name) __asm__("psicc.x86." #name)

typedef int __m64 __attribute__((__vector_size__(8), __may_alias__));
typedef int __v2si __attribute__((__vector_size__(8)));
typedef short __v4hi __attribute__((__vector_size__(8)));
typedef char __v8qi __attribute__((__vector_size__(8)));
typedef long long __v1di __attribute__((__vector_size__(8)));
typedef float __v2sf __attribute__((__vector_size__(8)));
typedef long long __mmx_register __attribute__((__vector_size__(16)));

#define _mm_empty() ((void)0)

/* To and from integers. */
#define _mm_cvtm64_si64(a) ((long long)(a))
#define _mm_cvtsi64_m64(a) ((__m64)(long long)(a))
#define _mm_cvtsi64_si64x _mm_cvtm64_si64
#define _mm_cvtsi64x_si64 _mm_cvtsi64_m64
#define _mm_set_pi64x _mm_cvtsi64_m64
#define _mm_cvtsi32_si64(a) _mm_cvtsi64_m64((unsigned)(a))
#define _mm_cvtsi64_si32(a) ((int)_mm_cvtm64_si64(a))

/* To the wider register and back. */
#define __MMX_IN(a) (__extension__(__mmx_register){_mm_cvtm64_si64(a)})
#define __MMX_OUT(wide, half) _mm_cvtsi64_m64(((__mmx_register)(wide))[half])
#define __MMX(wide, a, b) __MMX_OUT(wide(__MMX_IN(a), __MMX_IN(b)), 0)
#define __MMX_HIGH(wide, a, b) __MMX_OUT(wide(__MMX_IN(a), __MMX_IN(b)), 1)
#define __MMX_PACK(wide, a, b) \
  __MMX_OUT(wide((__extension__(__mmx_register){_mm_cvtm64_si64(a), _mm_cvtm64_si64(b)}), __MMX_IN(0LL)), 0)
#define __MMX_LANES(lane) lane __attribute__((__vector_size__(16)))
#define __MMX_OPERATOR(lane, a, op, b) \
  __MMX_OUT((__MMX_LANES(lane))__MMX_IN(a) op (__MMX_LANES(lane))__MMX_IN(b), 0)

/* Making vectors. */
#define _mm_setzero_si64() _mm_cvtsi64_m64(0)
__INTRINSIC __m64 _mm_setr_pi32(int __a, int __b) { return __extension__(__m64){__a, __b}; }
__INTRINSIC __m64 _mm_setr_pi16(short __a, short __b, short __c, short __d) {
  return __extension__(__m64)(__v4hi){__a, __b, __c, __d};
}
__INTRINSIC __m64 _mm_setr_pi8(char __a, char __b, char __c, char __d, char __e, char __f, char __g, char __h) {
  return __extension__(__m64)(__v8qi){__a, __b, __c, __d, __e, __f, __g, __h};
}
__INTRINSIC __m64 _mm_set_pi32(int __b, int __a) { return _mm_setr_pi32(__a, __b); }
__INTRINSIC __m64 _mm_set_pi16(short __d, short __c, short __b, short __a) {
  return _mm_setr_pi16(__a, __b, __c, __d);
}
__INTRINSIC __m64 _mm_set_pi8(char __h, char __g, char __f, char __e, char __d, char __c, char __b, char __a) {
  return _mm_setr_pi8(__a, __b, __c, __d, __e, __f, __g, __h);
}
#define _mm_set1_pi32(a) _mm_cvtsi64_m64(0x0000000100000001ULL * (unsigned)(a))
#define _mm_set1_pi16(a) _mm_cvtsi64_m64(0x0001000100010001ULL * (unsigned short)(a))
#define _mm_set1_pi8(a) _mm_cvtsi64_m64(0x0101010101010101ULL * (unsigned char)(a))

/* What C's operators can say. */
#define _mm_add_pi8(a, b) __MMX_OPERATOR(unsigned char, a, +, b)
#define _mm_add_pi16(a, b) __MMX_OPERATOR(unsigned short, a, +, b)
#define _mm_add_pi32(a, b) __MMX_OPERATOR(unsigned, a, +, b)
#define _mm_add_si64(a, b) __MMX_OPERATOR(unsigned long long, a, +, b)
#define _mm_sub_pi8(a, b) __MMX_OPERATOR(unsigned char, a, -, b)
#define _mm_sub_pi16(a, b) __MMX_OPERATOR(unsigned short, a, -, b)
#define _mm_sub_pi32(a, b) __MMX_OPERATOR(unsigned, a, -, b)
#define _mm_sub_si64(a, b) __MMX_OPERATOR(unsigned long long, a, -, b)
#define _mm_mullo_pi16(a, b) __MMX_OPERATOR(unsigned short, a, *, b)
#define _mm_and_si64(a, b) __MMX_OPERATOR(long long, a, &, b)
#define _mm_or_si64(a, b) __MMX_OPERATOR(long long, a, |, b)
#define _mm_xor_si64(a, b) __MMX_OPERATOR(long long, a, ^, b)
#define _mm_andnot_si64(a, b) _mm_and_si64(~_mm_cvtm64_si64(a), b)
#define _mm_cmpeq_pi8(a, b) __MMX_OPERATOR(signed char, a, ==, b)
#define _mm_cmpeq_pi16(a, b) __MMX_OPERATOR(short, a, ==, b)
#define _mm_cmpeq_pi32(a, b) __MMX_OPERATOR(int, a, ==, b)
#define _mm_cmpgt_pi8(a, b) __MMX_OPERATOR(signed char, a, >, b)
#define _mm_cmpgt_pi16(a, b) __MMX_OPERATOR(short, a, >, b)
#define _mm_cmpgt_pi32(a, b) __MMX_OPERATOR(int, a, >, b)

/* Saturating arithmetic, and products. */
__mmx_register __mmx_paddsb(__mmx_register, __mmx_register) __INSTRUCTION(paddsb);
__mmx_register __mmx_paddsw(__mmx_register, __mmx_register) __INSTRUCTION(paddsw);
__mmx_register __mmx_paddusb(__mmx_register, __mmx_register) __INSTRUCTION(paddusb);
__mmx_register __mmx_paddusw(__mmx_register, __mmx_register) __INSTRUCTION(paddusw);
__mmx_register __mmx_psubsb(__mmx_register, __mmx_register) __INSTRUCTION(psubsb);
__mmx_register __mmx_psubsw(__mmx_register, __mmx_register) __INSTRUCTION(psubsw);
__mmx_register __mmx_psubusb(__mmx_register, __mmx_register) __INSTRUCTION(psubusb);
__mmx_register __mmx_psubusw(__mmx_register, __mmx_register) __INSTRUCTION(psubusw);
__mmx_register __mmx_pmaddwd(__mmx_register, __mmx_register) __INSTRUCTION(pmaddwd);
__mmx_register __mmx_pmulhw(__mmx_register, __mmx_register) __INSTRUCTION(pmulhw);
#define _mm_adds_pi8(a, b) __MMX(__mmx_paddsb, a, b)
#define _mm_adds_pi16(a, b) __MMX(__mmx_paddsw, a, b)
#define _mm_adds_pu8(a, b) __MMX(__mmx_paddusb, a, b)
#define _mm_adds_pu16(a, b) __MMX(__mmx_paddusw, a, b)
#define _mm_subs_pi8(a, b) __MMX(__mmx_psubsb, a, b)
#define _mm_subs_pi16(a, b) __MMX(__mmx_psubsw, a, b)
#define _mm_subs_pu8(a, b) __MMX(__mmx_psubusb, a, b)
#define _mm_subs_pu16(a, b) __MMX(__mmx_psubusw, a, b)
#define _mm_madd_pi16(a, b) __MMX(__mmx_pmaddwd, a, b)
#define _mm_mulhi_pi16(a, b) __MMX(__mmx_pmulhw, a, b)

/* Shifts. */
__mmx_register __mmx_psllw(__mmx_register, __mmx_register) __INSTRUCTION(psllw);
__mmx_register __mmx_pslld(__mmx_register, __mmx_register) __INSTRUCTION(pslld);
__mmx_register __mmx_psllq(__mmx_register, __mmx_register) __INSTRUCTION(psllq);
__mmx_register __mmx_psrlw(__mmx_register, __mmx_register) __INSTRUCTION(psrlw);
__mmx_register __mmx_psrld(__mmx_register, __mmx_register) __INSTRUCTION(psrld);
__mmx_register __mmx_psrlq(__mmx_register, __mmx_register) __INSTRUCTION(psrlq);
__mmx_register __mmx_psraw(__mmx_register, __mmx_register) __INSTRUCTION(psraw);
__mmx_register __mmx_psrad(__mmx_register, __mmx_register) __INSTRUCTION(psrad);
#define _mm_sll_pi16(a, b) __MMX(__mmx_psllw, a, b)
#define _mm_sll_pi32(a, b) __MMX(__mmx_pslld, a, b)
#define _mm_sll_si64(a, b) __MMX(__mmx_psllq, a, b)
#define _mm_srl_pi16(a, b) __MMX(__mmx_psrlw, a, b)
#define _mm_srl_pi32(a, b) __MMX(__mmx_psrld, a, b)
#define _mm_srl_si64(a, b) __MMX(__mmx_psrlq, a, b)
#define _mm_sra_pi16(a, b) __MMX(__mmx_psraw, a, b)
#define _mm_sra_pi32(a, b) __MMX(__mmx_psrad, a, b)
#define _mm_slli_pi16(a, n) _mm_sll_pi16(a, _mm_cvtsi32_si64(n))
#define _mm_slli_pi32(a, n) _mm_sll_pi32(a, _mm_cvtsi32_si64(n))
#define _mm_slli_si64(a, n) _mm_sll_si64(a, _mm_cvtsi32_si64(n))
#define _mm_srli_pi16(a, n) _mm_srl_pi16(a, _mm_cvtsi32_si64(n))
#define _mm_srli_pi32(a, n) _mm_srl_pi32(a, _mm_cvtsi32_si64(n))
#define _mm_srli_si64(a, n) _mm_srl_si64(a, _mm_cvtsi32_si64(n))
#define _mm_srai_pi16(a, n) _mm_sra_pi16(a, _mm_cvtsi32_si64(n))
#define _mm_srai_pi32(a, n) _mm_sra_pi32(a, _mm_cvtsi32_si64(n))

/* Packing. */
__mmx_register __mmx_packsswb(__mmx_register, __mmx_register) __INSTRUCTION(packsswb);
__mmx_register __mmx_packssdw(__mmx_register, __mmx_register) __INSTRUCTION(packssdw);
__mmx_register __mmx_packuswb(__mmx_register, __mmx_register) __INSTRUCTION(packuswb);
#define _mm_packs_pi16(a, b) __MMX_PACK(__mmx_packsswb, a, b)
#define _mm_packs_pi32(a, b) __MMX_PACK(__mmx_packssdw, a, b)
#define _mm_packs_pu16(a, b) __MMX_PACK(__mmx_packuswb, a, b)

/* Interleaving. */
__mmx_register __mmx_punpcklbw(__mmx_register, __mmx_register) __INSTRUCTION(punpcklbw);
__mmx_register __mmx_punpcklwd(__mmx_register, __mmx_register) __INSTRUCTION(punpcklwd);
__mmx_register __mmx_punpckldq(__mmx_register, __mmx_register) __INSTRUCTION(punpckldq);
#define _mm_unpacklo_pi8(a, b) __MMX(__mmx_punpcklbw, a, b)
#define _mm_unpacklo_pi16(a, b) __MMX(__mmx_punpcklwd, a, b)
#define _mm_unpacklo_pi32(a, b) __MMX(__mmx_punpckldq, a, b)
#define _mm_unpackhi_pi8(a, b) __MMX_HIGH(__mmx_punpcklbw, a, b)
#define _mm_unpackhi_pi16(a, b) __MMX_HIGH(__mmx_punpcklwd, a, b)
#define _mm_unpackhi_pi32(a, b) __MMX_HIGH(__mmx_punpckldq, a, b)

/* The older names, after the instructions. */
#define _m_empty _mm_empty
#define _m_from_int _mm_cvtsi32_si64
#define _m_from_int64 _mm_cvtsi64_m64
#define _m_to_int _mm_cvtsi64_si32
#define _m_to_int64 _mm_cvtm64_si64
#define _m_paddb _mm_add_pi8
#define _m_paddw _mm_add_pi16
#define _m_paddd _mm_add_pi32
#define _m_psubb _mm_sub_pi8
#define _m_psubw _mm_sub_pi16
#define _m_psubd _mm_sub_pi32
#define _m_pmullw _mm_mullo_pi16
#define _m_pand _mm_and_si64
#define _m_pandn _mm_andnot_si64
#define _m_por _mm_or_si64
#define _m_pxor _mm_xor_si64
#define _m_pcmpeqb _mm_cmpeq_pi8
#define _m_pcmpeqw _mm_cmpeq_pi16
#define _m_pcmpeqd _mm_cmpeq_pi32
#define _m_pcmpgtb _mm_cmpgt_pi8
#define _m_pcmpgtw _mm_cmpgt_pi16
#define _m_pcmpgtd _mm_cmpgt_pi32
#define _m_paddsb _mm_adds_pi8
#define _m_paddsw _mm_adds_pi16
#define _m_paddusb _mm_adds_pu8
#define _m_paddusw _mm_adds_pu16
#define _m_psubsb _mm_subs_pi8
#define _m_psubsw _mm_subs_pi16
#define _m_psubusb _mm_subs_pu8
#define _m_psubusw _mm_subs_pu16
#define _m_pmaddwd _mm_madd_pi16
#define _m_pmulhw _mm_mulhi_pi16
#define _m_psllw _mm_sll_pi16
#define _m_pslld _mm_sll_pi32
#define _m_psllq _mm_sll_si64
#define _m_psrlw _mm_srl_pi16
#define _m_psrld _mm_srl_pi32
#define _m_psrlq _mm_srl_si64
#define _m_psraw _mm_sra_pi16
#define _m_psrad _mm_sra_pi32
#define _m_psllwi _mm_slli_pi16
#define _m_pslldi _mm_slli_pi32
#define _m_psllqi _mm_slli_si64
#define _m_psrlwi _mm_srli_pi16
#define _m_psrldi _mm_srli_pi32
#define _m_psrlqi _mm_srli_si64
#define _m_psrawi _mm_srai_pi16
#define _m_psradi _mm_srai_pi32
#define _m_packsswb _mm_packs_pi16
#define _m_packssdw _mm_packs_pi32
#define _m_packuswb _mm_packs_pu16
#define _m_punpcklbw _mm_unpacklo_pi8
#define _m_punpcklwd _mm_unpacklo_pi16
#define _m_punpckldq _mm_unpacklo_pi32
#define _m_punpckhbw _mm_unpackhi_pi8
#define _m_punpckhwd _mm_unpackhi_pi16
#define _m_punpckhdq _mm_unpackhi_pi32

#endif
