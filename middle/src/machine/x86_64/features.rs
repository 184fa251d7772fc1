//! The extensions of the x86-64 instruction set.

use crate::ir::FeatureSet;
use crate::machine::Feature;

macro_rules! features {
    ($($constant:ident = $name:literal $(, $needed:ident)*;)*) => {
        #[allow(clippy::upper_case_acronyms, non_camel_case_types)]
        enum Number { $($constant),* }
        $(pub const $constant: FeatureSet = FeatureSet::single(Number::$constant as u32);)*
        pub(super) const TABLE: &[Feature] =
            &[$(Feature { name: $name, bit: $constant, needs: FeatureSet::EMPTY$(.union($needed))* }),*];
    };
}

features! {
    X87 = "80387";
    MMX = "mmx";
    FXSR = "fxsr";
    SSE = "sse";
    SSE2 = "sse2", SSE;
    SSE3 = "sse3", SSE2;
    SSSE3 = "ssse3", SSE3;
    SSE4_1 = "sse4.1", SSSE3;
    SSE4_2 = "sse4.2", SSE4_1;
    AVX = "avx", SSE4_2;
    AVX2 = "avx2", AVX;
    FMA = "fma", AVX;
    CX16 = "cx16";
    POPCNT = "popcnt";
    LZCNT = "lzcnt";
    BMI = "bmi";
    BMI2 = "bmi2";
}

/// What every x86-64 has.
pub const BASELINE: FeatureSet = X87.union(MMX).union(FXSR).union(SSE).union(SSE2);
