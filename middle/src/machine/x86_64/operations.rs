//! The operations that the x86-64 selector takes, and what they cost with SSE2's gaps filled.

use super::intrinsics;
use crate::ir::{FeatureSet, Function, Inst, Op, Shape, Type};
use crate::machine::Operations;

pub(super) const OPERATIONS: Operations =
    Operations { is_legal, cost, takes_predication: false, intrinsics: intrinsics::TABLE };

fn is_legal(f: &Function, inst: &Inst, _: FeatureSet) -> bool {
    use Op::*;
    let from = inst.args.first().map_or(Type::Void, |&arg| f.ty(arg));
    match inst.op {
        Add | Sub | Mul | And | Or | Xor | Neg | Not | SMin | SMax | UMin | UMax | ICmp(_) | FCmp(_) => true,
        // The overflow flag answers these. The unsigned tests become comparisons that share the sum or the product.
        SAddOverflows | SSubOverflows => from.is_int(),
        SMulOverflows => matches!(from, Type::I32 | Type::I64),
        SMulHigh | UMulHigh => inst.ty == Type::I16x8,
        Shl | LShr | AShr if inst.ty == Type::I8x16 => f.as_const(inst.args[1]).is_some(),
        Shl | LShr | AShr => !f.ty(inst.args[1]).is_vector(),
        SIntToFloat => from == Type::I32x4 && inst.ty == Type::F32x4,
        FloatToSInt => from == Type::F32x4 && inst.ty == Type::I32x4,
        op => matches!(op.info().shape, Shape::FloatUnary | Shape::FloatBinary),
    }
}

fn cost(f: &Function, inst: &Inst) -> f32 {
    let is_missing_order = inst.args.first().is_some_and(|&arg| f.ty(arg) == Type::I64x2);
    match (inst.op, inst.ty) {
        (Op::Phi | Op::Bitcast | Op::Trunc | Op::Branch(_), _) => 0.0,
        // These mostly vanish into an access.
        (Op::PtrAdd, _) | (Op::Shl | Op::ZExt | Op::SExt, Type::I32 | Type::I64) => 0.25,
        (Op::Mul, Type::I8x16 | Type::I32x4 | Type::I64x2) => 7.0,
        (Op::ICmp(_) | Op::SMin | Op::SMax | Op::UMin | Op::UMax | Op::AShr, _) if is_missing_order => 8.0,
        (Op::SMin | Op::SMax, Type::I16x8) | (Op::UMin | Op::UMax, Type::I8x16) => 1.0,
        (Op::SMin | Op::SMax | Op::UMin | Op::UMax, ty) if ty.is_vector() => 5.0,
        (Op::SMin | Op::SMax | Op::UMin | Op::UMax | Op::Splat, _) => 2.0,
        _ => 1.0,
    }
}
