//! What the pure operations compute on constants, in the target's formats and never the host's.
//!
//! Values are bit patterns, zero-extended to 128 bits, and a vector is worked out one lane at a time.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status, StatusAnd};
use smallvec::SmallVec;

use super::{Function, Inst, InstFlags, Op, Shape, Type, Value};

/// The constant that may take the place of `inst` if its operands are scalars with these bits. `None` if it traps,
/// is poison whatever its flags, raises what the program may look for, or depends on more than its operands.
pub(crate) fn evaluate(f: &Function, inst: &Inst, args: &[u128]) -> Option<u128> {
    let from = f.ty(*inst.args.first()?);
    if inst.ty.is_vector() || from.is_vector() {
        return None;
    }
    silent(inst, lane(f, inst, 0, &|index, _| Some(args[index]))?)
}

/// The constant that may take the place of an instruction of any type whose operands are constants.
pub(crate) fn fold(f: &mut Function, value: Value) -> Option<Value> {
    let inst = &f[value];
    if !inst.args.iter().all(|&arg| matches!(f[arg].op, Op::Const(_) | Op::Wide(_))) || inst.args.is_empty() {
        return None;
    }
    let result = |at| silent(inst, lane(f, inst, at, &|index, at| f.as_lane(inst.args[index], at))?);
    let ty = inst.ty;
    if !ty.is_vector() {
        return result(0).map(|bits| f.constant_bits(ty, bits));
    }
    let lanes: SmallVec<[u128; 16]> = (0..ty.lanes()).map(result).collect::<Option<_>>()?;
    Some(f.constant_lanes(ty, |at| lanes[at as usize]))
}

/// The result, if nothing but its value tells that the operation ran.
fn silent(inst: &Inst, StatusAnd { status, value }: StatusAnd<u128>) -> Option<u128> {
    if !inst.op.may_raise() {
        return Some(value);
    }
    let (ty, computes) = (inst.ty.lane(), !matches!(inst.op.info().shape, Shape::Convert | Shape::Compare));
    let is_silent = match inst.flags.contains(InstFlags::STRICT) {
        // The sign of a difference of equals depends on the rounding mode.
        true => status == Status::OK && !(computes && value & !(1 << (ty.bits() - 1)) == 0),
        false => inst.flags.contains(InstFlags::NO_TRAP) || Status::INEXACT.contains(status),
    };
    // Which NaN arithmetic gives is the machine's business.
    (is_silent && !(computes && is_nan(ty, value))).then_some(value)
}

fn is_nan(ty: Type, bits: u128) -> bool {
    match ty {
        Type::F32 => Single::from_bits(bits).is_nan(),
        Type::F64 => Double::from_bits(bits).is_nan(),
        _ => X87DoubleExtended::from_bits(bits).is_nan(),
    }
}

/// Lane `at` of the result, and the exceptions that it raises. `operand` gives a lane of the operand with an index;
/// a scalar is the same in every lane. `None` for poison, a trap, and what depends on more than its operands.
pub(crate) fn lane(
    f: &Function,
    inst: &Inst,
    at: u32,
    operand: &impl Fn(usize, u32) -> Option<u128>,
) -> Option<StatusAnd<u128>> {
    let (ty, whole) = (inst.ty.lane(), f.ty(*inst.args.first()?));
    let (from, count) = (whole.lane(), whole.lanes());
    // These two see the operands as one row.
    let of_both = |at: u32| operand((at / count) as usize, at % count);
    let gather = |byte: &dyn Fn(u32) -> u32| {
        (0..ty.bytes()).rev().map(|offset| byte(at * ty.bytes() + offset)).try_fold(0, |bits, offset| {
            Some(bits << 8 | of_both(offset / from.bytes())? >> (8 * (offset % from.bytes())) & 0xff)
        })
    };
    let signed = |bits: u128| from.normalize(bits as i64);
    let bits = match inst.op {
        Op::Bitcast if from.bits() == ty.bits() => operand(0, at)?,
        Op::Bitcast => gather(&|offset| offset)?,
        Op::Shuffle(picks) => gather(&|offset| f.wide_bytes(picks)[offset as usize].into())?,
        Op::Select => operand(if operand(0, at)? != 0 { 1 } else { 2 }, at)?,
        Op::Splat => operand(0, 0)?,
        Op::ExtractLane(first) | Op::Slice(first) => operand(0, u32::from(first) + at)?,
        Op::InsertLane(index) => operand((at == u32::from(index)).into(), at)?,
        Op::Concat => of_both(at)?,
        Op::SNarrow => ty.unsigned(signed(of_both(at)?).clamp(ty.signed_min(), ty.signed_max())).into(),
        Op::UNarrow => signed(of_both(at)?).clamp(0, ty.mask() as i64) as u128,
        Op::DotPairs => {
            let product = |at: u32| Some(signed(operand(0, at)?) * signed(operand(1, at)?));
            ty.unsigned(product(2 * at)?.wrapping_add(product(2 * at + 1)?)).into()
        }
        Op::SumDistances => (8 * at..8 * at + 8)
            .map(|at| Some(operand(0, at)?.abs_diff(operand(1, at)?)))
            .sum::<Option<u128>>()?,
        Op::SExt if from == Type::Pred => operand(0, at)? * u128::from(ty.mask()),
        op if matches!(op.info().shape, Shape::Special | Shape::Terminator) => return None,
        op => {
            let or_zero = |index: usize| if index < inst.args.len() { operand(index, at) } else { Some(0) };
            let args = [or_zero(0)?, or_zero(1)?, or_zero(2)?];
            let result = match if from.is_float() { from } else { ty } {
                Type::F32 => float::<Single>(inst, from, args)?,
                Type::F64 => float::<Double>(inst, from, args)?,
                Type::F80 => float::<X87DoubleExtended>(inst, from, args)?,
                // One count for all lanes may be too large for them, though its low bits are not.
                _ if matches!(op, Op::Shl | Op::LShr | Op::AShr) && args[1] >= ty.bits().into() => {
                    return None;
                }
                _ => Status::OK.and(ty.unsigned(integer(op, from, args[0] as i64, args[1] as i64)?).into()),
            };
            let fills_lane = op.info().shape == Shape::Compare;
            return Some(result.map(|bits| if fills_lane { bits * u128::from(ty.mask()) } else { bits }));
        }
    };
    Some(Status::OK.and(bits))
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
        Op::SAddSat => a.saturating_add(b).clamp(ty.signed_min(), ty.signed_max()),
        Op::SSubSat => a.saturating_sub(b).clamp(ty.signed_min(), ty.signed_max()),
        Op::UAddSat => ua.saturating_add(ub).min(ty.mask()) as i64,
        Op::USubSat => ua.saturating_sub(ub) as i64,
        Op::UAverage => ((ua | ub) - ((ua ^ ub) >> 1)) as i64,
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
        _ => {
            let (op, signed) = op.overflowing()?;
            let read =
                |bits: i64| if signed { i128::from(ty.normalize(bits)) } else { ty.unsigned(bits).into() };
            let exact = match op {
                Op::Add => Some(read(a) + read(b)),
                Op::Sub => Some(read(a) - read(b)),
                _ => read(a).checked_mul(read(b)),
            };
            exact.is_none_or(|exact| exact != read(exact as i64)).into()
        }
    })
}

