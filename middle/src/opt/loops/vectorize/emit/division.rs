//! Division by a constant in lanes, as shifts and products.

use super::Emitter;
use super::integers::BOUNDS_DEPTH;
use crate::analysis::Bounds;
use crate::ir::{Op, Type, Value};
use crate::opt::divide::reciprocal;

impl Emitter<'_, '_> {
    /// The quotient, in lanes that are narrower than the value's only if it is not negative.
    pub(super) fn quotient(&mut self, op: Op, value: Value, by: i64) -> Option<Value> {
        let (ty, is_signed) = (self.f.ty(value), op == Op::SDiv);
        (by > 1).then_some(())?;
        if is_signed && by.count_ones() == 1 {
            let (vector, bits, log) = (self.whole(value)?, i64::from(ty.bits()), i64::from(by.ilog2()));
            let sign = self.shift_by(Op::AShr, vector, bits - 1);
            let bias = self.shift_by(Op::LShr, sign, bits - log);
            let rounded = self.binary(Op::Add, vector, bias);
            return Some(self.shift_by(Op::AShr, rounded, log));
        }
        let bounds = Bounds::local(self.f, value, BOUNDS_DEPTH);
        if let Some(quotient) = self.quotient_of_words(value, bounds.unsigned_max(ty), by as u64) {
            return Some(quotient);
        }
        let vector = (ty == Type::I32).then(|| self.whole(value))??;
        if !is_signed || bounds.is_non_negative() {
            return Some(self.quotient_of_double_words(vector, by as u64));
        }
        let sign = self.shift_by(Op::AShr, vector, 31);
        let with_sign = |e: &mut Self, vector: Value| {
            let flipped = e.binary(Op::Xor, vector, sign);
            e.binary(Op::Sub, flipped, sign)
        };
        let magnitude = with_sign(self, vector);
        let quotient = self.quotient_of_double_words(magnitude, by as u64);
        Some(with_sign(self, quotient))
    }

    fn quotient_of_words(&mut self, value: Value, most: u64, by: u64) -> Option<Value> {
        (self.f.ty(value) > Type::I16 && most < 1 << 16 && by < 1 << 16).then_some(())?;
        // The reciprocal is rounded up, and the error that the largest dividend gathers must not reach the next quotient.
        let (log, factor) = (0..16).find_map(|log| {
            let one = 1u64 << (16 + log);
            let factor = one.div_ceil(by);
            (factor < 1 << 16 && (factor * by - one) * most < one).then_some((log, factor as i64))
        })?;
        let (words, factor) = (self.of(value, Type::I16)?, self.constant(Type::I16, factor));
        let high = self.binary(Op::UMulHigh, words, factor);
        Some(self.shift_by(Op::LShr, high, log))
    }

    /// Without a sign. A 33rd bit of the multiplier adds the dividend once more.
    fn quotient_of_double_words(&mut self, vector: Value, by: u64) -> Value {
        let (multiplier, shift) = reciprocal(by, 32, 32);
        let (wide, low) =
            (self.resize(vector, Type::I64, false), self.constant(Type::I64, (multiplier as u32).into()));
        let product = self.binary(Op::Mul, wide, low);
        let quotient = if multiplier >> 32 == 0 {
            self.shift_by(Op::LShr, product, (32 + shift).into())
        } else {
            let high = self.shift_by(Op::LShr, product, 32);
            let sum = self.binary(Op::Add, high, wide);
            self.shift_by(Op::LShr, sum, shift.into())
        };
        self.resize(quotient, Type::I32, false)
    }
}
