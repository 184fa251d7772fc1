//! An operation on vectors as operations on scalars, one lane of its result at a time.

use super::emit_like;
use crate::ir::{Builder, Inst, Op, Shape, Type, Value};

/// Builds lane `at` of the result of an instruction that is lane-wise or regroups its operands. `operand` gives a lane
/// of a vector.
pub(super) fn scalar(
    b: &mut Builder,
    inst: &Inst,
    at: u32,
    operand: &impl Fn(&mut Builder, Value, u32) -> Value,
) -> Value {
    let (ty, count) = (inst.ty.lane(), b.func.ty(inst.args[0]).lanes());
    let widened = |b: &mut Builder, at: u32, signed: bool| {
        [0, 1].map(|side| {
            let lane = operand(b, inst.args[side], at);
            b.resize(lane, ty, signed)
        })
    };
    match inst.op {
        Op::SNarrow | Op::UNarrow => {
            let wide = operand(b, inst.args[(at / count) as usize], at % count);
            let (least, most) = if inst.op == Op::SNarrow {
                (ty.signed_min(), ty.signed_max())
            } else {
                (0, ty.mask() as i64)
            };
            let raised = b.binary_imm(Op::SMax, wide, least);
            let clamped = b.binary_imm(Op::SMin, raised, most);
            b.resize(clamped, ty, false)
        }
        Op::DotPairs => sum(b, ty, 2 * at..2 * at + 2, |b, at| {
            let [x, y] = widened(b, at, true);
            b.binary(Op::Mul, x, y)
        }),
        Op::SumDistances => sum(b, ty, 8 * at..8 * at + 8, |b, at| {
            let [x, y] = widened(b, at, false);
            let (high, low) = (b.binary(Op::UMax, x, y), b.binary(Op::UMin, x, y));
            b.binary(Op::Sub, high, low)
        }),
        op => {
            let lane = |&arg: &Value| if b.func.ty(arg).is_vector() { operand(b, arg, at) } else { arg };
            let mut args: Vec<Value> = inst.args.iter().map(lane).collect();
            match op.info().shape {
                Shape::Shift => args[1] = b.resize(args[1], ty, false),
                Shape::Compare => {
                    let truth = emit_like(b, inst, op, Type::Pred, &args);
                    return filled(b, truth, ty);
                }
                _ => {}
            }
            emit_like(b, inst, op, ty, &args)
        }
    }
}

fn sum(
    b: &mut Builder,
    ty: Type,
    lanes: std::ops::Range<u32>,
    term: impl Fn(&mut Builder, u32) -> Value,
) -> Value {
    let total = lanes.fold(None, |total, at| {
        let term = term(b, at);
        Some(total.map_or(term, |total| b.binary(Op::Add, total, term)))
    });
    total.unwrap_or_else(|| b.constant(ty, 0))
}

/// The integer with a predicate's truth in every bit.
pub(super) fn filled(b: &mut Builder, predicate: Value, ty: Type) -> Value {
    let bit = b.resize(predicate, ty, false);
    b.unary(Op::Neg, bit)
}

/// One lane of a vector.
pub(super) fn extract(b: &mut Builder, vector: Value, at: u32) -> Value {
    let ty = b.func.ty(vector).lane();
    match b.func.as_lane(vector, at) {
        Some(bits) => b.func.constant_bits(ty, bits),
        None => b.emit(Op::ExtractLane(at as u8), ty, &[vector]),
    }
}

/// The vector with these lanes.
pub(super) fn assemble(b: &mut Builder, ty: Type, lanes: &[Value]) -> Value {
    let empty = b.func.undef(ty);
    lanes.iter().zip(0..).fold(empty, |vector, (&lane, at)| b.emit(Op::InsertLane(at), ty, &[vector, lane]))
}
