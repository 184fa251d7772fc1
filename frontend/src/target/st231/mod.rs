//! C on the ST231.

mod assembly;
mod convention;

use super::Platform;

pub(super) static PLATFORM: Platform = Platform {
    convention: &convention::Slots,
    assembly: &assembly::Syntax,
    builtin: |_| None,
    typedefs: &[],
    has_frame_chain: false,
    has_square_root: false,
    jump_functions: ["setjmp", "longjmp"],
};
