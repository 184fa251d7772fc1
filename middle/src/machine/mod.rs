//! What shared code may know of a machine, as data.
//!
//! Shared code asks what a machine can do, never which machine it is. Each target has a folder here with its
//! one [`Machine`], and [`Target::machine`] is the only place in this crate that picks among them.

mod checking;
mod features;
mod layout;
mod operations;
mod predication;
pub mod st231;
mod tuning;
pub mod x86_64;

pub use checking::Checking;
pub use features::Feature;
pub use layout::Layout;
pub use operations::{Meaning, Operations};
pub use predication::{Cost, CostModel, RiskyLoads};
pub use tuning::{Latencies, Tuning};

use crate::ir::{FeatureSet, Function, Target, Type};

#[derive(Debug)]
pub struct Machine {
    /// As IR text spells it.
    pub name: &'static str,
    pub layout: Layout,
    /// Every CPU feature that a function may ask for.
    pub features: &'static [Feature],
    /// The features that a function has unless it says otherwise.
    pub baseline: FeatureSet,
    /// The features that are no instructions, but say which code is fastest.
    pub preferences: FeatureSet,
    /// The names of the address spaces after the generic one, in the order of their numbers.
    pub address_spaces: &'static [&'static str],
    /// Floating-point operations raise IEEE 754's exceptions and obey a rounding mode.
    pub has_float_environment: bool,
    /// Its C library has `flock`.
    pub has_file_locks: bool,
    /// The widths of vector registers in bits, the widest first, each with the features that it takes.
    pub vectors: &'static [(u32, FeatureSet)],
    /// The widths at which library functions have vector variants, the widest first, each with its letter in their names.
    pub vector_abi: &'static [(u32, char)],
    pub operations: Operations,
    pub tuning: Tuning,
    pub checking: Checking,
}

impl Machine {
    pub fn features_of(&self, f: &Function) -> FeatureSet {
        f.attributes.features.unwrap_or(self.baseline)
    }

    /// The width of the vectors to make of scalar code, or zero if these features give no registers for any.
    pub fn vector_bits(&self, features: FeatureSet) -> u32 {
        let preferred = (self.tuning.preferred_vector_bits)(features);
        self.vectors.iter().find(|row| row.0 <= preferred && features.contains(row.1)).map_or(0, |row| row.0)
    }
}

impl Target {
    pub const ALL: [Target; 2] = [Target::X86_64, Target::St231];

    pub fn machine(self) -> &'static Machine {
        match self {
            Target::X86_64 => &x86_64::MACHINE,
            Target::St231 => &st231::MACHINE,
        }
    }

    /// The integer type of addresses.
    pub fn pointer(self) -> Type {
        self.machine().layout.pointer
    }
}
