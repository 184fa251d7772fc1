//! The operations that the x86-64 selector takes: those that are an instruction, and those for which it has a short
//! sequence.

use super::features::{AVX2, AVX512BW, AVX512VBMI};
use super::intrinsics;
use super::shuffles::{as_lanes, as_repeated};
use super::simd::Simd;
use crate::ir::{FeatureSet, Function, Inst, Op, Type};
use crate::machine::Operations;

pub(super) const OPERATIONS: Operations =
    Operations { is_legal, cost, takes_predication: false, intrinsics: &intrinsics::TABLE };

fn is_legal(f: &Function, inst: &Inst, features: FeatureSet) -> bool {
    use Op::*;
    let (ty, from) = (inst.ty, inst.args.first().map_or(Type::Void, |&arg| f.ty(arg)));
    // AVX has no integers of 256 bits, and AVX-512 at first had no bytes and words.
    let has_integers = || match ty.bytes() {
        32 => features.contains(AVX2),
        64 => ty.lane().bytes() >= 4 || features.contains(AVX512BW),
        _ => true,
    };
    match inst.op {
        // The overflow flag answers these. The unsigned tests become comparisons that share the sum or the product.
        SAddOverflows | SSubOverflows => from.is_int(),
        SMulOverflows => matches!(from, Type::I32 | Type::I64),
        Fma if !ty.is_vector() => ty != Type::F80 && Simd::Vfmadd213ss.exists(16, features),
        _ if !ty.is_vector() => false,
        And | Or | Xor | Not | FNeg | FAbs | FCmp(_) | Slice(_) | Concat => true,
        Add | Sub | Mul | Neg | SMin | SMax | UMin | UMax | ICmp(_) => has_integers(),
        Shl | LShr | AShr if !f.ty(inst.args[1]).is_vector() => {
            has_integers() && (ty.lane() != Type::I8 || f.as_const(inst.args[1]).is_some())
        }
        Shuffle(picks) => ty.bytes() == 16 || can_shuffle(f.wide_bytes(picks), features),
        op => Simd::doing(op, from, ty, features).is_some(),
    }
}

/// Whether a shuffle of 256 or 512 bits can be done without taking the vectors apart.
fn can_shuffle(picks: &[u8], features: FeatureSet) -> bool {
    let picks: Vec<Option<u8>> = picks.iter().copied().map(Some).collect();
    let (moves, is_repeated) = (|size| as_lanes(&picks, size).is_some(), || as_repeated(&picks).is_some());
    match picks.len() {
        32 => features.contains(AVX2) || moves(16) || (moves(4) && is_repeated()),
        _ => {
            features.contains(AVX512VBMI)
                || moves(4)
                || (features.contains(AVX512BW) && (moves(2) || is_repeated()))
        }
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
