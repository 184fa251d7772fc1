//! The processors that `-march=` and `-mtune=` name: the features of each, and the choices that suit it.

use super::MACHINE;
use super::features::*;
use crate::ir::FeatureSet;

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
const ALDER_LAKE: FeatureSet = all(&[SKYLAKE, CLWB, SHA, GFNI, VAES, VPCLMULQDQ, AVXVNNI]);
const SAPPHIRE_RAPIDS: FeatureSet = all(&[ICE_LAKE, CLWB, AVXVNNI, AVX512BF16, AVX512FP16]);

/// The tunings, each as it departs from the generic one.
const GENERIC: FeatureSet = FeatureSet::EMPTY;
const SMALL_CORE: FeatureSet = SLOW_INC;
const GOLDEN_COVE: FeatureSet = SLOW_FMA_CHAINS;
const OLD_AMD: FeatureSet = all(&[FAST_INDEXING, WIDE_FETCH]);
const HALF_WIDTH_AMD: FeatureSet = all(&[OLD_AMD, FAST_128]);
const ZEN_2: FeatureSet = all(&[OLD_AMD, SLOW_FMA_CHAINS]);
const ZEN_4: FeatureSet = all(&[ZEN_2, FAST_512]);

/// The names of each processor, its features and its tuning.
const PROCESSORS: &[(&str, FeatureSet, FeatureSet)] = &[
    ("x86-64", BASELINE, GENERIC),
    ("x86-64-v2", V2, GENERIC),
    ("x86-64-v3", V3, GENERIC),
    ("x86-64-v4", V4, GENERIC),
    ("nocona", all(&[BASELINE, SSE3, CX16]), SLOW_INC),
    ("core2", all(&[BASELINE, SSSE3, CX16, SAHF]), GENERIC),
    ("nehalem corei7", V2, GENERIC),
    ("westmere", all(&[V2, PCLMUL]), GENERIC),
    ("sandybridge corei7-avx", SANDY_BRIDGE, GENERIC),
    ("ivybridge core-avx-i", IVY_BRIDGE, GENERIC),
    ("haswell core-avx2", all(&[IVY_BRIDGE, V3]), GENERIC),
    ("broadwell", BROADWELL, GENERIC),
    ("skylake", SKYLAKE, GENERIC),
    ("skylake-avx512", all(&[SKYLAKE, V4, CLWB]), GENERIC),
    ("cascadelake", all(&[SKYLAKE, V4, CLWB, AVX512VNNI]), GENERIC),
    ("cooperlake", all(&[SKYLAKE, V4, CLWB, AVX512VNNI, AVX512BF16]), GENERIC),
    ("cannonlake", all(&[SKYLAKE, V4, SHA, AVX512IFMA, AVX512VBMI]), GENERIC),
    ("icelake-client rocketlake", ICE_LAKE, GENERIC),
    ("icelake-server tigerlake", all(&[ICE_LAKE, CLWB]), GENERIC),
    ("alderlake raptorlake meteorlake gracemont", ALDER_LAKE, GOLDEN_COVE),
    ("sapphirerapids emeraldrapids", SAPPHIRE_RAPIDS, GOLDEN_COVE),
    ("bonnell atom", all(&[BASELINE, SSSE3, CX16, SAHF, MOVBE]), SMALL_CORE),
    ("silvermont slm", SILVERMONT, SMALL_CORE),
    ("goldmont", GOLDMONT, SMALL_CORE),
    ("goldmont-plus", all(&[GOLDMONT, RDPID]), SMALL_CORE),
    ("tremont", all(&[GOLDMONT, RDPID, CLWB, GFNI]), SMALL_CORE),
    ("k8 opteron athlon64 athlon-fx", all(&[BASELINE, AMD3DNOW]), FAST_INDEXING),
    ("k8-sse3 opteron-sse3 athlon64-sse3", all(&[BASELINE, AMD3DNOW, SSE3]), FAST_INDEXING),
    ("amdfam10 barcelona", K10, OLD_AMD),
    ("btver1", all(&[BASELINE, SSSE3, SSE4A, ABM, CX16, SAHF, PRFCHW]), HALF_WIDTH_AMD),
    ("btver2", all(&[BULLDOZER, BMI, F16C, MOVBE, XSAVEOPT]), HALF_WIDTH_AMD),
    ("bdver1", all(&[BULLDOZER, XOP]), HALF_WIDTH_AMD),
    ("bdver2", PILEDRIVER, HALF_WIDTH_AMD),
    ("bdver3", all(&[PILEDRIVER, FSGSBASE, XSAVEOPT]), HALF_WIDTH_AMD),
    ("bdver4", all(&[PILEDRIVER, FSGSBASE, XSAVEOPT, V3, RDRND]), HALF_WIDTH_AMD),
    ("znver1", ZEN, all(&[ZEN_2, FAST_128])),
    ("znver2", all(&[ZEN, CLWB]), ZEN_2),
    ("znver3", all(&[ZEN, CLWB, VAES, VPCLMULQDQ]), ZEN_2),
    ("znver4", all(&[ZEN, CLWB, ICE_LAKE, AVX512BF16]), ZEN_4),
    ("znver5", all(&[ZEN, CLWB, ICE_LAKE, AVX512BF16, AVXVNNI]), ZEN_4),
];

