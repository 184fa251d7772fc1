//! The extensions of the x86-64 instruction set.

use super::MACHINE;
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
    XSAVE = "xsave";
    XSAVEOPT = "xsaveopt", XSAVE;
    XSAVEC = "xsavec", XSAVE;
    XSAVES = "xsaves", XSAVE;
    CLFLUSHOPT = "clflushopt";
    CLWB = "clwb";
    PKU = "pku";
    SHSTK = "shstk";
    WAITPKG = "waitpkg";
    SERIALIZE = "serialize";
}

const fn all(sets: &[FeatureSet]) -> FeatureSet {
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
    (POPCNT, &["__POPCNT__"]),
    (LZCNT, &["__LZCNT__"]),
    (BMI, &["__BMI__"]),
    (BMI2, &["__BMI2__"]),
];

/// The psABI's levels, and the generations of processors that add to them.
const V2: FeatureSet = all(&[BASELINE, CX16, SAHF, POPCNT, CRC32, SSE4_2]);
const V3: FeatureSet = all(&[V2, AVX2, BMI, BMI2, F16C, FMA, LZCNT, MOVBE, XSAVE]);
const V4: FeatureSet = all(&[V3, AVX512BW, AVX512CD, AVX512DQ, AVX512VL]);
const SANDY_BRIDGE: FeatureSet = all(&[V2, PCLMUL, AVX, XSAVEOPT]);
const IVY_BRIDGE: FeatureSet = all(&[SANDY_BRIDGE, FSGSBASE, RDRND, F16C]);
const BROADWELL: FeatureSet = all(&[IVY_BRIDGE, V3, ADX, RDSEED, PRFCHW]);
const SKYLAKE: FeatureSet = all(&[BROADWELL, AES, CLFLUSHOPT, XSAVEC, XSAVES]);
const ICE_LAKE: FeatureSet = all(&[
    SKYLAKE,
    V4,
    SHA,
    GFNI,
    VAES,
    VPCLMULQDQ,
    AVX512IFMA,
    AVX512VBMI,
    AVX512VBMI2,
    AVX512VNNI,
    AVX512BITALG,
    AVX512VPOPCNTDQ,
]);
const ZEN: FeatureSet = all(&[SKYLAKE, SHA, SSE4A, ABM]);

const PROCESSORS: &[(&str, FeatureSet)] = &[
    ("x86-64", BASELINE),
    ("x86-64-v2", V2),
    ("x86-64-v3", V3),
    ("x86-64-v4", V4),
    ("k8", all(&[BASELINE, AMD3DNOW])),
    ("nocona", all(&[BASELINE, SSE3, CX16])),
    ("core2", all(&[BASELINE, SSSE3, CX16, SAHF])),
    ("nehalem", V2),
    ("corei7", V2),
    ("westmere", all(&[V2, PCLMUL])),
    ("sandybridge", SANDY_BRIDGE),
    ("ivybridge", IVY_BRIDGE),
    ("haswell", all(&[IVY_BRIDGE, V3])),
    ("core-avx2", all(&[IVY_BRIDGE, V3])),
    ("broadwell", BROADWELL),
    ("skylake", SKYLAKE),
    ("skylake-avx512", all(&[SKYLAKE, V4, CLWB])),
    ("cascadelake", all(&[SKYLAKE, V4, CLWB, AVX512VNNI])),
    ("icelake-client", ICE_LAKE),
    ("icelake-server", all(&[ICE_LAKE, CLWB])),
    ("tigerlake", all(&[ICE_LAKE, CLWB])),
    ("alderlake", all(&[SKYLAKE, CLWB, SHA, GFNI, VAES, VPCLMULQDQ, AVXVNNI])),
    ("sapphirerapids", all(&[ICE_LAKE, CLWB, AVXVNNI, AVX512BF16, AVX512FP16])),
    ("znver1", ZEN),
    ("znver2", all(&[ZEN, CLWB])),
    ("znver3", all(&[ZEN, CLWB, VAES, VPCLMULQDQ])),
    ("znver4", all(&[ZEN, CLWB, ICE_LAKE, AVX512BF16])),
    ("znver5", all(&[ZEN, CLWB, ICE_LAKE, AVX512BF16, AVXVNNI])),
];

/// The names that `-march=` takes, besides `native`.
pub fn processor_names() -> impl Iterator<Item = &'static str> {
    PROCESSORS.iter().map(|row| row.0)
}

/// All the features of the processor with this name.
pub fn of_processor(name: &str) -> Option<FeatureSet> {
    let listed = if name == "native" { native() } else { PROCESSORS.iter().find(|row| row.0 == name)?.1 };
    Some(MACHINE.with_features(FeatureSet::EMPTY, listed))
}

fn native() -> FeatureSet {
    macro_rules! detected {
        ($($feature:ident $name:tt)*) => {{
            #[cfg(target_arch = "x86_64")]
            let present = [$(if is_x86_feature_detected!($name) { $feature } else { FeatureSet::EMPTY }),*];
            #[cfg(not(target_arch = "x86_64"))]
            let present = [];
            all(&present)
        }};
    }
    BASELINE.union(detected! {
        SSE3 "sse3" SSSE3 "ssse3" SSE4_1 "sse4.1" SSE4_2 "sse4.2" CRC32 "sse4.2" AVX "avx" AVX2 "avx2" FMA "fma"
        CX16 "cmpxchg16b" POPCNT "popcnt" LZCNT "lzcnt" BMI "bmi1" BMI2 "bmi2" MOVBE "movbe" ADX "adx" AES "aes"
        PCLMUL "pclmulqdq" SHA "sha" F16C "f16c" RDRND "rdrand" RDSEED "rdseed" XSAVE "xsave"
        AVX512BW "avx512bw" AVX512CD "avx512cd" AVX512DQ "avx512dq" AVX512VL "avx512vl"
    })
}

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
        *set = of_processor(processor)?;
        return Some(Support::Generated);
    }
    let (features, is_on) = match option {
        _ if option.starts_with("tune=") => (FeatureSet::EMPTY, true),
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
    let generated = GENERATED.iter().fold(ABM, |all, row| all.union(row.0));
    Some(if !is_on || generated.contains(features) { Support::Generated } else { Support::Idle })
}

/// Each macro that tells a program of a feature, and whether `set` defines it.
pub fn macros(set: FeatureSet) -> impl Iterator<Item = (&'static str, bool)> {
    let rows = GENERATED.iter();
    rows.flat_map(move |&(feature, names)| names.iter().map(move |&name| (name, set.contains(feature))))
        .chain([("_SOFT_FLOAT", !set.contains(X87))])
}
