//! The instructions that depend on their operands alone, one lane at a time: what they give, and when that is poison.

use super::{Bits, Stop, fault};
use crate::ir::{Function, Inst, InstFlags, Op, Type, eval};

/// Lane `at` of the result. `operand` gives a lane of the operand with an index.
pub(super) fn lane(
    f: &Function,
    inst: &Inst,
    at: u32,
    operand: &impl Fn(usize, u32) -> Bits,
) -> Result<Bits, Stop> {
    let own = |index: usize| if index < inst.args.len() { operand(index, at) } else { Some(0) };
    match (inst.op, inst.ty.lane()) {
        (Op::Psi, _) => {
            let chosen = (0..inst.args.len()).step_by(2).rfind(|&index| own(index) != Some(0));
            return Ok(chosen.and_then(|index| own(index).and(own(index + 1))));
        }
        (Op::And, Type::Pred) if [own(0), own(1)].contains(&Some(0)) => return Ok(Some(0)),
        (Op::Or, Type::Pred) if [own(0), own(1)].contains(&Some(1)) => return Ok(Some(1)),
        _ => {}
    }
    let divides = matches!(inst.op, Op::SDiv | Op::UDiv | Op::SRem | Op::URem);
    match eval::lane(f, inst, at, operand) {
        None if divides && own(1).is_none() => fault("a divisor is poison"),
        None if divides && (own(0).is_some() || own(1) == Some(0)) => {
            fault("a division is by zero or overflows")
        }
        None => Ok(None),
        Some(result) if inst.flags.is_empty() || !inst.ty.lane().is_int() || !inst.op.is_lane_wise() => {
            Ok(Some(result.value))
        }
        Some(result) => {
            Ok(keeps_promises(inst, [0, 1].map(|index| own(index).unwrap_or(0))).then_some(result.value))
        }
    }
}

/// Whether the flags of an instruction whose result is defined are true of a lane with these operands.
fn keeps_promises(inst: &Inst, args: [u128; 2]) -> bool {
    let ty = inst.ty.lane();
    let exact = |a: i128, b: i128| match inst.op {
        Op::Add => a.checked_add(b),
        Op::Sub => a.checked_sub(b),
        Op::Mul => a.checked_mul(b),
        Op::Neg => Some(-a),
        Op::Shl => a.checked_mul(1 << b),
        _ => Some(0),
    };
    let (unsigned, signed) =
        (args.map(|bits| bits as i128), args.map(|bits| i128::from(ty.normalize(bits as i64))));
    let remainder = match inst.op {
        Op::SDiv => signed[0] % signed[1],
        Op::UDiv => unsigned[0] % unsigned[1],
        Op::LShr | Op::AShr => unsigned[0] % (1 << unsigned[1]),
        _ => 0,
    };
    let fits_signed = exact(signed[0], signed[1]).is_some_and(|sum| sum == ty.normalize(sum as i64).into());
    let fits_unsigned =
        exact(unsigned[0], unsigned[1]).is_some_and(|sum| sum == ty.unsigned(sum as i64).into());
    (fits_signed || !inst.flags.contains(InstFlags::NO_SIGNED_WRAP))
        && (fits_unsigned || !inst.flags.contains(InstFlags::NO_UNSIGNED_WRAP))
        && (remainder == 0 || !inst.flags.contains(InstFlags::EXACT))
}