/// The names that only `-mtune=` takes, since psicc lacks some features of those processors.
const TUNINGS: &[(&str, FeatureSet)] = &[
    (
        "generic intel lujiazui yongfeng shijidadao eden-x2 eden-x4 nano nano-1000 nano-2000 nano-3000 nano-x2 nano-x4",
        GENERIC,
    ),
    (
        "graniterapids graniterapids-d diamondrapids arrowlake arrowlake-s lunarlake pantherlake wildcatlake novalake",
        GOLDEN_COVE,
    ),
    ("sierraforest grandridge clearwaterforest", GOLDEN_COVE),
    ("knl knm", all(&[SMALL_CORE, FAST_512])),
    ("znver6", ZEN_4),
];

/// The names that `-march=` takes, besides `native`.
pub fn processor_names() -> impl Iterator<Item = &'static str> {
    PROCESSORS.iter().flat_map(|row| row.0.split(' '))
}

/// All the features of the processor with this name.
pub fn of_processor(name: &str) -> Option<FeatureSet> {
    let listed = if name == "native" {
        native()
    } else {
        PROCESSORS.iter().find(|row| row.0.split(' ').any(|it| it == name))?.1
    };
    Some(MACHINE.with_features(FeatureSet::EMPTY, listed))
}

/// The choices that suit the processor with this name.
pub fn tuning_for(name: &str) -> Option<FeatureSet> {
    if name == "native" {
        return Some(native_tuning());
    }
    let mut rows = PROCESSORS.iter().map(|row| (row.0, row.2)).chain(TUNINGS.iter().copied());
    rows.find(|row| row.0.split(' ').any(|it| it == name)).map(|row| row.1)
}

/// The tuning of the processor with the most features that this one has all of. Only AMD's have SSE4a.
fn native_tuning() -> FeatureSet {
    let own = MACHINE.with_features(FeatureSet::EMPTY, native());
    let unseen = all(&[SSE4A, AVX512BF16, AVX512FP16]);
    #[cfg(target_arch = "x86_64")]
    let is_amd = is_x86_feature_detected!("sse4a");
    #[cfg(not(target_arch = "x86_64"))]
    let is_amd = false;
    let fitting =
        PROCESSORS.iter().filter(|row| own.union(unseen).contains(row.1) && row.1.contains(SSE4A) == is_amd);
    fitting.max_by_key(|row| MACHINE.features_in(row.1.without(unseen)).count()).map_or(GENERIC, |row| row.2)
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