/// An operation whose operands, or failing that whose result, have the format `F`.
fn float<F>(inst: &Inst, from: Type, args: [u128; 3]) -> Option<StatusAnd<u128>>
where
    F: Float + FloatConvert<Single> + FloatConvert<Double> + FloatConvert<X87DoubleExtended>,
{
    fn convert<F: FloatConvert<T>, T: Float>(value: F) -> StatusAnd<u128> {
        value.convert(&mut false).map(T::to_bits)
    }
    let (ty, [a, ..], [x, y, z]) = (inst.ty.lane(), args, args.map(F::from_bits));
    let sign = 1 << (F::BITS - 1);
    let fitting = |result: StatusAnd<u128>| (!result.status.contains(Status::INVALID_OP)).then_some(result);
    let invalid_if = |is_invalid: bool| if is_invalid { Status::INVALID_OP } else { Status::OK };
    Some(match inst.op {
        Op::FAdd => (x + y).map(F::to_bits),
        Op::FSub => (x - y).map(F::to_bits),
        Op::FMul => (x * y).map(F::to_bits),
        Op::FDiv => (x / y).map(F::to_bits),
        Op::Fma => x.mul_add(y, z).map(F::to_bits),
        Op::FNeg => Status::OK.and(a ^ sign),
        Op::FAbs => Status::OK.and(a & !sign),
        // IEEE 754 fixes the root, so the host's is the target's. It may well be exact, but that is not known.
        Op::FSqrt if ty == Type::F32 => Status::INEXACT.and(f32::from_bits(a as u32).sqrt().to_bits().into()),
        Op::FSqrt if ty == Type::F64 => Status::INEXACT.and(f64::from_bits(a as u64).sqrt().to_bits().into()),
        Op::FCmp(cond) => {
            let order = x.partial_cmp(&y);
            let signals = inst.flags.contains(InstFlags::SIGNALING) || x.is_signaling() || y.is_signaling();
            invalid_if(order.is_none() && signals).and(cond.accepts(order).into())
        }
        Op::FConvert if ty == Type::F32 => convert::<F, Single>(x),
        Op::FConvert if ty == Type::F64 => convert::<F, Double>(x),
        Op::FConvert => convert::<F, X87DoubleExtended>(x),
        Op::SIntToFloat => F::from_i128(from.normalize(a as i64).into()).map(F::to_bits),
        Op::UIntToFloat => F::from_u128(a).map(F::to_bits),
        Op::FloatToSInt => {
            let result = x.to_i128_r(ty.bits() as usize, Round::TowardZero, &mut false);
            fitting(result.map(|integer| ty.unsigned(integer as i64).into()))?
        }
        Op::FloatToUInt => fitting(x.to_u128_r(ty.bits() as usize, Round::TowardZero, &mut false))?,
        _ => return None,
    })
}
