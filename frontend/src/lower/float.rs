//! What a function's settings mean for its floating-point instructions.

use psicc_middle::ir::{Function, InstFlags, Op, Shape, Value};
use psicc_middle::machine::Machine;

use super::function::Lowering;
use super::value::Rvalue;
use crate::options::Contraction;
use crate::tree::{ExprId, ExprKind, Settings, SymbolFlags};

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

impl Lowering<'_, '_> {
    /// If `place` is the variable of a `simd` reduction, lets the operations that lead from its old value to
    /// this new one be regrouped.
    pub(super) fn allow_regrouping(&mut self, place: ExprId, value: Rvalue) {
        if let (ExprKind::Symbol(id), Rvalue::Scalar(value)) = (self.unit.kind(place), value)
            && self.unit.has_flag(id, SymbolFlags::REASSOCIATES)
        {
            let variable = self.automatic(id).base;
            regroup_from(self.ir.func, variable, value);
        }
    }
}

/// Tells whether `value` is a sum or a product of what `variable` holds.
fn regroup_from(func: &mut Function, variable: Value, value: Value) -> bool {
    match (func[value].op, &func[value].args[..]) {
        (Op::Load(_), &[address]) => address == variable,
        (Op::FAdd | Op::FSub | Op::FMul, &[a, b]) => {
            let leads_here = regroup_from(func, variable, a) || regroup_from(func, variable, b);
            if leads_here {
                func[value].flags |= InstFlags::REASSOCIATE | InstFlags::NO_SIGNED_ZERO | InstFlags::NO_TRAP;
            }
            leads_here
        }
        _ => false,
    }
}
