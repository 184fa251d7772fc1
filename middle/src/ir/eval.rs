//! What the pure operations compute on constants, in the target's formats and never the host's.
//!
//! Values are bit patterns, zero-extended to 128 bits.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use super::{Function, Inst, Op, Type};

/// The result of `inst` on operands with these bits. `None` if it traps, is poison whatever its flags, or
/// depends on more than its operands.
pub(crate) fn evaluate(f: &Function, inst: &Inst, args: &[u128]) -> Option<u128> {
    let (ty, from) = (inst.ty, f.ty(*inst.args.first()?));
    match inst.op {
        Op::Bitcast => Some(args[0]),
        Op::Select => Some(if args[0] != 0 { args[1] } else { args[2] }),
        Op::Splat => from_lanes(ty, |_| Some(args[0])),
        Op::ExtractLane(index) => Some(lane(from, args[0], index.into())),
        Op::InsertLane(index) => {
            from_lanes(ty, |at| Some(if at == u32::from(index) { args[1] } else { lane(ty, args[0], at) }))
        }
        Op::Shuffle(picks) => from_lanes(Type::I8x16, |at| {
            let pick = lane(Type::I8x16, f.wide(picks), at) as u32;
            Some(lane(Type::I8x16, args[pick as usize / 16], pick % 16))
        }),
        op if ty.is_vector() => from_lanes(ty, |at| {
            let operand =
                |index: usize| inst.args.get(index).map_or(0, |&arg| lane(f.ty(arg), args[index], at));
            let result = scalar(op, ty.lane(), from.lane(), operand(0), operand(1))?;
            Some(if matches!(op, Op::ICmp(_) | Op::FCmp(_)) { result.wrapping_neg() } else { result })
        }),
        op => scalar(op, ty, from, args[0], args.get(1).copied().unwrap_or(0)),
    }
}

/// One lane of a vector. A scalar is the same in every lane.
pub(crate) fn lane(ty: Type, bits: u128, index: u32) -> u128 {
    if ty.is_vector() { (bits >> (index * ty.lane().bits())) & u128::from(ty.lane().mask()) } else { bits }
}

/// The vector with these lanes.
pub(crate) fn from_lanes(ty: Type, lane: impl Fn(u32) -> Option<u128>) -> Option<u128> {
    let (width, mask) = (ty.lane().bits(), u128::from(ty.lane().mask()));
    (0..ty.lanes()).try_fold(0, |bits, at| Some(bits | (lane(at)? & mask) << (at * width)))
}

/// Whether these bits are a NaN of the type, or hold one in some lane.
pub(crate) fn is_nan(ty: Type, bits: u128) -> bool {
    (0..ty.lanes()).any(|at| match ty.lane() {
        Type::F32 => Single::from_bits(lane(ty, bits, at)).is_nan(),
        Type::F64 => Double::from_bits(lane(ty, bits, at)).is_nan(),
        Type::F80 => X87DoubleExtended::from_bits(bits).is_nan(),
        _ => false,
    })
}

fn scalar(op: Op, ty: Type, from: Type, a: u128, b: u128) -> Option<u128> {
    match if from.is_float() { from } else { ty } {
        Type::F32 if op == Op::FSqrt => Some(f32::from_bits(a as u32).sqrt().to_bits().into()),
        Type::F64 if op == Op::FSqrt => Some(f64::from_bits(a as u64).sqrt().to_bits().into()),
        Type::F32 => float::<Single>(op, ty, from, a, b),
        Type::F64 => float::<Double>(op, ty, from, a, b),
        Type::F80 => float::<X87DoubleExtended>(op, ty, from, a, b),
        _ => integer(op, from, a as i64, b as i64).map(|result| ty.unsigned(result).into()),
    }
}

