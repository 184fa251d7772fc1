//! What is cheap on a wide x86-64 that runs out of order.

use crate::machine::Tuning;

pub(super) const TUNING: Tuning = Tuning {
    allows_misalignment: true,
    has_narrow_arithmetic: true,
    has_fast_multiply: true,
    has_shifted_add: false,
    index_scales: &[1, 2, 4, 8],
    induction_variables: 4,
    complete_unrolling: 72,
    in_order: None,
    has_fast_library: true,
};
