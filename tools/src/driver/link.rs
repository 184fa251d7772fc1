//! What the command line says about linking. Each target's folder carries it out.

use std::path::PathBuf;

use super::specs::Specs;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Image {
    #[default]
    Executable,
    Shared,
    Relocatable,
}

#[derive(Default)]
pub(super) struct LinkOptions {
    pub(super) image: Image,
    pub(super) is_static: bool,
    /// `-pie` or `-no-pie`. Without either, an executable is position independent if its code is.
    pub(super) is_position_independent: Option<bool>,
    pub(super) omits_start_files: bool,
    pub(super) omits_libraries: bool,
    pub(super) omits_c_library: bool,
    pub(super) has_static_support_library: bool,
    pub(super) uses_threads: bool,
    pub(super) uses_openmp: bool,
    /// The `NAME` of each `-static-libNAME` for a sanitiser's runtime.
    pub(super) static_runtimes: Vec<String>,
    /// `-fsanitize=fuzzer`: libFuzzer gives the program its `main`.
    pub(super) has_fuzzer: bool,
    /// `-fuse-ld=`.
    pub(super) linker: Option<String>,
    /// `-ffast-math`: the program starts with subnormal numbers flushed to zero.
    pub(super) flushes_to_zero: bool,
    /// `-mpc32` and its kin: the program starts with the x87 rounding to the format of so many bits.
    pub(super) x87_precision: Option<String>,
    pub(super) specs: Specs,
    /// `-L`.
    pub(super) folders: Vec<PathBuf>,
}
