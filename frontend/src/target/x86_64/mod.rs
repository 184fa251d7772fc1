//! C on x86-64, under the System V ABI.

mod assembly;
mod builtins;
mod intrinsics;
mod microsoft;
mod primitives;
mod sysv;

use psicc_middle::machine::x86_64::features::{self, Support};

use super::Platform;
use crate::types::{IntKind, Type};

pub(super) static PLATFORM: Platform = Platform {
    usual_convention: sysv::with_features,
    microsoft_convention: Some(&microsoft::Microsoft),
    variable_arguments: &sysv::BASELINE,
    assembly: &assembly::Syntax,
    builtin: builtins::named,
    typedefs: &[
        ("__int128_t", Type::integer(IntKind::Int128)),
        ("__uint128_t", Type::integer(IntKind::UInt128)),
        ("__float80", Type::LONG_DOUBLE),
    ],
    macros: "__x86_64__ __x86_64 __amd64__ __amd64 __linux__ __linux __gnu_linux__ __unix__ __unix
        __LP64__ _LP64 __code_model_small__ __BIGGEST_ALIGNMENT__=16 __SIZEOF_LONG_DOUBLE__=16
        __SIZEOF_INT128__=16 __SIZEOF_FLOAT80__=16 __SIZEOF_FLOAT128__=16 __BITINT_MAXWIDTH__=65535
        __SSE__ __SSE2__ __GCC_ASM_FLAG_OUTPUTS__ __SEG_FS __SEG_GS __SSE_MATH__ __SSE2_MATH__ __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8",
    gnu_macros: "linux unix",
    has_frame_chain: true,
    has_square_root: true,
    has_unwinder: true,
    has_atomics_within_words: true,
    lacking_attributes: &[],
    intrinsic_prefixes: &["_mm_", "_mm256_", "_mm512_"],
    intrinsic: intrinsics::named,
    half_conversions: &["_cvtsh_ss", "_cvtss_sh"],
    apply_feature: |set, name| features::apply(set, name) == Some(Support::Generated),
    feature_macros: |set| features::macros(set).collect(),
    trampoline: primitives::TRAMPOLINE,
    primitive: primitives::code_of,
};
