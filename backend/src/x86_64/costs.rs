//! A wide x86-64 that runs out of order.
//!
//! A branch that is predicted is nearly free, and one that is not costs some fifteen cycles. A branch
//! whose odds look even is mostly predicted all the same, from its history, so its price here is a few
//! cycles: enough to pay for a handful of simple instructions and a `cmov` or two.

use psicc_middle::ir::{Function, Inst, Op, Type, Value};
use psicc_middle::psi::{Cost, CostModel, RiskyLoads};

pub(crate) const MODEL: CostModel = CostModel {
    issue_width: 3.0,
    memory_width: 2.0,
    exposed_latency: 0.25,
    branch: 0.5,
    unpredictability: 1.5,
    largest_region: 12,
    risky_loads: RiskyLoads::Refused,
    guarded_store: None,
    cost,
    select,
};

fn cost(f: &Function, inst: &Inst) -> Option<Cost> {
    let takes = |operations, latency| Some(Cost { operations, latency });
    match inst.op {
        _ if inst.operands().any(|operand| f.ty(operand) == Type::F80) || inst.ty == Type::F80 => None,
        Op::FDiv | Op::FSqrt | Op::UIntToFloat | Op::FloatToUInt | Op::Native(..) => None,
        Op::Trunc => Some(Cost::FREE),
        // Only a division by a constant can be speculated, and it becomes a multiplication or a shift.
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem => takes(5.0, 6.0),
        Op::Mul | Op::SMulHigh | Op::UMulHigh | Op::Clz | Op::Ctz => takes(1.0, 3.0),
        Op::Popcount => takes(8.0, 8.0),
        Op::Load(_) => takes(1.0, 4.0),
        Op::Select | Op::SMin | Op::SMax | Op::UMin | Op::UMax => takes(2.0, 2.0),
        Op::FAdd | Op::FSub | Op::FMul | Op::FConvert | Op::SIntToFloat | Op::FloatToSInt => takes(1.5, 4.0),
        _ => Some(Cost::SIMPLE),
    }
}

fn select(f: &Function, condition: Value, ty: Type) -> Option<Cost> {
    let compares_alike = matches!(f[condition].op, Op::FCmp(_)) && f.ty(f[condition].args[0]) == ty;
    match ty {
        // Each condition goes through a `setcc`.
        Type::Pred => Some(Cost { operations: 2.5, latency: 2.0 }),
        _ if ty.is_int() => Some(Cost { operations: 1.5, latency: 1.0 }),
        // The comparison gives a mask, or the whole is a minimum or a maximum.
        Type::F32 | Type::F64 if compares_alike => Some(Cost { operations: 3.0, latency: 3.0 }),
        _ => None,
    }
}
