//! The table of vector instructions.
//!
//! A group gives the features of the four encodings (legacy, VEX at 128 bits, VEX at 256, EVEX), the layout, the kinds
//! of the operands and the traits. A row gives the name, the opcode with its `/digit` or second opcode, the lanes of the
//! result and after `<` those of the sources, more traits, and the generic meaning.

use super::{Instruction, Kind, Layout, NO, Name, Traits};
use crate::ir::{FeatureSet, Op, Type};
use crate::machine::x86_64::features::{
    AES, AVX, AVX2, AVX512BITALG as BITALG, AVX512BW as BW, AVX512CD as CD, AVX512DQ as DQ, AVX512F as F,
    AVX512IFMA as IFMA, AVX512VBMI as VBMI, AVX512VBMI2 as VBMI2, AVX512VNNI as VNNI,
    AVX512VPOPCNTDQ as POPCNTDQ, AVXVNNI, F16C, FMA, GFNI, PCLMUL, SHA, SSE, SSE2, SSE3, SSE4_1, SSE4_2,
    SSSE3, VAES, VPCLMULQDQ,
};

/// The whole width, and a half, a quarter and an eighth of it.
const V: Kind = Kind::Part(0);
const V2: Kind = Kind::Part(1);
const V4: Kind = Kind::Part(2);
const V8: Kind = Kind::Part(3);
const X1: Kind = Kind::Fixed(1);
const X2: Kind = Kind::Fixed(2);
const X4: Kind = Kind::Fixed(4);
const X8: Kind = Kind::Fixed(8);
const X: Kind = Kind::Fixed(16);
const Y: Kind = Kind::Fixed(32);
const G1: Kind = Kind::General(1);
const G2: Kind = Kind::General(2);
const G4: Kind = Kind::General(4);
const G8: Kind = Kind::General(8);
const G: Kind = Kind::Word;
const K: Kind = Kind::Mask;

const B: Type = Type::I8;
const W: Type = Type::I16;
const D: Type = Type::I32;
const Q: Type = Type::I64;
const PS: Type = Type::F32;
const PD: Type = Type::F64;

const fn group(sets: [FeatureSet; 4], layout: Layout, kinds: &[Kind], traits: Traits) -> Instruction {
    let kinds = [kinds[0], kinds[1], if let [_, _, third] = kinds { *third } else { Kind::Absent }];
    Instruction {
        name: Name::of(""),
        opcode: 0,
        extra: 0,
        layout,
        kinds,
        traits,
        to: B,
        from: B,
        sets,
        meaning: None,
    }
}

macro_rules! instructions {
    ($([$($set:ident)*] $layout:ident($($kind:ident)*) $($trait:ident)* : $rows:tt)*) => {
        instructions!(@groups $(
            (group([$($set),*], Layout::$layout, &[$($kind),*], Traits::empty()$(.union(Traits::$trait))*)) $rows
        )*);
    };
    (@groups $($group:tt {
        $($name:ident $opcode:literal $(/ $extra:literal)? $to:ident $(< $from:ident)? $(+ $trait:ident)* $(= $op:ident)?),* $(,)?
    })*) => {
        /// A vector instruction, without its width and encoding.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Simd { $($($name,)*)* }

        impl Simd {
            pub const ALL: &[Simd] = &[$($(Simd::$name,)*)*];
        }

        /// Those that have a generic meaning.
        pub(super) const MEANINGFUL: &[Simd] = &[$($($({ _ = Op::$op; Simd::$name },)?)*)*];

        pub(in crate::machine::x86_64) static ROWS: [Instruction; Simd::ALL.len()] = [$($(Instruction {
            name: Name::of(stringify!($name)),
            opcode: $opcode,
            extra: [$($extra,)? 0][0],
            to: $to,
            from: [$($from,)? $to][0],
            traits: $group.traits$(.union(Traits::$trait))*,
            meaning: [$(Some(Op::$op),)? None][0],
            ..$group
        }.completed(),)*)*];
    };
}

