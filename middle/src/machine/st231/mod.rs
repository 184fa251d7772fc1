//! The ST231: a 32-bit VLIW with neither vectors nor a floating-point unit.

mod intrinsics;
mod layout;
mod operations;
mod tuning;

use super::Machine;
use crate::ir::FeatureSet;

pub(super) static MACHINE: Machine = Machine {
    name: "st231",
    layout: layout::LAYOUT,
    features: &[],
    baseline: FeatureSet::EMPTY,
    preferences: FeatureSet::EMPTY,
    address_spaces: &[],
    has_float_environment: false,
    has_file_locks: false,
    vectors: &[],
    vector_abi: &[],
    operations: operations::OPERATIONS,
    tuning: tuning::TUNING,
    checking: super::Checking {
        convention: crate::ir::Convention::C,
        shadow_offset: None,
        prints_stacks: false,
    },
};
