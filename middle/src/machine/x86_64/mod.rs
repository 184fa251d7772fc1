//! x86-64.

mod costs;
pub mod features;
mod intrinsics;
mod layout;
mod operations;
mod processors;
pub mod shuffles;
pub mod simd;
mod tuning;

use super::Machine;
use crate::ir::AddressSpace;

/// Addresses relative to the base of a segment register.
pub const FS: AddressSpace = AddressSpace(1);
pub const GS: AddressSpace = AddressSpace(2);

pub(super) static MACHINE: Machine = Machine {
    name: "x86_64",
    layout: layout::LAYOUT,
    features: features::TABLE,
    baseline: features::BASELINE,
    preferences: features::PREFERENCES,
    address_spaces: &["fs", "gs"],
    has_float_environment: true,
    has_file_locks: true,
    vectors: &[(512, features::AVX512F), (256, features::AVX), (128, features::SSE2)],
    vector_abi: &[(512, 'e'), (256, 'd'), (128, 'b')],
    operations: operations::OPERATIONS,
    tuning: tuning::TUNING,
    checking: super::Checking {
        convention: crate::ir::Convention::PreserveAll,
        shadow_offset: Some(0x7fff_8000),
        prints_stacks: true,
    },
};
