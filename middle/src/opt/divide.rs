//! Division by a constant as multiplication by its reciprocal (Granlund and Montgomery, "Division by
//! invariant integers using multiplication", 1994).

use crate::analysis::Bounds;
use crate::ir::{Builder, Function, InstFlags, IntCond, Op, Type, Value};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let for_size = context.optimizes_for_size();
    let wanted = |f: &Function, value: Value| {
        let inst = &f[value];
        let divides = matches!(inst.op, Op::SDiv | Op::UDiv | Op::SRem | Op::URem) && inst.ty.is_int();
        divides
            && f.as_const(inst.args[1]).is_some_and(|divisor| {
                let magnitude = match inst.op {
                    Op::SDiv | Op::SRem => divisor.unsigned_abs(),
                    _ => inst.ty.unsigned(divisor),
                };
                magnitude > 1 && (magnitude.is_power_of_two() || (inst.ty <= f.pointer && !for_size))
            })
    };
    Changed::instructions_if(f.expand(wanted, expand))
}

fn expand(b: &mut Builder, division: Value) -> Value {
    let inst = b.func[division].clone();
    let signed = matches!(inst.op, Op::SDiv | Op::SRem);
    let constant = b.func.as_const(inst.args[1]).expect("chosen for its constant divisor");
    let x = b.resize(inst.args[0], inst.ty.max(Type::I32), signed);
    let divisor = if signed { constant } else { inst.ty.unsigned(constant) as i64 };
    let quotient = match signed {
        _ if inst.flags.contains(InstFlags::EXACT) && matches!(inst.op, Op::SDiv | Op::UDiv) => {
            exact(b, x, divisor, signed)
        }
        true => signed_quotient(b, x, divisor),
        false => unsigned_quotient(b, x, divisor as u64),
    };
    let result = if matches!(inst.op, Op::SDiv | Op::UDiv) {
        quotient
    } else {
        let whole = b.binary_imm(Op::Mul, quotient, divisor);
        b.binary(Op::Sub, x, whole)
    };
    b.resize(result, inst.ty, signed)
}

/// With no remainder, dividing by an odd number is multiplying by its inverse modulo the word.
fn exact(b: &mut Builder, x: Value, divisor: i64, signed: bool) -> Value {
    let zeros = divisor.trailing_zeros();
    let odd = if signed { divisor >> zeros } else { (divisor as u64 >> zeros) as i64 };
    let reduced = b.binary_imm(if signed { Op::AShr } else { Op::LShr }, x, zeros.into());
    b.binary_imm(Op::Mul, reduced, odd_inverse(odd))
}

/// Each of Newton's steps doubles the correct bits, of which the number itself has three.
pub(super) fn odd_inverse(odd: i64) -> i64 {
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(guess))))
}

/// The least `shift` and its multiplier for which `x * multiplier >> (width + shift)` is `x / divisor` for
/// every `x` of `precision` bits. The multiplier may have `width + 1` bits. `divisor` is below `2^63`.
pub(super) fn reciprocal(divisor: u64, width: u32, precision: u32) -> (u128, u32) {
    let divisor = u128::from(divisor);
    let candidates = (0..=64).map(|shift| ((1u128 << (width + shift)).div_ceil(divisor), shift));
    let is_close = |&(multiplier, shift): &(u128, u32)| {
        multiplier * divisor - (1 << (width + shift)) <= 1 << (width + shift - precision)
    };
    candidates.into_iter().find(is_close).expect("a shift by the divisor's own width always does")
}

/// The upper half of the product, shifted further right.
fn multiply_high(b: &mut Builder, x: Value, multiplier: u128, shift: u32, signed: bool) -> Value {
    let (ty, right) = (b.func.ty(x), if signed { Op::AShr } else { Op::LShr });
    if ty == b.func.pointer {
        let high = b.binary_imm(if signed { Op::SMulHigh } else { Op::UMulHigh }, x, multiplier as i64);
        return b.binary_imm(right, high, shift.into());
    }
    let wide = b.resize(x, Type::I64, signed);
    let product = b.binary_imm(Op::Mul, wide, multiplier as i64);
    let high = b.binary_imm(right, product, (ty.bits() + shift).into());
    b.resize(high, ty, signed)
}

