//! What is cheap on the ST231.

use crate::machine::{Latencies, Tuning};

pub(super) const TUNING: Tuning = Tuning {
    allows_misalignment: false,
    has_narrow_arithmetic: false,
    has_fast_multiply: false,
    has_shifted_add: true,
    index_scales: &[],
    vectors_mind_indices: |_| false,
    induction_variables: 16,
    complete_unrolling: 400,
    in_order: Some(Latencies { load: 3, multiply: 3 }),
    has_fast_library: false,
    local_convention: None,
    preferred_vector_bits: |_| 0,
};
