//! The extensions of the x86-64 instruction set.

use super::MACHINE;
pub use super::processors::{of_processor, processor_names, tuning_for};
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
    XSAVE = "xsave";
    AVX = "avx", SSE4_2, XSAVE;
    AVX2 = "avx2", AVX;
    FMA = "fma", AVX;
    CX16 = "cx16";
    POPCNT = "popcnt";
    LZCNT = "lzcnt";
    BMI = "bmi";
    BMI2 = "bmi2";
    SAHF = "sahf";
    CRC32 = "crc32";
    MOVBE = "movbe";
    ABM = "abm", LZCNT, POPCNT;
    ADX = "adx";
    AES = "aes", SSE2;
    PCLMUL = "pclmul", SSE2;
    SHA = "sha", SSE2;
    GFNI = "gfni";
    SSE4A = "sse4a", SSE3;
    F16C = "f16c", AVX;
    FMA4 = "fma4", AVX, SSE4A;
    XOP = "xop", FMA4;
    VAES = "vaes";
    VPCLMULQDQ = "vpclmulqdq";
    AVXVNNI = "avxvnni", AVX2;
    AVX512F = "avx512f", AVX2;
    AVX512CD = "avx512cd", AVX512F;
    AVX512BW = "avx512bw", AVX512F;
    AVX512DQ = "avx512dq", AVX512F;
    AVX512VL = "avx512vl", AVX512F;
    AVX512IFMA = "avx512ifma", AVX512F;
    AVX512VBMI = "avx512vbmi", AVX512BW;
    AVX512VBMI2 = "avx512vbmi2", AVX512F;
    AVX512VNNI = "avx512vnni", AVX512F;
    AVX512BITALG = "avx512bitalg", AVX512F;
    AVX512VPOPCNTDQ = "avx512vpopcntdq", AVX512F;
    AVX512BF16 = "avx512bf16", AVX512BW;
    AVX512FP16 = "avx512fp16", AVX512BW;
    AMD3DNOW = "3dnow", MMX;
    TBM = "tbm";
    RDRND = "rdrnd";
    RDSEED = "rdseed";
    RDPID = "rdpid";
    RTM = "rtm";
    HLE = "hle";
    PRFCHW = "prfchw";
    FSGSBASE = "fsgsbase";
    XSAVEOPT = "xsaveopt", XSAVE;
    XSAVEC = "xsavec", XSAVE;
    XSAVES = "xsaves", XSAVE;
    CLFLUSHOPT = "clflushopt";
    CLWB = "clwb";
    PKU = "pku";
    SHSTK = "shstk";
    WAITPKG = "waitpkg";
    SERIALIZE = "serialize";
    PREFER_128 = "prefer-128-bits";
    PREFER_512 = "prefer-512-bits";
    PREFER_256 = "prefer-256-bits";
    // The width of vectors that is fastest, unless one is preferred.
    FAST_128 = "fast-128-bits";
    FAST_512 = "fast-512-bits";
    // An operand in memory costs nothing more with an index.
    FAST_INDEXING = "fast-indexing";
    // `inc` and `dec` wait for the flags that they keep.
    SLOW_INC = "slow-inc";
    // A sum is ready much sooner than a fused one.
    SLOW_FMA_CHAINS = "slow-fma-chains";
    // Instructions are fetched 32 bytes at a time.
    WIDE_FETCH = "wide-fetch";
}

pub(super) const fn all(sets: &[FeatureSet]) -> FeatureSet {
    match sets {
        [] => FeatureSet::EMPTY,
        [first, rest @ ..] => first.union(all(rest)),
    }
}

/// What every x86-64 has.
pub const BASELINE: FeatureSet = all(&[X87, MMX, FXSR, SSE, SSE2]);