fn unsigned_quotient(b: &mut Builder, x: Value, divisor: u64) -> Value {
    let ty = b.func.ty(x);
    let width = ty.bits();
    if divisor.is_power_of_two() {
        return b.binary_imm(Op::LShr, x, divisor.trailing_zeros().into());
    }
    if divisor > ty.signed_max() as u64 {
        let reaches = b.icmp_imm(IntCond::Uge, x, divisor as i64);
        return b.emit(Op::ZExt, ty, &[reaches]);
    }
    let precision = (64 - Bounds::local(b.func, x, 3).bits.leading_zeros()).max(1);
    let (multiplier, shift) = reciprocal(divisor, width, precision);
    if multiplier >> width == 0 {
        return multiply_high(b, x, multiplier, shift, false);
    }
    if divisor.is_multiple_of(2) {
        let halved = b.binary_imm(Op::LShr, x, divisor.trailing_zeros().into());
        return unsigned_quotient(b, halved, divisor >> divisor.trailing_zeros());
    }
    // The multiplier's top bit adds `x` once more; halving first keeps the sum in a word.
    let high = multiply_high(b, x, multiplier - (1 << width), 0, false);
    let gap = b.binary(Op::Sub, x, high);
    let half = b.binary_imm(Op::LShr, gap, 1);
    let sum = b.binary(Op::Add, half, high);
    b.binary_imm(Op::LShr, sum, (shift - 1).into())
}

fn signed_quotient(b: &mut Builder, x: Value, divisor: i64) -> Value {
    let ty = b.func.ty(x);
    let (width, magnitude) = (ty.bits(), divisor.unsigned_abs());
    let sign = b.binary_imm(Op::AShr, x, (width - 1).into());
    let quotient = if magnitude.is_power_of_two() {
        // Shifting rounds down, so a negative dividend is first moved up by all but one of the divisor.
        let bias = b.binary_imm(Op::LShr, sign, (width - magnitude.trailing_zeros()).into());
        let biased = b.binary(Op::Add, x, bias);
        b.binary_imm(Op::AShr, biased, magnitude.trailing_zeros().into())
    } else {
        let (multiplier, shift) = reciprocal(magnitude, width, width - 1);
        let floor = if multiplier >> (width - 1) == 0 || ty != b.func.pointer {
            multiply_high(b, x, multiplier, shift, true)
        } else {
            // The multiplier reads as negative, which takes `x` off the product.
            let short = multiply_high(b, x, multiplier, 0, true);
            let high = b.binary(Op::Add, short, x);
            b.binary_imm(Op::AShr, high, shift.into())
        };
        b.binary(Op::Sub, floor, sign)
    };
    if divisor < 0 { b.unary(Op::Neg, quotient) } else { quotient }
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;

    use super::*;
    use crate::ir::{Block, Signature, Symbol, eval};

    fn value_of(f: &Function, value: Value, input: i64) -> i64 {
        let inst = &f[value];
        let operand = |index: usize| inst.args.get(index).map_or(0, |&arg| value_of(f, arg, input));
        match inst.op {
            Op::Const(bits) => bits,
            Op::Param(_) => input,
            op => inst.ty.normalize(eval::integer(op, f.ty(inst.args[0]), operand(0), operand(1)).unwrap()),
        }
    }

    #[test]
    fn expansions_divide() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..6000 {
            let (ty, pointer) = [
                (Type::I16, Type::I64),
                (Type::I32, Type::I32),
                (Type::I32, Type::I64),
                (Type::I64, Type::I64),
            ][random.usize(..4)];
            let op = [Op::SDiv, Op::UDiv, Op::SRem, Op::URem][random.usize(..4)];
            let divisor = ty.normalize(random.i64(..) >> random.u32(..63));
            if (-1..=1).contains(&divisor) {
                continue;
            }
            let mut f = Function::new(Symbol::new(0), Signature::default(), pointer);
            let x = f.floating(Op::Param(0), ty);
            let mut b = Builder::new(&mut f, Block::ENTRY);
            let division = b.binary_imm(op, x, divisor);
            let result = expand(&mut b, division);
            let edge = ty.signed_max() / divisor * divisor;
            for input in [
                0,
                1,
                -1,
                ty.signed_min(),
                ty.signed_max(),
                edge,
                edge.wrapping_sub(1),
                edge.wrapping_neg(),
                random.i64(..),
            ] {
                let input = ty.normalize(input);
                assert_eq!(
                    value_of(&f, result, input),
                    value_of(&f, division, input),
                    "{input} {op:?} {divisor}"
                );
            }
        }
    }
}
