//! What a function's settings mean for its floating-point instructions.

use psicc_middle::ir::{Function, InstFlags, Op, Shape};
use psicc_middle::machine::Machine;

use crate::options::Contraction;
use crate::tree::Settings;

fn flags_for(settings: &Settings, machine: &Machine) -> InstFlags {
    if settings.is_strict() && machine.has_float_environment {
        return InstFlags::STRICT;
    }
    let float = settings.float;
    let promises = [
        (InstFlags::NO_TRAP, !float.trapping_math || !machine.has_float_environment),
        (InstFlags::FINITE, float.finite_math_only),
        (InstFlags::NO_SIGNED_ZERO, !float.signed_zeros),
        (InstFlags::REASSOCIATE, float.associative_math),
        (InstFlags::RECIPROCAL, float.reciprocal_math),
        (InstFlags::CONTRACT, float.contraction == Contraction::Fast),
    ];
    promises.into_iter().filter(|promise| promise.1).map(|promise| promise.0).collect()
}

/// Puts the promises and the demands of the settings on each floating-point operation of a function.
pub(super) fn annotate(func: &mut Function, settings: &Settings, machine: &Machine) {
    let flags = flags_for(settings, machine);
    for inst in func.insts.values_mut() {
        inst.flags |= match inst.op {
            // These two only change a bit.
            Op::FNeg | Op::FAbs => continue,
            Op::FCmp(_)
            | Op::FConvert
            | Op::SIntToFloat
            | Op::UIntToFloat
            | Op::FloatToSInt
            | Op::FloatToUInt => {
                flags
                    & (InstFlags::STRICT | InstFlags::NO_TRAP | InstFlags::FINITE | InstFlags::NO_SIGNED_ZERO)
            }
            op if matches!(op.info().shape, Shape::FloatUnary | Shape::FloatBinary | Shape::FloatTernary) => {
                flags
            }
            _ => continue,
        };
        if inst.flags.contains(InstFlags::NO_TRAP) {
            inst.flags -= InstFlags::SIGNALING;
        }
    }
}
