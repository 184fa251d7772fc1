//! C on x86-64, under the System V ABI.

mod assembly;
mod builtins;
mod sysv;

use super::Platform;
use crate::types::{IntKind, Type};

pub(super) static PLATFORM: Platform = Platform {
    convention: &sysv::SystemV,
    assembly: &assembly::Syntax,
    builtin: builtins::named,
    typedefs: &[
        ("__int128_t", Type::integer(IntKind::Int128)),
        ("__uint128_t", Type::integer(IntKind::UInt128)),
        ("__float80", Type::LONG_DOUBLE),
    ],
    has_frame_chain: true,
    has_square_root: true,
    jump_functions: ["_setjmp", "_longjmp"],
};
