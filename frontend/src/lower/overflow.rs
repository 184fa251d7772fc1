//! `__builtin_add_overflow` and its kin: arithmetic that says whether the result is exact.
//!
//! When both operands fit the type of the result, the IR has a test for it. Otherwise the
//! three types may be anything, and the exact result is worked out in 128 bits and a word of sign.

use psicc_middle::ir::{self, IntCond, Op, Value};

use super::arithmetic::operation;
use super::emitter::Emitter;
use super::function::Lowering;
use super::value::Rvalue;
use super::wide::Wide;
use crate::tree::{BinaryOp, ExprId};
use crate::types::{IntKind, IntegerFormat, Type};

/// An integer of any type, extended to 192 bits.
#[derive(Clone, Copy)]
struct Exact {
    bits: Wide,
    top: Value,
}

const UINT128: Type = Type::integer(IntKind::UInt128);

impl Lowering<'_, '_> {
    /// Stores the wrapped result, and gives the predicate that it is not the exact one.
    pub(super) fn checked_arithmetic(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        pointer: ExprId,
    ) -> Value {
        let op = operation(op, false, false);
        let ty = self.types.pointee(self.unit.type_of(pointer)).expect("the result goes through a pointer");
        let format = self.types.integer_format(ty).expect("the result is an integer");
        let operands = [left, right].map(|operand| (self.value(operand), self.unit.type_of(operand)));
        let (result, overflows) =
            if matches!(format.bits, 32 | 64) && self.fits(left, format) && self.fits(right, format) {
                let [a, b] = operands.map(|(value, from)| self.convert_integer(value, from, ty).scalar());
                let result = self.ir.binary(op, a, b);
                let test = op.overflow_test(format.signed).expect("the operation is one of the three");
                (result.into(), self.ir.emit(test, ir::Type::Pred, &[a, b]))
            } else {
                self.inexact_result(op, operands, ty)
            };
        let place = self.dereference(pointer, ty);
        self.store(&place, result);
        overflows
    }

    /// The result as a `ty`, of integers of any types, and the predicate that it is not the exact one.
    pub(super) fn inexact_result(
        &mut self,
        op: Op,
        operands: [(Rvalue, Type); 2],
        ty: Type,
    ) -> (Rvalue, Value) {
        let format = self.types.integer_format(ty).expect("the result is an integer");
        let [a, b] = operands.map(|(value, ty)| self.exact(value, ty));
        let (exact, too_large) = self.ir.exact_result(op, a, b);
        let result = self.convert_integer(exact.bits.into(), UINT128, ty);
        let result = self.trim(result, format.bits, format.signed);
        let kept = self.exact(result, ty);
        let bits_differ = self.ir.wide_compare(IntCond::Ne, kept.bits, exact.bits);
        let tops_differ = self.ir.icmp(IntCond::Ne, kept.top, exact.top);
        (result, self.ir.any_of([bits_differ, tops_differ].into_iter().chain(too_large)))
    }

    /// Whether every value that the operand can have is one of `format`.
    fn fits(&self, operand: ExprId, format: IntegerFormat) -> bool {
        let own = self.types.integer_format(self.unit.type_of(operand)).expect("the operand is an integer");
        match self.unit.integer_value(operand) {
            Some(value) if own.bits <= 64 => format.wrap(value) == value,
            _ if own.signed == format.signed => own.bits <= format.bits,
            _ => format.signed && own.bits < format.bits,
        }
    }

    fn exact(&mut self, value: Rvalue, ty: Type) -> Exact {
        let bits = self.convert_integer(value, ty, UINT128).wide();
        let top = if self.types.is_signed(ty) {
            self.ir.sign_mask(bits.high)
        } else {
            self.ir.constant(ir::Type::I64, 0)
        };
        Exact { bits, top }
    }
}

impl Emitter<'_> {
    fn any_of(&mut self, predicates: impl IntoIterator<Item = Value>) -> Value {
        predicates.into_iter().reduce(|a, b| self.binary(Op::Or, a, b)).expect("there is a predicate")
    }

    /// For a product, also the predicate that its magnitude needs more than 128 bits.
    fn exact_result(&mut self, op: Op, a: Exact, b: Exact) -> (Exact, Option<Value>) {
        if op != Op::Mul {
            let bits = self.wide_sum(op, a.bits, b.bits);
            let (smaller, larger) = if op == Op::Add { (bits, a.bits) } else { (a.bits, b.bits) };
            let carry = self.wide_compare(IntCond::Ult, smaller, larger);
            let (top, carry) = (self.binary(op, a.top, b.top), self.resize(carry, ir::Type::I64, false));
            return (Exact { bits, top: self.binary(op, top, carry) }, None);
        }
        let [x, y] = [a, b].map(|operand| self.negate_if(operand.top, operand.bits));
        let magnitude = self.wide_multiply(x, y);
        let too_large = self.product_is_too_large(x, y, magnitude);
        let sign = self.binary(Op::Xor, a.top, b.top);
        let zero = self.wide_constant(0);
        let is_zero = self.wide_compare(IntCond::Eq, magnitude, zero);
        (
            Exact { bits: self.negate_if(sign, magnitude), top: self.select(is_zero, zero.low, sign) },
            Some(too_large),
        )
    }

    fn negate_if(&mut self, sign: Value, value: Wide) -> Wide {
        let (is_negative, negated) = (self.is_negative(sign), self.wide_negate(value));
        self.wide_select(is_negative, negated, value)
    }

    fn product_is_too_large(&mut self, a: Wide, b: Wide, product: Wide) -> Value {
        let [a_is_long, b_is_long] = [a, b].map(|operand| self.icmp_imm(IntCond::Ne, operand.high, 0));
        let both_are_long = self.binary(Op::And, a_is_long, b_is_long);
        // Otherwise there is one cross product at most, which must fit a word and add to the rest without
        // carry.
        let [first, second] = [(a.high, b.low), (b.high, a.low)].map(|(high, low)| {
            let spill = self.binary(Op::UMulHigh, high, low);
            self.icmp_imm(IntCond::Ne, spill, 0)
        });
        let from_lows = self.binary(Op::UMulHigh, a.low, b.low);
        let carries = self.icmp(IntCond::Ult, product.high, from_lows);
        self.any_of([both_are_long, first, second, carries])
    }
}
