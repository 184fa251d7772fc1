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
];

/// These are no instructions, but say which vectors the optimiser should make.
const PREFERENCES: FeatureSet = PREFER_128.union(PREFER_512);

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
    RDPID,
]);
const SILVERMONT: FeatureSet = all(&[V2, PCLMUL, MOVBE, RDRND, PRFCHW]);
const GOLDMONT: FeatureSet =
    all(&[SILVERMONT, AES, SHA, RDSEED, XSAVEOPT, XSAVEC, XSAVES, CLFLUSHOPT, FSGSBASE]);
const K10: FeatureSet = all(&[BASELINE, AMD3DNOW, SSE4A, ABM, CX16, SAHF, PRFCHW]);
const BULLDOZER: FeatureSet = all(&[V2, AVX, AES, PCLMUL, SSE4A, ABM, PRFCHW]);
const PILEDRIVER: FeatureSet = all(&[BULLDOZER, XOP, BMI, TBM, F16C, FMA]);
const ZEN: FeatureSet = all(&[SKYLAKE, SHA, SSE4A, ABM]);

const PROCESSORS: &[(&str, FeatureSet)] = &[
    ("x86-64", BASELINE),
    ("x86-64-v2", V2),
    ("x86-64-v3", V3),
    ("x86-64-v4", V4),
    ("k8", all(&[BASELINE, AMD3DNOW])),
    ("nocona", all(&[BASELINE, SSE3, CX16])),
    ("core2", all(&[BASELINE, SSSE3, CX16, SAHF])),
    ("opteron", all(&[BASELINE, AMD3DNOW])),
    ("athlon64", all(&[BASELINE, AMD3DNOW])),
    ("k8-sse3", all(&[BASELINE, AMD3DNOW, SSE3])),
    ("amdfam10", K10),
    ("barcelona", K10),
    ("btver1", all(&[BASELINE, SSSE3, SSE4A, ABM, CX16, SAHF, PRFCHW])),
    ("btver2", all(&[BULLDOZER, BMI, F16C, MOVBE, XSAVEOPT])),
    ("bdver1", all(&[BULLDOZER, XOP])),
    ("bdver2", PILEDRIVER),
    ("bdver3", all(&[PILEDRIVER, FSGSBASE, XSAVEOPT])),
    ("bdver4", all(&[PILEDRIVER, FSGSBASE, XSAVEOPT, V3, RDRND])),
    ("bonnell", all(&[BASELINE, SSSE3, CX16, SAHF, MOVBE])),
    ("atom", all(&[BASELINE, SSSE3, CX16, SAHF, MOVBE])),
    ("silvermont", SILVERMONT),
    ("slm", SILVERMONT),
    ("goldmont", GOLDMONT),
    ("goldmont-plus", all(&[GOLDMONT, RDPID])),
    ("tremont", all(&[GOLDMONT, RDPID, CLWB, GFNI])),
    ("corei7-avx", SANDY_BRIDGE),
    ("core-avx-i", IVY_BRIDGE),
    ("cannonlake", all(&[SKYLAKE, V4, SHA, AVX512IFMA, AVX512VBMI])),
    ("cooperlake", all(&[SKYLAKE, V4, CLWB, AVX512VNNI, AVX512BF16])),
    ("rocketlake", ICE_LAKE),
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

/// The features that Rust's library does not ask about, each by its leaf of `cpuid` and its bit in `ebx` or `ecx`.
fn reported_by_cpuid() -> FeatureSet {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{__cpuid, __cpuid_count};
        let (extended, seventh) =
            (__cpuid(0x8000_0001).ecx, (__cpuid(0).eax >= 7).then(|| __cpuid_count(7, 0)));
        let (ebx, ecx) = seventh.map_or((0, 0), |leaf| (leaf.ebx, leaf.ecx));
        let bits = [
            (SAHF, extended, 0),
            (PRFCHW, extended, 8),
            (FSGSBASE, ebx, 0),
            (CLFLUSHOPT, ebx, 23),
            (CLWB, ebx, 24),
            (RDPID, ecx, 22),
        ];
        all(&bits.map(|(feature, word, bit)| if word >> bit & 1 == 1 { feature } else { FeatureSet::EMPTY }))
    }
    #[cfg(not(target_arch = "x86_64"))]
    FeatureSet::EMPTY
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
    BASELINE.union(reported_by_cpuid()).union(detected! {
        SSE3 "sse3" SSSE3 "ssse3" SSE4_1 "sse4.1" SSE4_2 "sse4.2" CRC32 "sse4.2" AVX "avx" AVX2 "avx2" FMA "fma"
        CX16 "cmpxchg16b" POPCNT "popcnt" LZCNT "lzcnt" BMI "bmi1" BMI2 "bmi2" MOVBE "movbe" ADX "adx" AES "aes"
        PCLMUL "pclmulqdq" SHA "sha" F16C "f16c" RDRND "rdrand" RDSEED "rdseed" XSAVE "xsave"
        AVX512BW "avx512bw" AVX512CD "avx512cd" AVX512DQ "avx512dq" AVX512VL "avx512vl" AVX512F "avx512f"
        AVX512IFMA "avx512ifma" AVX512VBMI "avx512vbmi" AVX512VBMI2 "avx512vbmi2" AVX512VNNI "avx512vnni"
        AVX512BITALG "avx512bitalg" AVX512VPOPCNTDQ "avx512vpopcntdq" AVXVNNI "avxvnni" GFNI "gfni" VAES "vaes"
        VPCLMULQDQ "vpclmulqdq" XSAVEOPT "xsaveopt" XSAVEC "xsavec" XSAVES "xsaves" ABM "abm"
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
        *set = of_processor(processor)?.union(set.without(set.without(PREFERENCES)));
        return Some(Support::Generated);
    }
    if let Some(width) = option.strip_prefix("prefer-vector-width=").or(option.strip_prefix("prefer-avx")) {
        let widths =
            [("128", PREFER_128), ("256", FeatureSet::EMPTY), ("512", PREFER_512), ("none", PREFER_512)];
        *set = set.without(PREFERENCES).union(widths.iter().find(|row| row.0 == width)?.1);
        return Some(Support::Generated);
    }
    let (features, is_on) = match option {
        _ if option.starts_with("tune=") || option == "fpmath=sse" => (FeatureSet::EMPTY, true),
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
