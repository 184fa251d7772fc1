//! Which operations a machine has, and what they cost.

use super::Machine;
use crate::ir::{FeatureSet, Function, Inst, Intrinsic, IntrinsicData, Op, Type};

/// What a machine may do in one instruction on vectors, although no generic operation on registers says it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Meaning {
    /// An operation from one type of lanes to another of a different size. The register is the wider side, and the other
    /// side lies in the low lanes of a register.
    Conversion(Op, Type, Type),
    /// From a mask of integers and an address. The other lanes are zero.
    MaskedLoad,
    /// From an address, a mask of integers and the value.
    MaskedStore,
    /// Of two floating-point numbers, or else the second.
    FirstIfLess,
    FirstIfGreater,
    /// Of an integer.
    Magnitude,
    /// The whole product of the lower halves of the lanes.
    ProductOfHalves {
        signed: bool,
    },
}

#[derive(Debug)]
pub struct Operations {
    /// Whether selection takes the instruction, whose types all fit registers. It is asked about those that
    /// compute on vectors, and about those that are [optional](crate::legalize) for scalars.
    pub is_legal: fn(&Function, &Inst, FeatureSet) -> bool,
    /// Roughly how many issue slots a legal instruction takes, for weighing vector code against scalar code.
    pub cost: fn(&Function, &Inst, FeatureSet) -> f32,
    /// How many slots go by until its result can be used.
    pub latency: fn(&Inst) -> f32,
    /// The intrinsic that has this meaning on a register of this type.
    pub native: fn(Meaning, Type, FeatureSet) -> Option<Intrinsic>,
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
