//! What if-conversion is told of each machine.
//!
//! The transformation itself is a pass of the optimiser ([`psicc_middle::psi`]), because it has to come
//! before loops are unrolled and vectorised. Only the back end knows what instructions cost.

mod st231;
mod x86_64;

use psicc_middle::ir::Target;
use psicc_middle::psi::CostModel;

use crate::options::{Cpu, Options};

/// What to put in the optimiser's [`Tuning`](psicc_middle::pipeline::Tuning).
pub fn if_conversion_model(target: Target, options: &Options) -> &'static CostModel {
    match target {
        Target::X86_64 => &x86_64::MODEL,
        Target::St231 if options.cpu == Cpu::St231x => &st231::PREDICATED_MODEL,
        Target::St231 => &st231::MODEL,
    }
}