/// The features whose instructions psicc writes, each with the macros that tell a program so. The others only
/// decide which functions may be inlined into which.
const GENERATED: &[(FeatureSet, &[&str])] = &[
    (X87, &[]),
    (MMX, &["__MMX__"]),
    (FXSR, &["__FXSR__"]),
    (SSE, &["__SSE__", "__SSE_MATH__"]),
    (SSE2, &["__SSE2__", "__SSE2_MATH__", "__MMX_WITH_SSE__"]),
    (CX16, &["__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16"]),
    (SAHF, &["__LAHF_SAHF__"]),
    (FMA, &["__FMA__"]),
    (POPCNT, &["__POPCNT__"]),
    (LZCNT, &["__LZCNT__"]),
    (ABM, &["__ABM__"]),
    (BMI, &["__BMI__"]),
    (BMI2, &["__BMI2__"]),
    (SSE3, &["__SSE3__"]),
    (SSSE3, &["__SSSE3__"]),
    (SSE4_1, &["__SSE4_1__"]),
    (SSE4_2, &["__SSE4_2__"]),
    (CRC32, &["__CRC32__"]),
    (AVX, &["__AVX__"]),
    (AVX2, &["__AVX2__"]),
    (F16C, &["__F16C__"]),
    (MOVBE, &["__MOVBE__"]),
    (ADX, &["__ADX__"]),
    (AES, &["__AES__"]),
    (PCLMUL, &["__PCLMUL__"]),
    (SHA, &["__SHA__"]),
    (GFNI, &["__GFNI__"]),
    (VAES, &["__VAES__"]),
    (VPCLMULQDQ, &["__VPCLMULQDQ__"]),
    (AVXVNNI, &["__AVXVNNI__"]),
    (AVX512F, &["__AVX512F__"]),
    (AVX512CD, &["__AVX512CD__"]),
    (AVX512BW, &["__AVX512BW__"]),
    (AVX512DQ, &["__AVX512DQ__"]),
    (AVX512VL, &["__AVX512VL__"]),
    (AVX512IFMA, &["__AVX512IFMA__"]),
    (AVX512VBMI, &["__AVX512VBMI__"]),
    (AVX512VBMI2, &["__AVX512VBMI2__"]),
    (AVX512VNNI, &["__AVX512VNNI__"]),
    (AVX512BITALG, &["__AVX512BITALG__"]),
    (AVX512VPOPCNTDQ, &["__AVX512VPOPCNTDQ__"]),
    (RDRND, &["__RDRND__"]),
    (RDSEED, &["__RDSEED__"]),
    (RDPID, &["__RDPID__"]),
    (PRFCHW, &["__PRFCHW__"]),
    (FSGSBASE, &["__FSGSBASE__"]),
    (XSAVE, &["__XSAVE__"]),
    (XSAVEOPT, &["__XSAVEOPT__"]),
    (XSAVEC, &["__XSAVEC__"]),
    (XSAVES, &["__XSAVES__"]),
    (CLFLUSHOPT, &["__CLFLUSHOPT__"]),
    (CLWB, &["__CLWB__"]),
    (SSE4A, &["__SSE4A__"]),
    (FMA4, &["__FMA4__"]),
    (XOP, &["__XOP__"]),
    (RTM, &["__RTM__"]),
    (WAITPKG, &["__WAITPKG__"]),
    (SERIALIZE, &["__SERIALIZE__"]),
    (PKU, &["__PKU__"]),
];

/// What `-mprefer-vector-width=` and `-mtune=` choose among.
const WIDTHS: FeatureSet = all(&[PREFER_128, PREFER_256, PREFER_512]);
const TUNINGS: FeatureSet = all(&[FAST_128, FAST_512, FAST_INDEXING, SLOW_INC, SLOW_FMA_CHAINS, WIDE_FETCH]);
pub(super) const PREFERENCES: FeatureSet = WIDTHS.union(TUNINGS);

/// What comes of asking for a feature.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Support {
    /// The code is as was asked for.
    Generated,
    /// The name is gcc's, but psicc writes none of those instructions yet.
    Idle,
}

/// Obeys one name as gcc takes it after `-m` or in `target("...")`. `None` if there is no such name.
pub fn apply(set: &mut FeatureSet, option: &str) -> Option<Support> {
    if let Some(processor) = option.strip_prefix("arch=") {
        *set = of_processor(processor)?.union(set.without(set.without(PREFERENCES)));
        return Some(Support::Generated);
    }
    if let Some(width) = option.strip_prefix("prefer-vector-width=").or(option.strip_prefix("prefer-avx")) {
        let widths = [("128", PREFER_128), ("256", PREFER_256), ("512", PREFER_512), ("none", PREFER_512)];
        *set = set.without(WIDTHS).union(widths.iter().find(|row| row.0 == width)?.1);
        return Some(Support::Generated);
    }
    if let Some(processor) = option.strip_prefix("tune=") {
        *set = set.without(TUNINGS).union(tuning_for(processor)?);
        return Some(Support::Generated);
    }
    let (features, is_on) = match option {
        "fpmath=sse" => (FeatureSet::EMPTY, true),
        "general-regs-only" => (all(&[X87, MMX, SSE]), false),
        "hard-float" | "no-soft-float" => (X87, true),
        "soft-float" => (X87, false),
        "sse4" => (SSE4_2, true),
        "no-sse4" => (SSE4_1, false),
        _ if let Some(name) = option.strip_prefix("no-") => (MACHINE.feature(name)?.bit, false),
        _ => (MACHINE.feature(option)?.bit, true),
    };
    // In gcc these two come with SSE4.2, though they can be had without it.
    let features = match is_on && MACHINE.with_features(FeatureSet::EMPTY, features).contains(SSE4_2) {
        true => all(&[features, POPCNT, CRC32]),
        false => features,
    };
    *set =
        if is_on { MACHINE.with_features(*set, features) } else { MACHINE.without_features(*set, features) };
    let generated = GENERATED.iter().fold(PREFERENCES, |all, row| all.union(row.0));
    Some(if !is_on || generated.contains(features) { Support::Generated } else { Support::Idle })
}

/// Each macro that tells a program of a feature, and whether `set` defines it.
pub fn macros(set: FeatureSet) -> impl Iterator<Item = (&'static str, bool)> {
    let rows = GENERATED.iter();
    rows.flat_map(move |&(feature, names)| names.iter().map(move |&name| (name, set.contains(feature))))
        .chain([("_SOFT_FLOAT", !set.contains(X87))])
        .chain(["__FP_FAST_FMA", "__FP_FAST_FMAF"].map(|name| (name, set.intersects(FMA.union(AVX512F)))))
}