/// An operation on integers of type `ty`. The bits of the result above its own type are arbitrary.
pub(crate) fn integer(op: Op, ty: Type, a: i64, b: i64) -> Option<i64> {
    let bits = ty.bits();
    let (a, b, ua, ub) = (ty.normalize(a), ty.normalize(b), ty.unsigned(a), ty.unsigned(b));
    let divides = b != 0 && (b != -1 || a != ty.signed_min());
    let count = (ub < u64::from(bits)).then_some(ub as u32);
    let rotated = |by: u32| (ua << by | ua.unbounded_shr(bits - by)) as i64;
    Some(match op {
        Op::Add | Op::PtrAdd => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::SMulHigh => ((i128::from(a) * i128::from(b)) >> bits) as i64,
        Op::UMulHigh => ((u128::from(ua) * u128::from(ub)) >> bits) as i64,
        Op::SDiv if divides => a / b,
        Op::SRem if divides => a % b,
        Op::UDiv => ua.checked_div(ub)? as i64,
        Op::URem => ua.checked_rem(ub)? as i64,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::SMin => a.min(b),
        Op::SMax => a.max(b),
        Op::UMin => ua.min(ub) as i64,
        Op::UMax => ua.max(ub) as i64,
        Op::Shl => a << count?,
        Op::LShr => (ua >> count?) as i64,
        Op::AShr => a >> count?,
        Op::RotateLeft => rotated(ub as u32 % bits),
        Op::RotateRight => rotated((ub as u32).wrapping_neg() % bits),
        Op::Neg => a.wrapping_neg(),
        Op::Not => !a,
        Op::Clz if a != 0 => (ua.leading_zeros() - (64 - bits)).into(),
        Op::Ctz if a != 0 => ua.trailing_zeros().into(),
        Op::Popcount => ua.count_ones().into(),
        Op::ByteSwap => (ua.swap_bytes() >> (64 - bits)) as i64,
        Op::ICmp(cond) => cond.holds(ty, a, b).into(),
        Op::Trunc | Op::SExt => a,
        Op::ZExt => ua as i64,
        _ => return None,
    })
}

/// An operation whose operands, or failing that whose result, have the format `F`.
fn float<F>(op: Op, ty: Type, from: Type, a: u128, b: u128) -> Option<u128>
where
    F: Float + FloatConvert<Single> + FloatConvert<Double> + FloatConvert<X87DoubleExtended>,
{
    fn convert<F: FloatConvert<T>, T: Float>(value: F) -> u128 {
        value.convert(&mut false).value.to_bits()
    }
    let (x, y) = (F::from_bits(a), F::from_bits(b));
    let sign = 1 << (F::BITS - 1);
    let fits = |status: Status| !status.contains(Status::INVALID_OP);
    Some(match op {
        Op::FAdd => (x + y).value.to_bits(),
        Op::FSub => (x - y).value.to_bits(),
        Op::FMul => (x * y).value.to_bits(),
        Op::FDiv => (x / y).value.to_bits(),
        Op::FNeg => a ^ sign,
        Op::FAbs => a & !sign,
        Op::FCmp(cond) => cond.accepts(x.partial_cmp(&y)).into(),
        Op::FConvert if ty == Type::F32 => convert::<F, Single>(x),
        Op::FConvert if ty == Type::F64 => convert::<F, Double>(x),
        Op::FConvert => convert::<F, X87DoubleExtended>(x),
        Op::SIntToFloat => F::from_i128(from.normalize(a as i64).into()).value.to_bits(),
        Op::UIntToFloat => F::from_u128(a).value.to_bits(),
        Op::FloatToSInt => {
            let result = x.to_i128_r(ty.bits() as usize, Round::TowardZero, &mut false);
            fits(result.status).then(|| ty.unsigned(result.value as i64))?.into()
        }
        Op::FloatToUInt => {
            let result = x.to_u128_r(ty.bits() as usize, Round::TowardZero, &mut false);
            fits(result.status).then_some(result.value)?
        }
        _ => return None,
    })
}
