//! Which operations a machine has, and what they cost.

use super::Machine;
use crate::ir::{CallFlags, FeatureSet, Function, Inst, Intrinsic, IntrinsicData, Op, Symbols, Type, Value};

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
    /// The integer with a bit for each lane of a mask of integers.
    MaskBits,
    /// From an address and such bits. The other lanes are zero.
    LoadByBits,
    /// From an address, the value and such bits.
    StoreByBits,
    /// From the vector for the lanes that a mask of integers leaves out, the vector for the others, and that mask.
    Blend,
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
    /// The operation that a function of `<math.h>` is, on a scalar or a register of this type. It is named as for `double`.
    pub of_library: fn(&str, Type, FeatureSet) -> Option<Op>,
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

impl Operations {
    /// The operation that does what a call does, on scalars or on a register of such lanes.
    pub fn of_call(
        &self,
        f: &Function,
        symbols: &Symbols,
        call: Value,
        ty: Type,
        features: FeatureSet,
    ) -> Option<Op> {
        let inst = &f[call];
        let (Op::Call(_, flags), Type::F32 | Type::F64) = (inst.op, inst.ty) else { return None };
        let name = symbols[f.callee(call)?].name.strip_suffix(if inst.ty == Type::F32 { "f" } else { "" })?;
        // Without a prototype, a call may pass anything.
        let is_standard = flags.contains(CallFlags::LIBRARY)
            && inst.args.len() == if name == "fma" { 4 } else { 2 }
            && inst.args[1..].iter().all(|&arg| f.ty(arg) == inst.ty);
        (self.of_library)(name, ty, features).filter(|_| is_standard)
    }
}
