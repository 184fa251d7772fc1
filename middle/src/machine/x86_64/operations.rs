//! The operations that the x86-64 selector takes: those that are an instruction, and those for which it has a short
//! sequence.

use super::features::{AVX2, AVX512BW, AVX512VBMI};
use super::shuffles::{as_lanes, as_repeated};
use super::simd::Simd;
use super::{costs, intrinsics};
use crate::ir::{FeatureSet, Function, Inst, Intrinsic, Op, Type};
use crate::machine::{Meaning, Operations};

pub(super) const OPERATIONS: Operations = Operations {
    is_legal,
    cost: costs::throughput,
    latency: costs::latency,
    of_library,
    native,
    takes_predication: false,
    intrinsics: &intrinsics::TABLE,
};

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

fn of_library(name: &str, ty: Type, features: FeatureSet) -> Option<Op> {
    /// Each with the immediate of `roundsd`. Only `rint` raises the inexact exception.
    const ROUNDINGS: [(&str, u16); 6] =
        [("roundeven", 8), ("floor", 9), ("ceil", 10), ("trunc", 11), ("rint", 4), ("nearbyint", 12)];
    let bytes = ty.bytes().max(16);
    if name == "fma" {
        return Simd::Vfmadd213pd.exists(bytes, features).then_some(Op::Fma);
    }
    let simd = match (ty.is_vector(), ty.lane()) {
        (false, Type::F32) => Simd::Roundss,
        (false, _) => Simd::Roundsd,
        (true, Type::F32) => Simd::Roundps,
        (true, _) => Simd::Roundpd,
    };
    let mode = ROUNDINGS.iter().find(|row| row.0 == name)?.1;
    simd.exists(bytes, features).then(|| Op::Native(simd.intrinsic(), Some(mode)))
}

fn native(meaning: Meaning, register: Type, features: FeatureSet) -> Option<Intrinsic> {
    use Simd::*;
    use Type::{F32, F64, I8, I16, I32, I64};
    let by_size = |all: [Simd; 4]| all[register.lane().bytes().ilog2() as usize];
    let simd = match (meaning, register.lane()) {
        (Meaning::Conversion(op, from, to), _) => {
            Simd::doing(op, from.times(register.lanes())?, to.times(register.lanes())?, features)?
        }
        (Meaning::MaskedLoad, F32 | I32) => Vmaskmovps,
        (Meaning::MaskedLoad, F64 | I64) => Vmaskmovpd,
        (Meaning::MaskedStore, F32 | I32) => VmaskmovpsStore,
        (Meaning::MaskedStore, F64 | I64) => VmaskmovpdStore,
        (Meaning::MaskBits, _) => by_size([Vpmovb2m, Vpmovw2m, Vpmovd2m, Vpmovq2m]),
        // These are of use only where the bits can be had.
        (Meaning::LoadByBits | Meaning::StoreByBits, _)
            if native(Meaning::MaskBits, register, features).is_none() =>
        {
            return None;
        }
        (Meaning::LoadByBits, _) => by_size([Vmovdqu8Load, Vmovdqu16Load, Vmovdqu32Load, Vmovdqu64Load]),
        (Meaning::StoreByBits, _) => by_size([Vmovdqu8Store, Vmovdqu16Store, Vmovdqu32Store, Vmovdqu64Store]),
        // Three-way logic is one instruction too, and merges with the logic around it.
        (Meaning::Blend, _) if Vpternlogd.exists(register.bytes(), features) => return None,
        (Meaning::Blend, F32) => Vblendvps,
        (Meaning::Blend, F64) => Vblendvpd,
        (Meaning::Blend, I8) => Vpblendvb,
        (Meaning::FirstIfLess, F32) => Minps,
        (Meaning::FirstIfLess, F64) => Minpd,
        (Meaning::FirstIfGreater, F32) => Maxps,
        (Meaning::FirstIfGreater, F64) => Maxpd,
        (Meaning::Magnitude, I8) => Pabsb,
        (Meaning::Magnitude, I16) => Pabsw,
        (Meaning::Magnitude, I32) => Pabsd,
        (Meaning::Magnitude, I64) => Vpabsq,
        (Meaning::ProductOfHalves { signed }, I64) => {
            if signed {
                Pmuldq
            } else {
                Pmuludq
            }
        }
        _ => return None,
    };
    simd.exists(register.bytes(), features).then(|| simd.intrinsic())
}
