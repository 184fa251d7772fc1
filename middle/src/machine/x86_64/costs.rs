//! What operations cost on a core that issues about three a cycle, in its issue slots.

use super::features::{AVX, AVX512DQ, AVX512VL, SSE4_1, SSE4_2, SSSE3};
use super::shuffles::{as_lanes, as_repeated};
use crate::ir::{FeatureSet, Function, Inst, Op, Type};

const SLOTS_PER_CYCLE: f32 = 3.0;

pub(super) fn throughput(f: &Function, inst: &Inst, features: FeatureSet) -> f32 {
    use Op::*;
    let (ty, has) = (inst.ty, |feature| features.contains(feature));
    let lane = inst.args.first().map_or(ty, |&arg| f.ty(arg)).lane();
    let (registers, is_wide) = (ty.bits().div_ceil(128) as f32, lane == Type::I64);
    match inst.op {
        Phi | Bitcast | Jump => 0.0,
        // The divider takes 128 bits at a time.
        FDiv | FSqrt => SLOTS_PER_CYCLE * registers * if lane == Type::F32 { 3.0 } else { 4.0 },
        // Half of them become part of their user.
        Load(_) => 0.75,
        InsertLane(_) if ty.lane() == Type::I8 && !has(SSE4_1) => 4.0,
        InsertLane(_) => 1.5,
        _ if !ty.is_vector() => match inst.op {
            Trunc | Branch(_) => 0.0,
            // These mostly vanish into an access.
            PtrAdd | Shl | ZExt | SExt => 0.25,
            Mul if f.as_const(inst.args[1]).is_some() && is_wide => 0.25,
            SDiv | UDiv | SRem | URem => {
                if f.as_const(inst.args[1]).is_some() {
                    4.0
                } else {
                    20.0
                }
            }
            SMin | SMax | UMin | UMax | Select | SIntToFloat | FloatToSInt | FConvert => 2.0,
            _ => 1.0,
        },
        Mul => match lane {
            Type::I16 => 1.0,
            Type::I32 if has(SSE4_1) => 2.0,
            Type::I64 if has(AVX512DQ) && has(AVX512VL) => 4.0,
            _ => 7.0,
        },
        SMin | SMax | UMin | UMax | AShr if is_wide && has(AVX512VL) => 1.0,
        ICmp(_) if is_wide => {
            if has(SSE4_2) {
                2.0
            } else {
                8.0
            }
        }
        SMin | SMax | UMin | UMax => match (inst.op, lane) {
            _ if is_wide => {
                if has(SSE4_2) {
                    5.0
                } else {
                    11.0
                }
            }
            (SMin | SMax, Type::I16) | (UMin | UMax, Type::I8) => 1.0,
            _ => {
                if has(SSE4_1) {
                    1.0
                } else {
                    5.0
                }
            }
        },
        AShr if is_wide || lane == Type::I8 => 4.0,
        Shl | LShr if lane == Type::I8 => 2.0,
        Shuffle(picks) => {
            shuffle(&f.wide_bytes(picks)[..ty.bytes() as usize], inst.args[0] == inst.args[1], features)
        }
        // Without three operands, an operand that lives on is first copied.
        _ if !has(AVX) => 1.15,
        _ => 1.0,
    }
}

/// Few ports shuffle, so each instruction counts for more than one slot.
fn shuffle(picks: &[u8], has_one_input: bool, features: FeatureSet) -> f32 {
    let picks: Vec<Option<u8>> = picks.iter().copied().map(Some).collect();
    let size = [4, 2, 1].into_iter().find(|&size| as_lanes(&picks, size).is_some()).unwrap_or(1);
    let lanes = as_lanes(&picks, size).unwrap_or_default();
    let interleaves = lanes.windows(3).all(|near| near[2] == near[0].map(|lane| lane + 1));
    let instructions = match size {
        _ if picks.len() > 16 && as_repeated(&picks).is_none() => {
            if size == 4 {
                1.5
            } else {
                3.0
            }
        }
        _ if size == 4 || interleaves => 1.0,
        _ if features.contains(SSSE3) => {
            if has_one_input {
                1.0
            } else {
                2.5
            }
        }
        _ => 16.0 / size as f32,
    };
    1.5 * instructions
}

pub(super) fn latency(inst: &Inst) -> f32 {
    SLOTS_PER_CYCLE
        * match inst.op {
            Op::Phi | Op::Bitcast | Op::Trunc => 0.0,
            Op::FDiv | Op::FSqrt | Op::SDiv | Op::UDiv | Op::SRem | Op::URem => 13.0,
            Op::Mul if inst.ty.is_vector() => 8.0,
            Op::Mul => 3.0,
            Op::Select if inst.ty.is_vector() => 2.0,
            op if op.may_raise() => 4.0,
            _ => 1.0,
        }
}
