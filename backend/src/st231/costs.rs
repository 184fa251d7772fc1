//! The ST231: four operations a cycle, in order, with no branch prediction.
//!
//! A comparison reaches its branch after three cycles and a taken branch costs one more, whichever way it
//! usually goes. That is the time of a dozen operations. The join after it costs a cycle or so besides,
//! because it stops the scheduler. Straight code overlaps with its neighbours, which hides about half of a
//! load's latency but makes it compete with them for the one access to memory.

use psicc_middle::ir::{Function, Inst, Op, Type, Value};
use psicc_middle::psi::{Cost, CostModel, RiskyLoads};

use crate::options::Cpu;

pub(crate) fn model(cpu: Cpu) -> &'static CostModel {
    match cpu {
        Cpu::St231 => &MODEL,
        Cpu::St231x => &PREDICATED_MODEL,
    }
}

/// A guarded store selects between its address and a spare word of the frame.
const MODEL: CostModel = CostModel {
    issue_width: 3.5,
    memory_width: 0.7,
    exposed_latency: 1.0,
    branch: 4.5,
    unpredictability: 1.0,
    largest_region: 64,
    risky_loads: RiskyLoads::Dismissible,
    guarded_store: Some(1.0),
    cost,
    select,
};

/// The ST231X has guards on its loads and stores. A guarded store saves a slot but holds a branch register for
/// longer, so it is priced the same.
const PREDICATED_MODEL: CostModel = CostModel { risky_loads: RiskyLoads::Guarded, ..MODEL };

fn words(ty: Type) -> f32 {
    ty.bytes().div_ceil(4).max(1) as f32
}

fn cost(f: &Function, inst: &Inst) -> Option<Cost> {
    let widest = inst.args.iter().map(|&arg| f.ty(arg)).chain([inst.ty]).max_by_key(|ty| ty.bits())?;
    let computes_floats = inst.ty.is_float() || inst.args.iter().any(|&arg| f.ty(arg).is_float());
    let words = words(widest);
    let (operations, latency) = match inst.op {
        Op::Load(_) => (words, 1.4),
        Op::Store(_) | Op::Select | Op::And | Op::Or | Op::Xor | Op::Not => (words, 1.0),
        Op::Bitcast | Op::Trunc => return Some(Cost::FREE),
        Op::FNeg | Op::FAbs | Op::ZExt | Op::SExt => return Some(Cost::SIMPLE),
        // These are calls.
        _ if computes_floats => return None,
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem if words > 1.0 => return None,
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem => (5.0, 7.0),
        Op::Shl | Op::LShr | Op::AShr if words > 1.0 && f.as_const(inst.args[1]).is_none() => (8.0, 4.0),
        Op::ICmp(_) | Op::Clz | Op::Ctz if words > 1.0 => (5.0, 3.0),
        Op::Popcount => (12.0, 10.0),
        Op::Mul | Op::SMulHigh | Op::UMulHigh => (words * words, 2.0 + words),
        _ => (words * words, words),
    };
    Some(Cost { operations, latency })
}

fn select(_: &Function, _: Value, ty: Type) -> Option<Cost> {
    Some(Cost { operations: words(ty), latency: 1.0 })
}
