//! Which operations a machine has, and what they cost.

use super::Machine;
use crate::ir::{FeatureSet, Function, Inst, Intrinsic, IntrinsicData};

#[derive(Debug)]
pub struct Operations {
    /// Whether selection takes the instruction, whose types all fit registers. It is asked about those that
    /// compute on vectors, and about those that are [optional](crate::legalize) for scalars.
    pub is_legal: fn(&Function, &Inst, FeatureSet) -> bool,
    /// Roughly how many instructions it comes to, for weighing vector code against scalar code.
    pub cost: fn(&Function, &Inst) -> f32,
    /// Selection takes ψs, and guards on scalar loads and stores.
    pub takes_predication: bool,
    pub intrinsics: &'static [IntrinsicData],
}

impl Machine {
    pub fn intrinsic(&self, name: &str) -> Option<Intrinsic> {
        self.operations.intrinsics.iter().find(|row| row.name == name).map(Intrinsic)
    }

    /// The intrinsic that does what a generic instruction does, if these features give one.
    pub(crate) fn intrinsic_for(&self, f: &Function, inst: &Inst, features: FeatureSet) -> Option<Intrinsic> {
        let meaning = Some((inst.op, f.ty(*inst.args.first()?), inst.ty));
        let mut rows = self.operations.intrinsics.iter();
        rows.find(|row| row.meaning == meaning && features.contains(row.features)).map(Intrinsic)
    }
}
