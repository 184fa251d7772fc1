//! What is cheap on a wide x86-64 that runs out of order.

use super::features::{AVX, AVX2, FAST_128, FAST_512, FAST_INDEXING, PREFER_128, PREFER_256, PREFER_512};
use crate::machine::Tuning;

pub(super) const TUNING: Tuning = Tuning {
    allows_misalignment: true,
    has_narrow_arithmetic: true,
    has_fast_multiply: true,
    has_shifted_add: false,
    index_scales: &[1, 2, 4, 8],
    // Intel's processors take an instruction of AVX apart if its operand has an index.
    vectors_mind_indices: |features| features.contains(AVX) && !features.contains(FAST_INDEXING),
    induction_variables: 4,
    complete_unrolling: 72,
    in_order: None,
    has_fast_library: true,
    local_convention: Some(crate::ir::Convention::CallerSaved),
    // Many processors slow their clock for 512 bits, and without AVX2 only floats have 256.
    preferred_vector_bits: |features| match () {
        _ if features.contains(PREFER_128) || !features.contains(AVX2) => 128,
        _ if features.contains(PREFER_512) => 512,
        _ if features.contains(PREFER_256) => 256,
        _ if features.contains(FAST_128) => 128,
        _ if features.contains(FAST_512) => 512,
        _ => 256,
    },
};
