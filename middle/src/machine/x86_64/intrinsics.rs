//! The x86-64 instructions that the intrinsic headers name, each by its mnemonic.

use super::features::{SSE, SSE2};
use crate::ir::{Effects, IntrinsicData, Op, Operand, Type};

const PS: Operand = Operand::Is(Type::F32x4);
const PD: Operand = Operand::Is(Type::F64x2);
const XMM: Operand = Operand::Integers(128);
const INT: Operand = Operand::Is(Type::I32);
const WORD: Operand = Operand::Word;

const PURE: Effects = Effects::empty();
/// It may raise a floating-point exception.
const RAISES: Effects = Effects::TRAPS;

/// A group is a feature, the effects, and a signature, with `imm` if an immediate follows. Each name in it may be
/// followed by its generic meaning: the operation, the type of its operands and that of its result.
macro_rules! intrinsics {
    ($($feature:ident $effects:ident $operands:tt $($imm:ident)? -> $result:ident: $rows:tt)*) => {
        intrinsics!(@groups $(($feature, $effects, $operands, intrinsics!(@imm $($imm)?), $result) $rows)*)
    };
    (@groups $($group:tt [$($name:ident $(= $op:ident $from:ident $to:ident)?),* $(,)?])*) => {
        &[$($(intrinsics!(@row $group $name $($op $from $to)?),)*)*]
    };
    (@row ($feature:ident, $effects:ident, ($($operand:ident),*), $imm:expr, $result:ident) $name:ident $($meaning:ident)*) => {
        IntrinsicData {
            name: stringify!($name),
            operands: &[$($operand),*],
            result: $result,
            has_immediate: $imm,
            effects: $effects,
            features: $feature,
            meaning: intrinsics!(@meaning $($meaning)*),
        }
    };
    (@imm) => { false };
    (@imm imm) => { true };
    (@meaning) => { None };
    (@meaning $op:ident $from:ident $to:ident) => { Some((Op::$op, Type::$from, Type::$to)) };
}

pub(super) static TABLE: &[IntrinsicData] = intrinsics! {
    SSE PURE (PS) -> PS: [rcpps, rcpss, rsqrtps, rsqrtss]
    SSE PURE (PS, PS) -> PS: [andps, andnps, orps, xorps, movss, movhlps, movlhps, unpckhps, unpcklps]
    SSE PURE (PS, PS) imm -> PS: [shufps]
    SSE PURE (PS) -> INT: [movmskps]
    SSE RAISES (PS) -> PS: [sqrtps, sqrtss]
    SSE RAISES (PS, PS) -> PS: [addss, subss, mulss, divss, minps, minss, maxps, maxss]
    SSE RAISES (PS, PS) imm -> PS: [cmpps, cmpss]
    SSE RAISES (PS, WORD) -> PS: [cvtsi2ss]
    SSE RAISES (PS) -> WORD: [cvtss2si, cvttss2si]

    SSE2 PURE (PD, PD) -> PD: [andpd, andnpd, orpd, xorpd, movsd, unpckhpd, unpcklpd]
    SSE2 PURE (PD, PD) imm -> PD: [shufpd]
    SSE2 PURE (PD) -> INT: [movmskpd]
    SSE2 RAISES (PD) -> PD: [sqrtpd]
    SSE2 RAISES (PD, PD) -> PD: [addsd, subsd, mulsd, divsd, sqrtsd, minpd, minsd, maxpd, maxsd]
    SSE2 RAISES (PD, PD) imm -> PD: [cmppd, cmpsd]
    SSE2 RAISES (PD, WORD) -> PD: [cvtsi2sd]
    SSE2 RAISES (PD) -> WORD: [cvtsd2si, cvttsd2si]
    SSE2 RAISES (PS, PD) -> PS: [cvtsd2ss]
    SSE2 RAISES (PD, PS) -> PD: [cvtss2sd]
    SSE2 RAISES (PD) -> PS: [cvtpd2ps]
    SSE2 RAISES (PS) -> PD: [cvtps2pd]
    SSE2 RAISES (XMM) -> PS: [cvtdq2ps]
    SSE2 PURE (XMM) -> PD: [cvtdq2pd]
    SSE2 RAISES (PS) -> XMM: [cvtps2dq, cvttps2dq]
    SSE2 RAISES (PD) -> XMM: [cvtpd2dq, cvttpd2dq]
    SSE2 PURE (XMM, XMM) -> XMM: [
        packsswb = SNarrow I16x8 I8x16, packssdw = SNarrow I32x4 I16x8, packuswb = UNarrow I16x8 I8x16,
        paddsb = SAddSat I8x16 I8x16, paddsw = SAddSat I16x8 I16x8,
        paddusb = UAddSat I8x16 I8x16, paddusw = UAddSat I16x8 I16x8,
        psubsb = SSubSat I8x16 I8x16, psubsw = SSubSat I16x8 I16x8,
        psubusb = USubSat I8x16 I8x16, psubusw = USubSat I16x8 I16x8,
        pavgb = UAverage I8x16 I8x16, pavgw = UAverage I16x8 I16x8,
        pminsw = SMin I16x8 I16x8, pmaxsw = SMax I16x8 I16x8, pminub = UMin I8x16 I8x16, pmaxub = UMax I8x16 I8x16,
        pmulhw = SMulHigh I16x8 I16x8, pmulhuw = UMulHigh I16x8 I16x8,
        pmaddwd = DotPairs I16x8 I32x4, psadbw = SumDistances I8x16 I64x2,
        pandn, pmuludq, psllw, pslld, psllq, psrlw, psrld, psrlq, psraw, psrad,
        punpcklbw, punpcklwd, punpckldq, punpcklqdq, punpckhbw, punpckhwd, punpckhdq, punpckhqdq,
    ]
    SSE2 PURE (XMM) imm -> XMM: [pshufd, pshufhw, pshuflw, pslldq, psrldq]
    SSE2 PURE (XMM, INT) imm -> XMM: [pinsrw]
    SSE2 PURE (XMM) imm -> INT: [pextrw]
    SSE2 PURE (XMM) -> INT: [pmovmskb]
};
