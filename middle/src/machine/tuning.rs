//! What is cheap on a machine. Nothing here changes what a program means.

use crate::ir::FeatureSet;

#[derive(Debug)]
pub struct Tuning {
    /// An access at any address is as good as an aligned one.
    pub allows_misalignment: bool,
    /// Arithmetic and comparisons on 8 and 16 bits cost no more than on 32.
    pub has_narrow_arithmetic: bool,
    /// A full multiplication and a rotation are one instruction each.
    pub has_fast_multiply: bool,
    /// An addition can shift one of its operands for nothing, so a shift is not worth sharing.
    pub has_shifted_add: bool,
    /// The factors by which an access can scale an index that it adds to a base.
    pub index_scales: &'static [i64],
    /// With these features, arithmetic on a vector in memory is slower if its address has an index.
    pub vectors_mind_indices: fn(FeatureSet) -> bool,
    /// How many induction variables a loop has registers for.
    pub induction_variables: usize,
    /// How many instructions complete unrolling may make of a loop at `-O2`.
    pub complete_unrolling: usize,
    /// Present if it issues in order. The optimiser then shortens chains of dependences and gives the scheduler
    /// larger regions, which a processor that reorders instructions has no need of.
    pub in_order: Option<Latencies>,
    /// The library's `memset` and `memcpy` beat a compiled loop.
    pub has_fast_library: bool,
    /// The convention for a local function whose callers had better save the registers.
    pub local_convention: Option<crate::ir::Convention>,
    /// The most bits that are worth computing on at once with these features, which may be fewer than a register holds.
    pub preferred_vector_bits: fn(FeatureSet) -> u32,
}

/// The cycles until a result can be used, for the operations that take more than one.
#[derive(Clone, Copy, Debug)]
pub struct Latencies {
    pub load: u32,
    pub multiply: u32,
}
