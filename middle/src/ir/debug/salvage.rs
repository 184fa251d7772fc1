//! Describes a value that is never computed by one that is, and some arithmetic for the debugger to do.

use serde::{Deserialize, Serialize};

use super::{BindingData, Source};
use crate::ir::{Function, Op, Type, Value};

/// Longer expressions are given up.
const MOST_STEPS: usize = 8;

/// An operation on 64 bits. Before and after a value's steps, the bits above its type may be anything.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Step {
    Add(i64),
    Multiply(i64),
    And(i64),
    Or(i64),
    Xor(i64),
    ShiftLeft(u32),
    ShiftRight(u32),
    ShiftRightSigned(u32),
}

impl BindingData {
    /// Goes back through operands until it comes to a value that `exists`.
    pub fn salvage(&mut self, f: &Function, exists: impl Fn(Value) -> bool) {
        self.source = self.source.resolved(f);
        while let Source::Value(value) = self.source
            && !exists(value)
        {
            let operand = explain(f, value, &mut self.steps).filter(|_| self.steps.len() <= MOST_STEPS);
            self.source = operand.map_or(Source::Lost, |operand| Source::of(f, operand));
        }
    }
}

impl Function {
    /// To be called before the instructions that are not `live` go.
    pub(crate) fn salvage_bindings(&mut self, live: impl Fn(Value) -> bool) {
        self.with_debug(|f, body| body.bindings.values_mut().for_each(|binding| binding.salvage(f, &live)));
    }
}

/// Gives the one operand of `value` that varies, and adds the steps from there, the last first.
fn explain(f: &Function, value: Value, steps: &mut Vec<Step>) -> Option<Value> {
    let inst = &f[value];
    let operand = f.resolve(*inst.args.first()?);
    let from = f.ty(operand);
    if !inst.ty.is_int() || !(from.is_int() || from == Type::Pred) {
        return None;
    }
    let constant = inst.args.get(1).and_then(|&second| f.as_const(f.resolve(second)));
    let count = constant.and_then(|count| u32::try_from(count).ok()).filter(|&count| count < from.bits());
    let (mask, unused) = (Step::And(from.mask() as i64), 64 - from.bits());
    let new: &[Step] = match inst.op {
        Op::Trunc => &[],
        Op::ZExt => &[mask],
        Op::SExt => &[Step::ShiftRightSigned(unused), Step::ShiftLeft(unused)],
        Op::Neg => &[Step::Multiply(-1)],
        Op::Not => &[Step::Xor(-1)],
        Op::Add | Op::PtrAdd => &[Step::Add(constant?)],
        Op::Sub => &[Step::Add(constant?.wrapping_neg())],
        Op::Mul => &[Step::Multiply(constant?)],
        Op::And => &[Step::And(constant?)],
        Op::Or => &[Step::Or(constant?)],
        Op::Xor => &[Step::Xor(constant?)],
        Op::Shl => &[Step::ShiftLeft(count?)],
        Op::LShr => &[Step::ShiftRight(count?), mask],
        Op::AShr => &[Step::ShiftRightSigned(unused + count?), Step::ShiftLeft(unused)],
        _ => return None,
    };
    steps.extend_from_slice(new);
    Some(operand)
}