instructions! {
    // Moves.
    [SSE AVX AVX F] Move(V V): { Movups 0x0f10/0x11 PS, Movupd 0x660f10/0x11 PD, Movaps 0x0f28/0x29 PS }
    [SSE2 AVX AVX NO] Move(V V): { Movdqu 0xf30f6f/0x7f D, Movdqa 0x660f6f/0x7f D }
    [NO NO NO F] Move(V V): {
        Vmovdqu8 0xf20f6f/0x7f B, Vmovdqu16 0xf20f6f/0x7f W+W1, Vmovdqu32 0xf30f6f/0x7f D, Vmovdqu64 0xf30f6f/0x7f Q,
    }
    [NO NO NO F] Rm(V V) LOADS: {
        Vmovdqu8Load 0xf20f6f B, Vmovdqu16Load 0xf20f6f W+W1, Vmovdqu32Load 0xf30f6f D, Vmovdqu64Load 0xf30f6f Q,
    }
    [NO NO NO F] Mr(V V) STORES: {
        Vmovdqu8Store 0xf20f7f B, Vmovdqu16Store 0xf20f7f W+W1, Vmovdqu32Store 0xf30f7f D, Vmovdqu64Store 0xf30f7f Q,
    }
    [SSE AVX NO F] Move(X X4) XMM LOADS: { MovssMemory 0xf30f10/0x11 PS }
    [SSE AVX NO F] Move(X X8) XMM LOADS: { MovsdMemory 0xf20f10/0x11 PD }
    [SSE AVX NO F] Mr(X4 X) XMM STORES: { MovssStore 0xf30f11 PS }
    [SSE AVX NO F] Mr(X8 X) XMM STORES: { MovsdStore 0xf20f11 PD }
    [SSE AVX NO F] Rvm(X X X) XMM REGISTERS: {
        Movss 0xf30f10 PS, Movsd 0xf20f10 PD, Movhlps 0x0f12 PS+UNMASKED, Movlhps 0x0f16 PS+UNMASKED,
    }
    [SSE2 AVX NO F] Move(X G4) XMM UNMASKED: { Movd 0x660f6e/0x7e D }
    [SSE2 AVX NO F] Move(X G8) XMM UNMASKED: { Movq 0x660f6e/0x7e Q+W1 }
    [SSE2 AVX NO F] Rm(X X8) XMM UNMASKED: { MovqLow 0xf30f7e Q }
    [SSE2 AVX NO F] Mr(X8 X) XMM UNMASKED STORES: { MovqStore 0x660fd6 Q }
    [SSE AVX AVX F] Mr(V V) STORES UNMASKED: { Movntps 0x0f2b PS, Movntpd 0x660f2b PD }
    [SSE2 AVX AVX F] Mr(V V) STORES UNMASKED: { Movntdq 0x660fe7 D }
    [SSE4_1 AVX AVX2 F] Rm(V V) LOADS UNMASKED: { Movntdqa 0x660f382a D }
    [NO AVX AVX NO] Rvm(V V V) LOADS: { Vmaskmovps 0x660f382c PS<D, Vmaskmovpd 0x660f382d PD<Q }
    [NO AVX AVX NO] Mvr(V V V) STORES: { VmaskmovpsStore 0x660f382e PS, VmaskmovpdStore 0x660f382f PD }
    [NO AVX2 AVX2 NO] Rvm(V V V) LOADS: { Vpmaskmovd 0x660f388c D, Vpmaskmovq 0x660f388c Q+W1 }
    [NO AVX2 AVX2 NO] Mvr(V V V) STORES: { VpmaskmovdStore 0x660f388e D, VpmaskmovqStore 0x660f388e Q+W1 }
    [NO AVX2 AVX2 F] Gather(V V) LOADS IMM: { Vpgatherdd 0x660f3890 D, Vpgatherqq 0x660f3891 Q+W1 }
    [NO AVX2 AVX2 F] Gather(V V2) LOADS IMM: { Vpgatherdq 0x660f3890 Q+W1 }
    [NO AVX2 AVX2 F] Gather(V2 V) LOADS IMM: { Vpgatherqd 0x660f3891 D }
    [NO NO NO F] Scatter(V V) STORES IMM: { Vpscatterdd 0x660f38a0 D, Vpscatterqq 0x660f38a1 Q }
    [NO NO NO F] Scatter(V2 V) STORES IMM: { Vpscatterdq 0x660f38a0 Q }
    [NO NO NO F] Scatter(V V2) STORES IMM: { Vpscatterqd 0x660f38a1 D }
    [NO NO NO F] Mr(V V) REGISTERS: { Vpcompressd 0x660f388b D, Vpcompressq 0x660f388b Q }
    [NO NO NO F] Mr(V V) STORES: { VpcompressdStore 0x660f388b D, VpcompressqStore 0x660f388b Q }
    [NO NO NO F] Rm(V V) REGISTERS: { Vpexpandd 0x660f3889 D, Vpexpandq 0x660f3889 Q }
    [NO NO NO F] Rm(V V) LOADS: { VpexpanddLoad 0x660f3889 D, VpexpandqLoad 0x660f3889 Q }
    [NO NO NO VBMI2] Mr(V V) REGISTERS: { Vpcompressb 0x660f3863 B, Vpcompressw 0x660f3863 W+W1 }
    [NO NO NO VBMI2] Mr(V V) STORES: { VpcompressbStore 0x660f3863 B, VpcompresswStore 0x660f3863 W+W1 }
    [NO NO NO VBMI2] Rm(V V) REGISTERS: { Vpexpandb 0x660f3862 B, Vpexpandw 0x660f3862 W+W1 }
    [NO NO NO VBMI2] Rm(V V) LOADS: { VpexpandbLoad 0x660f3862 B, VpexpandwLoad 0x660f3862 W+W1 }

    // Single lanes, and broadcasts.
    [SSE AVX AVX NO] Rm(G4 V) REGISTERS: { Movmskps 0x0f50 PS, Movmskpd 0x660f50 PD }
    [SSE2 AVX AVX2 NO] Rm(G4 V) REGISTERS: { Pmovmskb 0x660fd7 B }
    [SSE2 AVX NO F] Rm(G4 X) XMM UNMASKED REGISTERS IMM: { Pextrw 0x660fc5 W }
    [SSE4_1 AVX NO F] Mr(G1 X) XMM UNMASKED IMM: { Pextrb 0x660f3a14 B }
    [SSE4_1 AVX NO DQ] Mr(G4 X) XMM UNMASKED IMM: { Pextrd 0x660f3a16 D }
    [SSE4_1 AVX NO DQ] Mr(G8 X) XMM UNMASKED IMM: { Pextrq 0x660f3a16 Q+W1 }
    [SSE4_1 AVX NO F] Rvm(X X G1) XMM UNMASKED IMM: { Pinsrb 0x660f3a20 B }
    [SSE2 AVX NO F] Rvm(X X G2) XMM UNMASKED IMM: { Pinsrw 0x660fc4 W }
    [SSE4_1 AVX NO DQ] Rvm(X X G4) XMM UNMASKED IMM: { Pinsrd 0x660f3a22 D }
    [SSE4_1 AVX NO DQ] Rvm(X X G8) XMM UNMASKED IMM: { Pinsrq 0x660f3a22 Q+W1 }
    [SSE4_1 AVX NO F] Rvm(X X X) XMM UNMASKED REGISTERS IMM: { Insertps 0x660f3a21 PS }
    [NO AVX2 AVX2 F] Rm(V X1): { Vpbroadcastb 0x660f3878 B }
    [NO AVX2 AVX2 F] Rm(V X2): { Vpbroadcastw 0x660f3879 W }
    [NO AVX2 AVX2 F] Rm(V X4): { Vpbroadcastd 0x660f3858 D, Vbroadcastss 0x660f3818 PS }
    [NO AVX2 AVX2 F] Rm(V X8): { Vpbroadcastq 0x660f3859 Q, Vbroadcastsd 0x660f3819 PD+WIDE }
    [NO AVX AVX F] Rm(V X4) LOADS: { VbroadcastssLoad 0x660f3818 PS }
    [NO NO AVX F] Rm(V X8) LOADS WIDE: { VbroadcastsdLoad 0x660f3819 PD }
    [NO NO AVX NO] Rm(V X) LOADS WIDE: { Vbroadcastf128 0x660f381a PS }
    [NO NO NO F] Rm(V X) LOADS WIDE: { Vbroadcastf32x4 0x660f381a PS }
    [NO NO NO F] Rm(V G4) REGISTERS: {
        VpbroadcastbGeneral 0x660f387a B, VpbroadcastwGeneral 0x660f387b W, VpbroadcastdGeneral 0x660f387c D,
    }
    [NO NO NO F] Rm(V G8) REGISTERS: { VpbroadcastqGeneral 0x660f387c Q }
    [SSE3 AVX AVX F] Rm(V V): { Movsldup 0xf30f12 PS, Movshdup 0xf30f16 PS, Movddup 0xf20f12 PD+REGISTERS }
    [SSE3 AVX NO F] Rm(X X8) LOADS XMM UNMASKED: { MovddupLoad 0xf20f12 PD }

    // Shuffles within 128 bits.
    [SSE AVX AVX F] Rvm(V V V): {
        Unpcklps 0x0f14 PS, Unpcklpd 0x660f14 PD, Unpckhps 0x0f15 PS, Unpckhpd 0x660f15 PD,
        Shufps 0x0fc6 PS+IMM, Shufpd 0x660fc6 PD+IMM,
    }
    [SSE2 AVX AVX2 F] Rvm(V V V): {
        Punpcklbw 0x660f60 B, Punpcklwd 0x660f61 W, Punpckldq 0x660f62 D, Punpcklqdq 0x660f6c Q,
        Punpckhbw 0x660f68 B, Punpckhwd 0x660f69 W, Punpckhdq 0x660f6a D, Punpckhqdq 0x660f6d Q,
    }
    [SSE2 AVX AVX2 F] Rm(V V) IMM: { Pshufd 0x660f70 D, Pshuflw 0xf20f70 W, Pshufhw 0xf30f70 W }
    [SSE2 AVX AVX2 F] Vm(V V) IMM REGISTERS UNMASKED: { Pslldq 0x660f73/7 B, Psrldq 0x660f73/3 B }
    [SSSE3 AVX AVX2 F] Rvm(V V V): { Pshufb 0x660f3800 B, Palignr 0x660f3a0f B+IMM }
    [NO AVX AVX F] Rvm(V V V): { Vpermilps 0x660f380c PS, Vpermilpd 0x660f380d PD }
    [NO AVX AVX F] Rm(V V) IMM: { VpermilpsImm 0x660f3a04 PS, VpermilpdImm 0x660f3a05 PD }
    [SSE4_1 AVX AVX NO] Rvm(V V V) IMM: { Blendps 0x660f3a0c PS, Blendpd 0x660f3a0d PD }
    [SSE4_1 AVX AVX2 NO] Rvm(V V V) IMM: { Pblendw 0x660f3a0e W }
    [NO AVX2 AVX2 NO] Rvm(V V V) IMM: { Vpblendd 0x660f3a02 D }
    [SSE4_1 NO NO NO] Rvmr(V V V): { Pblendvb 0x660f3810 B, Blendvps 0x660f3814 PS, Blendvpd 0x660f3815 PD }
    [NO AVX AVX NO] Rvmr(V V V): { Vblendvps 0x660f3a4a PS, Vblendvpd 0x660f3a4b PD }
    [NO AVX AVX2 NO] Rvmr(V V V): { Vpblendvb 0x660f3a4c B }

    // Shuffles across them.
    [NO NO AVX NO] Mr(X V) IMM WIDE: { Vextractf128 0x660f3a19 PS }
    [NO NO AVX2 NO] Mr(X V) IMM WIDE: { Vextracti128 0x660f3a39 D }
    [NO NO NO F] Mr(X V) IMM WIDE: { Vextractf32x4 0x660f3a19 PS, Vextracti32x4 0x660f3a39 D }
    [NO NO NO DQ] Mr(X V) IMM WIDE: { Vextracti64x2 0x660f3a39 Q }
    [NO NO NO DQ] Mr(Y V) IMM ZMM: { Vextracti32x8 0x660f3a3b D }
    [NO NO NO F] Mr(Y V) IMM ZMM: { Vextracti64x4 0x660f3a3b Q }
    [NO NO AVX NO] Rvm(V V X) IMM WIDE: { Vinsertf128 0x660f3a18 PS }
    [NO NO AVX2 NO] Rvm(V V X) IMM WIDE: { Vinserti128 0x660f3a38 D }
    [NO NO NO F] Rvm(V V X) IMM WIDE: { Vinsertf32x4 0x660f3a18 PS, Vinserti32x4 0x660f3a38 D }
    [NO NO NO F] Rvm(V V Y) IMM ZMM: { Vinserti64x4 0x660f3a3a Q }
    [NO NO AVX NO] Rvm(V V V) IMM WIDE: { Vperm2f128 0x660f3a06 PS }
    [NO NO AVX2 NO] Rvm(V V V) IMM WIDE: { Vperm2i128 0x660f3a46 D }
    [NO NO NO F] Rvm(V V V) IMM: {
        Vshuff32x4 0x660f3a23 PS+WIDE, Vshuff64x2 0x660f3a23 PD+WIDE, Vshufi32x4 0x660f3a43 D+WIDE,
        Vshufi64x2 0x660f3a43 Q+WIDE, Valignd 0x660f3a03 D, Valignq 0x660f3a03 Q,
    }
    [NO NO AVX2 F] Rm(V V) IMM WIDE W1: { VpermqImm 0x660f3a00 Q, VpermpdImm 0x660f3a01 PD }
    [NO NO AVX2 F] Rvm(V V V) WIDE: { Vpermd 0x660f3836 D, Vpermps 0x660f3816 PS }
    [NO NO NO F] Rvm(V V V): { Vpermq 0x660f3836 Q+WIDE, Vpermpd 0x660f3816 PD+WIDE, Vpermw 0x660f388d W+W1 }
    [NO NO NO VBMI] Rvm(V V V): { Vpermb 0x660f388d B, Vpmultishiftqb 0x660f3883 B+W1 }
    [NO NO NO F] Accumulate(V V V): {
        Vpermi2w 0x660f3875 W+W1, Vpermi2d 0x660f3876 D, Vpermi2q 0x660f3876 Q,
        Vpermt2w 0x660f387d W+W1, Vpermt2d 0x660f387e D, Vpermt2q 0x660f387e Q,
    }
    [NO NO NO VBMI] Accumulate(V V V): { Vpermi2b 0x660f3875 B, Vpermt2b 0x660f387d B }

    // Logic.
    [SSE AVX AVX DQ] Rvm(V V V) COMMUTES: {
        Andps 0x0f54 PS, Andpd 0x660f54 PD, Orps 0x0f56 PS, Orpd 0x660f56 PD, Xorps 0x0f57 PS, Xorpd 0x660f57 PD,
    }
    [SSE AVX AVX DQ] Rvm(V V V): { Andnps 0x0f55 PS, Andnpd 0x660f55 PD }
    [SSE2 AVX AVX2 NO] Rvm(V V V): {
        Pand 0x660fdb Q+COMMUTES, Por 0x660feb Q+COMMUTES, Pxor 0x660fef Q+COMMUTES, Pandn 0x660fdf Q,
    }
    [NO NO NO F] Rvm(V V V) COMMUTES: {
        Vpandd 0x660fdb D, Vpandq 0x660fdb Q, Vpord 0x660feb D, Vporq 0x660feb Q, Vpxord 0x660fef D, Vpxorq 0x660fef Q,
    }
    [NO NO NO F] Rvm(V V V): { Vpandnd 0x660fdf D, Vpandnq 0x660fdf Q }
    [NO NO NO F] Accumulate(V V V) IMM: { Vpternlogd 0x660f3a25 D, Vpternlogq 0x660f3a25 Q }
    [SSE4_1 AVX AVX NO] Test(V V): { Ptest 0x660f3817 Q }
    [NO AVX AVX NO] Test(V V): { Vtestps 0x660f380e PS, Vtestpd 0x660f380f PD }

    // Integer arithmetic.
    [SSE2 AVX AVX2 F] Rvm(V V V) COMMUTES: {
        Paddb 0x660ffc B = Add, Paddw 0x660ffd W = Add, Paddd 0x660ffe D = Add, Paddq 0x660fd4 Q = Add,
        Paddsb 0x660fec B = SAddSat, Paddsw 0x660fed W = SAddSat, Paddusb 0x660fdc B = UAddSat, Paddusw 0x660fdd W = UAddSat,
        Pmullw 0x660fd5 W = Mul, Pmulhw 0x660fe5 W = SMulHigh, Pmulhuw 0x660fe4 W = UMulHigh, Pmuludq 0x660ff4 Q,
        Pavgb 0x660fe0 B = UAverage, Pavgw 0x660fe3 W = UAverage,
        Pminub 0x660fda B = UMin, Pmaxub 0x660fde B = UMax, Pminsw 0x660fea W = SMin, Pmaxsw 0x660fee W = SMax,
    }
    [SSE2 AVX AVX2 F] Rvm(V V V): {
        Psubb 0x660ff8 B = Sub, Psubw 0x660ff9 W = Sub, Psubd 0x660ffa D = Sub, Psubq 0x660ffb Q = Sub,
        Psubsb 0x660fe8 B = SSubSat, Psubsw 0x660fe9 W = SSubSat, Psubusb 0x660fd8 B = USubSat, Psubusw 0x660fd9 W = USubSat,
    }
    [SSE2 AVX AVX2 BW] Rvm(V V V): {
        Pmaddwd 0x660ff5 D<W+COMMUTES = DotPairs, Psadbw 0x660ff6 Q<B+COMMUTES+UNMASKED = SumDistances,
        Packsswb 0x660f63 B<W = SNarrow, Packssdw 0x660f6b W<D = SNarrow, Packuswb 0x660f67 B<W = UNarrow,
    }
    [SSSE3 AVX AVX2 F] Rm(V V): { Pabsb 0x660f381c B, Pabsw 0x660f381d W, Pabsd 0x660f381e D }
    [SSSE3 AVX AVX2 F] Rvm(V V V): { Pmaddubsw 0x660f3804 W<B, Pmulhrsw 0x660f380b W+COMMUTES }
    [SSSE3 AVX AVX2 NO] Rvm(V V V): {
        Phaddw 0x660f3801 W, Phaddd 0x660f3802 D, Phaddsw 0x660f3803 W, Phsubw 0x660f3805 W, Phsubd 0x660f3806 D,
        Phsubsw 0x660f3807 W, Psignb 0x660f3808 B, Psignw 0x660f3809 W, Psignd 0x660f380a D,
    }
    [SSE4_1 AVX AVX2 F] Rvm(V V V) COMMUTES: {
        Pminsb 0x660f3838 B = SMin, Pminsd 0x660f3839 D = SMin, Pminuw 0x660f383a W = UMin, Pminud 0x660f383b D = UMin,
        Pmaxsb 0x660f383c B = SMax, Pmaxsd 0x660f383d D = SMax, Pmaxuw 0x660f383e W = UMax, Pmaxud 0x660f383f D = UMax,
        Pmulld 0x660f3840 D = Mul, Pmuldq 0x660f3828 Q,
    }
    [SSE4_1 AVX AVX2 BW] Rvm(V V V): { Packusdw 0x660f382b W<D = UNarrow }
    [SSE4_1 AVX AVX2 NO] Rvm(V V V) IMM: { Mpsadbw 0x660f3a42 W<B }
    [SSE4_1 AVX NO NO] Rm(V V): { Phminposuw 0x660f3841 W }
    [NO NO NO F] Rvm(V V V) COMMUTES: {
        Vpminsq 0x660f3839 Q = SMin, Vpminuq 0x660f383b Q = UMin, Vpmaxsq 0x660f383d Q = SMax, Vpmaxuq 0x660f383f Q = UMax,
    }
    [NO NO NO F] Rm(V V): { Vpabsq 0x660f381f Q }
    [NO NO NO DQ] Rvm(V V V) COMMUTES: { Vpmullq 0x660f3840 Q = Mul }
    [NO NO NO BW] Rvm(V V V) IMM: { Vdbpsadbw 0x660f3a42 W<B }
    [NO NO NO IFMA] Accumulate(V V V): { Vpmadd52luq 0x660f38b4 Q, Vpmadd52huq 0x660f38b5 Q }
    [NO AVXVNNI AVXVNNI VNNI] Accumulate(V V V): {
        Vpdpbusd 0x660f3850 D, Vpdpbusds 0x660f3851 D, Vpdpwssd 0x660f3852 D, Vpdpwssds 0x660f3853 D,
    }
    [NO NO NO CD] Rm(V V): {
        Vpconflictd 0x660f38c4 D, Vpconflictq 0x660f38c4 Q, Vplzcntd 0x660f3844 D, Vplzcntq 0x660f3844 Q,
    }
    [NO NO NO POPCNTDQ] Rm(V V): { Vpopcntd 0x660f3855 D, Vpopcntq 0x660f3855 Q }
    [NO NO NO BITALG] Rm(V V): { Vpopcntb 0x660f3854 B, Vpopcntw 0x660f3854 W+W1 }

    // Shifts and rotations: by an immediate, by one count for all lanes, and by one for each.
    [SSE2 AVX AVX2 F] Vm(V V) IMM REGISTERS: {
        PsllwImm 0x660f71/6 W, PslldImm 0x660f72/6 D, PsllqImm 0x660f73/6 Q, PsrlwImm 0x660f71/2 W,
        PsrldImm 0x660f72/2 D, PsrlqImm 0x660f73/2 Q, PsrawImm 0x660f71/4 W, PsradImm 0x660f72/4 D,
    }
    [NO NO NO F] Vm(V V) IMM: {
        VpsraqImm 0x660f72/4 Q, Vprold 0x660f72/1 D, Vprolq 0x660f72/1 Q, Vprord 0x660f72/0 D, Vprorq 0x660f72/0 Q,
    }
    [SSE2 AVX AVX2 F] Rvm(V V X): {
        Psllw 0x660ff1 W, Pslld 0x660ff2 D, Psllq 0x660ff3 Q, Psrlw 0x660fd1 W, Psrld 0x660fd2 D, Psrlq 0x660fd3 Q,
        Psraw 0x660fe1 W, Psrad 0x660fe2 D,
    }
    [NO NO NO F] Rvm(V V X): { Vpsraq 0x660fe2 Q }
    [NO AVX2 AVX2 F] Rvm(V V V): {
        Vpsllvd 0x660f3847 D = Shl, Vpsllvq 0x660f3847 Q+W1 = Shl, Vpsrlvd 0x660f3845 D = LShr,
        Vpsrlvq 0x660f3845 Q+W1 = LShr, Vpsravd 0x660f3846 D = AShr,
    }
    [NO NO NO F] Rvm(V V V): {
        Vpsllvw 0x660f3812 W+W1 = Shl, Vpsrlvw 0x660f3810 W+W1 = LShr, Vpsravw 0x660f3811 W+W1 = AShr,
        Vpsravq 0x660f3846 Q = AShr, Vprolvd 0x660f3815 D, Vprolvq 0x660f3815 Q, Vprorvd 0x660f3814 D, Vprorvq 0x660f3814 Q,
    }
    [NO NO NO VBMI2] Rvm(V V V) IMM: {
        Vpshldw 0x660f3a70 W+W1, Vpshldd 0x660f3a71 D, Vpshldq 0x660f3a71 Q,
        Vpshrdw 0x660f3a72 W+W1, Vpshrdd 0x660f3a73 D, Vpshrdq 0x660f3a73 Q,
    }
    [NO NO NO VBMI2] Accumulate(V V V): {
        Vpshldvw 0x660f3870 W+W1, Vpshldvd 0x660f3871 D, Vpshldvq 0x660f3871 Q,
        Vpshrdvw 0x660f3872 W+W1, Vpshrdvd 0x660f3873 D, Vpshrdvq 0x660f3873 Q,
    }

    // Integers to other widths.
    [SSE4_1 AVX AVX2 F] Rm(V V2): {
        Pmovsxbw 0x660f3820 W<B = SExt, Pmovsxwd 0x660f3823 D<W = SExt, Pmovsxdq 0x660f3825 Q<D = SExt,
        Pmovzxbw 0x660f3830 W<B = ZExt, Pmovzxwd 0x660f3833 D<W = ZExt, Pmovzxdq 0x660f3835 Q<D = ZExt,
    }
    [SSE4_1 AVX AVX2 F] Rm(V V4): {
        Pmovsxbd 0x660f3821 D<B = SExt, Pmovsxwq 0x660f3824 Q<W = SExt, Pmovzxbd 0x660f3831 D<B = ZExt,
        Pmovzxwq 0x660f3834 Q<W = ZExt,
    }
    [SSE4_1 AVX AVX2 F] Rm(V V8): { Pmovsxbq 0x660f3822 Q<B = SExt, Pmovzxbq 0x660f3832 Q<B = ZExt }
    [NO NO NO F] Mr(V2 V) W0: {
        Vpmovwb 0xf30f3830 B<W = Trunc, Vpmovswb 0xf30f3820 B<W, Vpmovuswb 0xf30f3810 B<W,
        Vpmovdw 0xf30f3833 W<D = Trunc, Vpmovsdw 0xf30f3823 W<D, Vpmovusdw 0xf30f3813 W<D,
        Vpmovqd 0xf30f3835 D<Q = Trunc, Vpmovsqd 0xf30f3825 D<Q, Vpmovusqd 0xf30f3815 D<Q,
    }
    [NO NO NO F] Mr(V4 V) W0: {
        Vpmovdb 0xf30f3831 B<D = Trunc, Vpmovsdb 0xf30f3821 B<D, Vpmovusdb 0xf30f3811 B<D,
        Vpmovqw 0xf30f3834 W<Q = Trunc, Vpmovsqw 0xf30f3824 W<Q, Vpmovusqw 0xf30f3814 W<Q,
    }
    [NO NO NO F] Mr(V8 V) W0: { Vpmovqb 0xf30f3832 B<Q = Trunc, Vpmovsqb 0xf30f3822 B<Q, Vpmovusqb 0xf30f3812 B<Q }
    [NO NO NO F] Mr(V2 V) W0 STORES: {
        VpmovwbStore 0xf30f3830 B<W, VpmovswbStore 0xf30f3820 B<W, VpmovuswbStore 0xf30f3810 B<W,
        VpmovdwStore 0xf30f3833 W<D, VpmovsdwStore 0xf30f3823 W<D, VpmovusdwStore 0xf30f3813 W<D,
        VpmovqdStore 0xf30f3835 D<Q, VpmovsqdStore 0xf30f3825 D<Q, VpmovusqdStore 0xf30f3815 D<Q,
    }
    [NO NO NO F] Mr(V4 V) W0 STORES: {
        VpmovdbStore 0xf30f3831 B<D, VpmovsdbStore 0xf30f3821 B<D, VpmovusdbStore 0xf30f3811 B<D,
        VpmovqwStore 0xf30f3834 W<Q, VpmovsqwStore 0xf30f3824 W<Q, VpmovusqwStore 0xf30f3814 W<Q,
    }
    [NO NO NO F] Mr(V8 V) W0 STORES: {
        VpmovqbStore 0xf30f3832 B<Q, VpmovsqbStore 0xf30f3822 B<Q, VpmovusqbStore 0xf30f3812 B<Q,
    }

    // Comparisons of integers.
    [SSE2 AVX AVX2 NO] Rvm(V V V): {
        Pcmpeqb 0x660f74 B+COMMUTES, Pcmpeqw 0x660f75 W+COMMUTES, Pcmpeqd 0x660f76 D+COMMUTES,
        Pcmpgtb 0x660f64 B, Pcmpgtw 0x660f65 W, Pcmpgtd 0x660f66 D,
    }
    [SSE4_1 AVX AVX2 NO] Rvm(V V V) COMMUTES: { Pcmpeqq 0x660f3829 Q }
    [SSE4_2 AVX AVX2 NO] Rvm(V V V): { Pcmpgtq 0x660f3837 Q }
    [SSE4_2 AVX NO NO] Strings(V V) IMM: {
        Pcmpestrm 0x660f3a60 B+LENGTHS, Pcmpestri 0x660f3a61 B+LENGTHS, Pcmpistrm 0x660f3a62 B, Pcmpistri 0x660f3a63 B,
    }
    [NO NO NO F] Rvm(K V V) IMM: {
        Vpcmpb 0x660f3a3f B, Vpcmpw 0x660f3a3f W+W1, Vpcmpd 0x660f3a1f D, Vpcmpq 0x660f3a1f Q,
        Vpcmpub 0x660f3a3e B, Vpcmpuw 0x660f3a3e W+W1, Vpcmpud 0x660f3a1e D, Vpcmpuq 0x660f3a1e Q,
    }
    [NO NO NO F] Rvm(K V V): {
        Vptestmb 0x660f3826 B, Vptestmw 0x660f3826 W+W1, Vptestmd 0x660f3827 D, Vptestmq 0x660f3827 Q,
        Vptestnmb 0xf30f3826 B, Vptestnmw 0xf30f3826 W+W1, Vptestnmd 0xf30f3827 D, Vptestnmq 0xf30f3827 Q,
    }
    [NO NO NO BITALG] Rvm(K V V): { Vpshufbitqmb 0x660f388f B }

    // Floating-point arithmetic. A scalar form keeps the upper lanes of its first source.
    [SSE AVX AVX F] Rvm(V V V) ROUNDS: {
        Addps 0x0f58 PS+COMMUTES = FAdd, Addpd 0x660f58 PD+COMMUTES = FAdd, Subps 0x0f5c PS = FSub, Subpd 0x660f5c PD = FSub,
        Mulps 0x0f59 PS+COMMUTES = FMul, Mulpd 0x660f59 PD+COMMUTES = FMul, Divps 0x0f5e PS = FDiv, Divpd 0x660f5e PD = FDiv,
    }
    [SSE AVX AVX F] Rvm(V V V) SAE: { Minps 0x0f5d PS, Minpd 0x660f5d PD, Maxps 0x0f5f PS, Maxpd 0x660f5f PD }
    [SSE AVX AVX F] Rm(V V) ROUNDS: { Sqrtps 0x0f51 PS = FSqrt, Sqrtpd 0x660f51 PD = FSqrt }
    [SSE AVX NO F] Rvm(X X X4) XMM SAE: {
        Addss 0xf30f58 PS+ROUNDS+COMMUTES, Subss 0xf30f5c PS+ROUNDS, Mulss 0xf30f59 PS+ROUNDS+COMMUTES,
        Divss 0xf30f5e PS+ROUNDS, Sqrtss 0xf30f51 PS+ROUNDS+ALONE, SqrtssInto 0xf30f51 PS+ROUNDS,
        Minss 0xf30f5d PS, Maxss 0xf30f5f PS,
    }
    [SSE AVX NO F] Rvm(X X X8) XMM SAE: {
        Addsd 0xf20f58 PD+ROUNDS+COMMUTES, Subsd 0xf20f5c PD+ROUNDS, Mulsd 0xf20f59 PD+ROUNDS+COMMUTES,
        Divsd 0xf20f5e PD+ROUNDS, Sqrtsd 0xf20f51 PD+ROUNDS, Minsd 0xf20f5d PD, Maxsd 0xf20f5f PD,
    }
    [SSE AVX AVX NO] Rm(V V): { Rsqrtps 0x0f52 PS, Rcpps 0x0f53 PS }
    [SSE AVX NO NO] Rvm(X X X4) XMM ALONE: { Rsqrtss 0xf30f52 PS, Rcpss 0xf30f53 PS }
    [SSE3 AVX AVX NO] Rvm(V V V) RAISES: {
        Addsubps 0xf20fd0 PS, Addsubpd 0x660fd0 PD, Haddps 0xf20f7c PS, Haddpd 0x660f7c PD, Hsubps 0xf20f7d PS,
        Hsubpd 0x660f7d PD,
    }
    [SSE4_1 AVX AVX NO] Rvm(V V V) RAISES IMM: { Dpps 0x660f3a40 PS, Dppd 0x660f3a41 PD+XMM }
    [SSE4_1 AVX AVX NO] Rm(V V) RAISES IMM: { Roundps 0x660f3a08 PS, Roundpd 0x660f3a09 PD }
    [SSE4_1 AVX NO NO] Rvm(X X X4) XMM RAISES IMM: { Roundss 0x660f3a0a PS }
    [SSE4_1 AVX NO NO] Rvm(X X X8) XMM RAISES IMM: { Roundsd 0x660f3a0b PD }
    [NO NO NO F] Rm(V V): {
        Vrndscaleps 0x660f3a08 PS+SAE+IMM, Vrndscalepd 0x660f3a09 PD+SAE+IMM, Vgetexpps 0x660f3842 PS+SAE,
        Vgetexppd 0x660f3842 PD+SAE, Vgetmantps 0x660f3a26 PS+SAE+IMM, Vgetmantpd 0x660f3a26 PD+SAE+IMM,
        Vrcp14ps 0x660f384c PS, Vrcp14pd 0x660f384c PD, Vrsqrt14ps 0x660f384e PS, Vrsqrt14pd 0x660f384e PD,
    }
    [NO NO NO F] Rvm(X X X4) XMM: {
        Vrndscaless 0x660f3a0a PS+SAE+IMM, Vgetexpss 0x660f3843 PS+SAE, Vgetmantss 0x660f3a27 PS+SAE+IMM,
        Vrcp14ss 0x660f384d PS, Vrsqrt14ss 0x660f384f PS, Vscalefss 0x660f382d PS+ROUNDS,
    }
    [NO NO NO F] Rvm(X X X8) XMM: {
        Vrndscalesd 0x660f3a0b PD+SAE+IMM, Vgetexpsd 0x660f3843 PD+SAE, Vgetmantsd 0x660f3a27 PD+SAE+IMM,
        Vrcp14sd 0x660f384d PD, Vrsqrt14sd 0x660f384f PD, Vscalefsd 0x660f382d PD+ROUNDS,
    }
    [NO NO NO F] Rvm(V V V) ROUNDS: { Vscalefps 0x660f382c PS, Vscalefpd 0x660f382c PD }
    [NO NO NO F] Accumulate(V V V) SAE IMM: { Vfixupimmps 0x660f3a54 PS, Vfixupimmpd 0x660f3a54 PD }
    [NO NO NO F] Accumulate(X X X4) XMM SAE IMM: { Vfixupimmss 0x660f3a55 PS }
    [NO NO NO F] Accumulate(X X X8) XMM SAE IMM: { Vfixupimmsd 0x660f3a55 PD }
    [NO NO NO DQ] Rm(V V) SAE IMM: { Vreduceps 0x660f3a56 PS, Vreducepd 0x660f3a56 PD }
    [NO NO NO DQ] Rvm(V V V) SAE IMM: { Vrangeps 0x660f3a50 PS, Vrangepd 0x660f3a50 PD }
    [NO NO NO DQ] Rvm(X X X4) XMM SAE IMM: { Vreducess 0x660f3a57 PS, Vrangess 0x660f3a51 PS }
    [NO NO NO DQ] Rvm(X X X8) XMM SAE IMM: { Vreducesd 0x660f3a57 PD, Vrangesd 0x660f3a51 PD }

    // Fused multiplication. The digits say which two operands are multiplied, and which is added.
    [NO FMA FMA F] Accumulate(V V V) ROUNDS: {
        Vfmadd213ps 0x660f38a8 PS = Fma, Vfmsub213ps 0x660f38aa PS, Vfnmadd213ps 0x660f38ac PS, Vfnmsub213ps 0x660f38ae PS,
        Vfmadd231ps 0x660f38b8 PS, Vfmsub231ps 0x660f38ba PS, Vfnmadd231ps 0x660f38bc PS, Vfnmsub231ps 0x660f38be PS,
        Vfmaddsub213ps 0x660f38a6 PS, Vfmsubadd213ps 0x660f38a7 PS, Vfmaddsub231ps 0x660f38b6 PS, Vfmsubadd231ps 0x660f38b7 PS,
    }
    [NO FMA FMA F] Accumulate(V V V) ROUNDS W1: {
        Vfmadd213pd 0x660f38a8 PD = Fma, Vfmsub213pd 0x660f38aa PD, Vfnmadd213pd 0x660f38ac PD, Vfnmsub213pd 0x660f38ae PD,
        Vfmadd231pd 0x660f38b8 PD, Vfmsub231pd 0x660f38ba PD, Vfnmadd231pd 0x660f38bc PD, Vfnmsub231pd 0x660f38be PD,
        Vfmaddsub213pd 0x660f38a6 PD, Vfmsubadd213pd 0x660f38a7 PD, Vfmaddsub231pd 0x660f38b6 PD, Vfmsubadd231pd 0x660f38b7 PD,
    }
    [NO FMA NO F] Accumulate(X X X4) XMM ROUNDS: {
        Vfmadd213ss 0x660f38a9 PS, Vfmsub213ss 0x660f38ab PS, Vfnmadd213ss 0x660f38ad PS, Vfnmsub213ss 0x660f38af PS,
        Vfmadd231ss 0x660f38b9 PS, Vfmsub231ss 0x660f38bb PS, Vfnmadd231ss 0x660f38bd PS, Vfnmsub231ss 0x660f38bf PS,
    }
    [NO FMA NO F] Accumulate(X X X8) XMM ROUNDS W1: {
        Vfmadd213sd 0x660f38a9 PD, Vfmsub213sd 0x660f38ab PD, Vfnmadd213sd 0x660f38ad PD, Vfnmsub213sd 0x660f38af PD,
        Vfmadd231sd 0x660f38b9 PD, Vfmsub231sd 0x660f38bb PD, Vfnmadd231sd 0x660f38bd PD, Vfnmsub231sd 0x660f38bf PD,
    }

    // Comparisons of floats.
    [SSE AVX AVX NO] Rvm(V V V) RAISES IMM: { Cmpps 0x0fc2 PS, Cmppd 0x660fc2 PD }
    [SSE AVX NO NO] Rvm(X X X4) XMM RAISES IMM: { Cmpss 0xf30fc2 PS }
    [SSE AVX NO NO] Rvm(X X X8) XMM RAISES IMM: { Cmpsd 0xf20fc2 PD }
    [NO NO NO F] Rvm(K V V) SAE IMM: { VcmppsMask 0x0fc2 PS, VcmppdMask 0x660fc2 PD }
    [NO NO NO F] Rvm(K X X4) XMM SAE IMM: { VcmpssMask 0xf30fc2 PS }
    [NO NO NO F] Rvm(K X X8) XMM SAE IMM: { VcmpsdMask 0xf20fc2 PD }
    [SSE AVX NO F] Test(X X4) XMM UNMASKED SAE: { Ucomiss 0x0f2e PS, Comiss 0x0f2f PS }
    [SSE AVX NO F] Test(X X8) XMM UNMASKED SAE: { Ucomisd 0x660f2e PD, Comisd 0x660f2f PD }
    [NO NO NO DQ] Rm(K V) IMM REGISTERS: {
        Vfpclassps 0x660f3a66 PS, Vfpclasspd 0x660f3a66 PD, Vfpclassss 0x660f3a67 PS+XMM, Vfpclasssd 0x660f3a67 PD+XMM,
    }

    // Conversions. The text of one that narrows would not tell its width if its source were memory.
    [SSE AVX NO F] Rvm(X X G) XMM UNMASKED ROUNDS: { Cvtsi2ss 0xf30f2a PS, Cvtsi2sd 0xf20f2a PD }
    [NO NO NO F] Rvm(X X G) XMM UNMASKED ROUNDS: { Vcvtusi2ss 0xf30f7b PS, Vcvtusi2sd 0xf20f7b PD }
    [SSE AVX NO F] Rm(G X4) XMM UNMASKED SAE: { Cvttss2si 0xf30f2c PS, Cvtss2si 0xf30f2d PS+ROUNDS }
    [SSE AVX NO F] Rm(G X8) XMM UNMASKED SAE: { Cvttsd2si 0xf20f2c PD, Cvtsd2si 0xf20f2d PD+ROUNDS }
    [NO NO NO F] Rm(G X4) XMM UNMASKED SAE: { Vcvttss2usi 0xf30f78 PS, Vcvtss2usi 0xf30f79 PS+ROUNDS }
    [NO NO NO F] Rm(G X8) XMM UNMASKED SAE: { Vcvttsd2usi 0xf20f78 PD, Vcvtsd2usi 0xf20f79 PD+ROUNDS }
    [SSE2 AVX NO F] Rvm(X X X4) XMM SAE: { Cvtss2sd 0xf30f5a PD<PS }
    [SSE2 AVX NO F] Rvm(X X X8) XMM ROUNDS: { Cvtsd2ss 0xf20f5a PS<PD }
    [SSE2 AVX AVX F] Rm(V V) SAE: {
        Cvtdq2ps 0x0f5b PS<D+ROUNDS = SIntToFloat, Cvtps2dq 0x660f5b D<PS+ROUNDS, Cvttps2dq 0xf30f5b D<PS = FloatToSInt,
    }
    [SSE2 AVX AVX F] Rm(V V2): { Cvtps2pd 0x0f5a PD<PS+SAE = FConvert, Cvtdq2pd 0xf30fe6 PD<D = SIntToFloat }
    [SSE2 AVX AVX F] Rm(V2 V) REGISTERS SAE: {
        Cvtpd2ps 0x660f5a PS<PD+ROUNDS = FConvert, Cvtpd2dq 0xf20fe6 D<PD+ROUNDS, Cvttpd2dq 0x660fe6 D<PD = FloatToSInt,
    }
    [NO F16C F16C F] Rm(V V2) SAE: { Vcvtph2ps 0x660f3813 PS<W }
    [NO F16C F16C F] Mr(V2 V) SAE IMM: { Vcvtps2ph 0x660f3a1d W<PS }
    [NO NO NO F] Rm(V V) SAE: {
        Vcvtudq2ps 0xf20f7a PS<D+ROUNDS = UIntToFloat, Vcvtps2udq 0x0f79 D<PS+ROUNDS, Vcvttps2udq 0x0f78 D<PS = FloatToUInt,
    }
    [NO NO NO F] Rm(V V2): { Vcvtudq2pd 0xf30f7a PD<D = UIntToFloat }
    [NO NO NO F] Rm(V2 V) REGISTERS SAE: { Vcvtpd2udq 0x0f79 D<PD+ROUNDS, Vcvttpd2udq 0x0f78 D<PD = FloatToUInt }
    [NO NO NO DQ] Rm(V V) SAE: {
        Vcvtqq2pd 0xf30fe6 PD<Q+ROUNDS = SIntToFloat, Vcvtpd2qq 0x660f7b Q<PD+ROUNDS, Vcvttpd2qq 0x660f7a Q<PD = FloatToSInt,
        Vcvtuqq2pd 0xf30f7a PD<Q+ROUNDS = UIntToFloat, Vcvtpd2uqq 0x660f79 Q<PD+ROUNDS, Vcvttpd2uqq 0x660f78 Q<PD = FloatToUInt,
    }
    [NO NO NO DQ] Rm(V V2) SAE: {
        Vcvtps2qq 0x660f7b Q<PS+ROUNDS, Vcvttps2qq 0x660f7a Q<PS = FloatToSInt,
        Vcvtps2uqq 0x660f79 Q<PS+ROUNDS, Vcvttps2uqq 0x660f78 Q<PS = FloatToUInt,
    }
    [NO NO NO DQ] Rm(V2 V) REGISTERS ROUNDS: { Vcvtqq2ps 0x0f5b PS<Q = SIntToFloat, Vcvtuqq2ps 0xf20f7a PS<Q = UIntToFloat }

    // Cryptography.
    [AES AES VAES VAES] Rvm(V V V) UNMASKED: {
        Aesenc 0x660f38dc D, Aesenclast 0x660f38dd D, Aesdec 0x660f38de D, Aesdeclast 0x660f38df D,
    }
    [AES AES NO NO] Rm(V V): { Aesimc 0x660f38db D, Aeskeygenassist 0x660f3adf D+IMM }
    [PCLMUL PCLMUL VPCLMULQDQ VPCLMULQDQ] Rvm(V V V) UNMASKED IMM W0: { Pclmulqdq 0x660f3a44 Q }
    [SHA NO NO NO] Rvm(V V V): {
        Sha1rnds4 0x0f3acc D+IMM, Sha1nexte 0x0f38c8 D, Sha1msg1 0x0f38c9 D, Sha1msg2 0x0f38ca D, Sha256msg1 0x0f38cc D,
        Sha256msg2 0x0f38cd D,
    }
    [SHA NO NO NO] Rvmr(V V V): { Sha256rnds2 0x0f38cb D }
    [GFNI GFNI GFNI GFNI] Rvm(V V V): {
        Gf2p8mulb 0x660f38cf B+COMMUTES, Gf2p8affineqb 0x660f3ace B+IMM+W1, Gf2p8affineinvqb 0x660f3acf B+IMM+W1,
    }

    // Masks. Those of 16 bits serve for shorter ones too, and those of 64 bits for 32.
    [NO F NO NO] Move(K K): { Kmovw 0x0f90/0x91 W }
    [NO BW NO NO] Move(K K): { Kmovq 0x0f90/0x91 Q+W1 }
    [NO F NO NO] Rm(K G4) REGISTERS: { KmovwIn 0x0f92 W }
    [NO BW NO NO] Rm(K G8) REGISTERS: { KmovqIn 0xf20f92 Q+W1 }
    [NO F NO NO] Rm(G4 K) REGISTERS: { KmovwOut 0x0f93 W }
    [NO BW NO NO] Rm(G4 K) REGISTERS: { KmovdOut 0xf20f93 D }
    [NO BW NO NO] Rm(G8 K) REGISTERS: { KmovqOut 0xf20f93 Q+W1 }
    [NO F NO NO] Rm(K K) REGISTERS: { Knotw 0x0f44 W }
    [NO BW NO NO] Rm(K K) REGISTERS: { Knotq 0x0f44 Q+W1 }
    [NO NO F NO] Rvm(K K K) REGISTERS WIDE: { Kandw 0x0f41 W, Korw 0x0f45 W, Kxnorw 0x0f46 W, Kxorw 0x0f47 W }
    [NO NO BW NO] Rvm(K K K) REGISTERS WIDE W1: { Kandq 0x0f41 Q, Korq 0x0f45 Q, Kxnorq 0x0f46 Q, Kxorq 0x0f47 Q }
    [NO F NO NO] Test(K K) REGISTERS: { Kortestw 0x0f98 W }
    [NO BW NO NO] Test(K K) REGISTERS: { Kortestq 0x0f98 Q+W1 }
    [NO NO NO BW] Rm(V K) REGISTERS UNMASKED: { Vpmovm2b 0xf30f3828 B, Vpmovm2w 0xf30f3828 W+W1 }
    [NO NO NO DQ] Rm(V K) REGISTERS UNMASKED: { Vpmovm2d 0xf30f3838 D, Vpmovm2q 0xf30f3838 Q }
    [NO NO NO BW] Rm(K V) REGISTERS UNMASKED: { Vpmovb2m 0xf30f3829 B, Vpmovw2m 0xf30f3829 W+W1 }
    [NO NO NO DQ] Rm(K V) REGISTERS UNMASKED: { Vpmovd2m 0xf30f3839 D, Vpmovq2m 0xf30f3839 Q }
    [NO NO NO CD] Rm(V K) REGISTERS UNMASKED: { Vpbroadcastmb2q 0xf30f382a Q, Vpbroadcastmw2d 0xf30f383a D }
}
