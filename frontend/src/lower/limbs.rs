//! `_BitInt` types of more than 128 bits: loops over limbs of 64 bits in memory, lowest first.
//!
//! The ABI leaves the spare bits of the top limb open. So an operation that depends on them first extends its own
//! copy, and no result has to. The methods are the schoolbook's, and division makes one bit at a time.

use psicc_middle::ir::Type::I64;
use psicc_middle::ir::{IntCond, Odds, Op, Value};

use super::arithmetic::{integer_condition, operation};
use super::emitter::Emitter;
use super::function::Lowering;
use super::memory::Memory;
use super::value::Rvalue;
use super::wide::Wide;
use crate::consteval::Real;
use crate::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::types::{IntKind, Type};

const PAIR: Type = Type::integer(IntKind::UInt128);

#[derive(Clone, Copy)]
struct Limbs {
    memory: Memory,
    count: i64,
}

impl Emitter<'_> {
    /// Runs `step` for each index below `count`, with what it gave the last time. Gives what it gave last.
    fn fold(
        &mut self,
        count: Value,
        first: Value,
        step: impl FnOnce(&mut Self, Value, Value) -> Value,
    ) -> Value {
        let ([index_slot, state_slot], zero) = ([(); 2].map(|()| self.new_slot(8, 8)), self.word(0));
        self.write(index_slot, zero);
        self.write(state_slot, first);
        let (head, done) = (self.mark(), self.new_block());
        let (index, state) = (self.read(I64, index_slot), self.read(I64, state_slot));
        let is_done = self.icmp(IntCond::Sge, index, count);
        self.leave_if(is_done, Odds::UNKNOWN, done);
        let (next_state, next) = (step(self, index, state), self.binary_imm(Op::Add, index, 1));
        self.write(state_slot, next_state);
        self.write(index_slot, next);
        self.jump(head);
        self.block = done;
        state
    }

    fn fold_limbs(
        &mut self,
        limbs: Limbs,
        first: i64,
        step: impl FnOnce(&mut Self, Value, Value) -> Value,
    ) -> Value {
        let (count, first) = (self.word(limbs.count), self.word(first));
        self.fold(count, first, step)
    }

    /// Sets each limb to the first value that `step` gives. The second is carried to the next.
    fn fill_limbs(
        &mut self,
        to: Limbs,
        carry: i64,
        step: impl FnOnce(&mut Self, Value, Value) -> (Value, Value),
    ) {
        self.fold_limbs(to, carry, |this, index, carry| {
            let ((limb, carry), place) = (step(this, index, carry), this.limb_place(to, index));
            this.write(place, limb);
            carry
        });
    }

    fn limb_place(&mut self, limbs: Limbs, index: Value) -> Memory {
        let offset = self.binary_imm(Op::Shl, index, 3);
        Memory { base: self.binary(Op::PtrAdd, limbs.memory.base, offset), ..limbs.memory.aligned_as(8) }
    }

    fn limb(&mut self, limbs: Limbs, index: Value) -> Value {
        let place = self.limb_place(limbs, index);
        self.read(I64, place)
    }

    /// A limb at any index: zero below the number, and `above` past its top.
    fn limb_or(&mut self, limbs: Limbs, index: Value, above: Value) -> Value {
        let (is_inside, zero) = (self.icmp_imm(IntCond::Ult, index, limbs.count), self.word(0));
        let (safe_index, is_below) = (self.select(is_inside, index, zero), self.is_negative(index));
        let (inside, outside) = (self.limb(limbs, safe_index), self.select(is_below, zero, above));
        self.select(is_inside, inside, outside)
    }

    /// All ones if the number, which has been extended, is negative.
    fn sign_of(&mut self, limbs: Limbs, signed: bool) -> Value {
        let top = self.read(I64, limbs.memory.advanced(8 * (limbs.count as u64 - 1)));
        if signed { self.sign_mask(top) } else { self.word(0) }
    }

    fn add_words(&mut self, sum: Wide, words: [Value; 2]) -> (Value, Value) {
        let sum = words.into_iter().fold(sum, |sum, word| {
            let word = self.widen(word, false);
            self.wide_sum(Op::Add, sum, word)
        });
        (sum.low, sum.high)
    }

    fn sum_limbs(&mut self, to: Limbs, a: Limbs, b: Limbs, subtracts: bool) {
        self.fill_limbs(to, subtracts.into(), |this, index, carry| {
            let (x, y) = (this.limb(a, index), this.limb(b, index));
            let (x, y) = (this.widen(x, false), if subtracts { this.unary(Op::Not, y) } else { y });
            this.add_words(x, [y, carry])
        });
    }

    /// Negates in place if `mask` is all ones, and does nothing if it is zero.
    fn negate_limbs_if(&mut self, limbs: Limbs, mask: Value) {
        self.fill_limbs(limbs, 1, |this, index, carry| {
            let (limb, zero) = (this.limb(limbs, index), this.word(0));
            let (flipped, carry) = (this.binary(Op::Xor, limb, mask), this.binary(Op::And, carry, mask));
            let flipped = this.widen(flipped, false);
            this.add_words(flipped, [carry, zero])
        });
    }

    fn multiply_limbs(&mut self, to: Limbs, a: Limbs, b: Limbs) {
        self.clear(to.memory, 8 * to.count as u64);
        self.fold_limbs(to, 0, |this, row, zero| {
            let (factor, count) = (this.limb(a, row), this.word(to.count));
            let (factor, columns) = (this.widen(factor, false), this.binary(Op::Sub, count, row));
            this.fold(columns, zero, |this, column, carry| {
                let (other, index) = (this.limb(b, column), this.binary(Op::Add, row, column));
                let (other, place) = (this.widen(other, false), this.limb_place(to, index));
                let (product, so_far) = (this.wide_multiply(factor, other), this.read(I64, place));
                let (limb, carry) = this.add_words(product, [so_far, carry]);
                this.write(place, limb);
                carry
            });
            zero
        });
    }

    /// Shifts right by `distance`, or left if that is negative. `from` has any length, and `above` beyond it.
    fn shift_limbs(&mut self, to: Limbs, from: Limbs, distance: Value, above: Value) {
        let (whole, bits) = (self.binary_imm(Op::AShr, distance, 6), self.binary_imm(Op::And, distance, 63));
        self.fill_limbs(to, 0, |this, index, zero| {
            let index = this.binary(Op::Add, index, whole);
            let next = this.binary_imm(Op::Add, index, 1);
            let window =
                Wide { low: this.limb_or(from, index, above), high: this.limb_or(from, next, above) };
            (this.wide_shift(Op::LShr, window, bits).low, zero)
        });
    }

    /// Negative, zero or positive, as `a` stands to `b` without their signs.
    fn order_of(&mut self, a: Limbs, b: Limbs) -> Value {
        self.fold_limbs(a, 0, |this, index, lower| {
            let (x, y, less, greater) =
                (this.limb(a, index), this.limb(b, index), this.word(-1), this.word(1));
            let (is_less, is_equal) = (this.icmp(IntCond::Ult, x, y), this.icmp(IntCond::Eq, x, y));
            let own = this.select(is_less, less, greater);
            this.select(is_equal, lower, own)
        })
    }

    /// Shifts left by one in place, bringing in `bit`, and gives the bit that leaves.
    fn double_limbs(&mut self, limbs: Limbs, bit: Value) -> Value {
        let count = self.word(limbs.count);
        self.fold(count, bit, |this, index, bit| {
            let (place, limb) = (this.limb_place(limbs, index), this.limb(limbs, index));
            let doubled = this.binary_imm(Op::Shl, limb, 1);
            let doubled = this.binary(Op::Or, doubled, bit);
            this.write(place, doubled);
            this.binary_imm(Op::LShr, limb, 63)
        })
    }

    /// Replaces `dividend` by the unsigned quotient.
    fn divide_limbs(&mut self, dividend: Limbs, divisor: Limbs, remainder: Limbs) {
        self.clear(remainder.memory, 8 * remainder.count as u64);
        let (bits, zero) = (self.word(64 * dividend.count), self.word(0));
        self.fold(bits, zero, |this, _, zero| {
            let bit = this.double_limbs(dividend, zero);
            let (overflow, order) = (this.double_limbs(remainder, bit), this.order_of(remainder, divisor));
            let order = this.binary(Op::Add, order, overflow);
            let (is_short, next) = (this.is_negative(order), this.new_block());
            this.leave_if(is_short, Odds::UNKNOWN, next);
            this.sum_limbs(remainder, remainder, divisor, true);
            let lowest = this.read(I64, dividend.memory);
            let lowest = this.binary_imm(Op::Or, lowest, 1);
            this.write(dividend.memory, lowest);
            this.continue_in(next);
            zero
        });
    }
}

impl Lowering<'_, '_> {
    fn new_limbs(&mut self, ty: Type) -> Limbs {
        Limbs { memory: self.temporary(ty), count: self.types.size_of(ty) as i64 / 8 }
    }

    /// A copy of any integer of at least 128 bits, in which the spare bits are right.
    fn extended(&mut self, value: Rvalue, ty: Type) -> Limbs {
        let (limbs, (bits, signed)) =
            (self.new_limbs(ty), self.types.precision(ty).expect("it is an integer"));
        self.write_value(limbs.memory, value, ty);
        let place = limbs.memory.advanced(8 * (limbs.count as u64 - 1));
        let top = self.ir.read(I64, place);
        let top = self.ir.extend_in_place(top, (u32::from(bits) - 1) % 64 + 1, signed);
        self.ir.write(place, top);
        limbs
    }

    /// A copy without its sign, and that sign as a mask.
    fn magnitude(&mut self, value: Rvalue, ty: Type) -> (Limbs, Value) {
        let limbs = self.extended(value, ty);
        let sign = self.ir.sign_of(limbs, self.types.is_signed(ty));
        self.ir.negate_limbs_if(limbs, sign);
        (limbs, sign)
    }

    pub(super) fn long_unary(&mut self, op: UnaryOp, ty: Type, operand: Rvalue) -> Rvalue {
        let (limbs, ones) = (self.extended(operand, ty), self.ir.word(-1));
        match op {
            UnaryOp::Negate => self.ir.negate_limbs_if(limbs, ones),
            _ => self.ir.fill_limbs(limbs, 0, |ir, index, zero| {
                let limb = ir.limb(limbs, index);
                (ir.unary(Op::Not, limb), zero)
            }),
        }
        Rvalue::Memory(limbs.memory)
    }

    pub(super) fn long_binary(&mut self, op: BinaryOp, ty: Type, a: Rvalue, b: Rvalue) -> Rvalue {
        let result = self.new_limbs(ty);
        match op {
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                let (from, count) = (self.extended(a, ty), self.low_bits(b, I64));
                let distance = if op == BinaryOp::ShiftLeft { self.ir.unary(Op::Neg, count) } else { count };
                let sign = self.ir.sign_of(from, self.types.is_signed(ty));
                self.ir.shift_limbs(result, from, distance, sign);
            }
            BinaryOp::Divide | BinaryOp::Remainder => {
                let ((a, a_sign), (b, b_sign)) = (self.magnitude(a, ty), self.magnitude(b, ty));
                self.ir.divide_limbs(a, b, result);
                let (result, sign) = match op {
                    BinaryOp::Divide => (a, self.ir.binary(Op::Xor, a_sign, b_sign)),
                    _ => (result, a_sign),
                };
                self.ir.negate_limbs_if(result, sign);
                return Rvalue::Memory(result.memory);
            }
            _ => {
                let [a, b] = [a, b].map(|value| Limbs { memory: self.in_memory(value, ty), ..result });
                match op {
                    BinaryOp::Add | BinaryOp::Subtract => {
                        self.ir.sum_limbs(result, a, b, op == BinaryOp::Subtract)
                    }
                    BinaryOp::Multiply => self.ir.multiply_limbs(result, a, b),
                    _ => self.ir.fill_limbs(result, 0, |ir, index, zero| {
                        let (x, y) = (ir.limb(a, index), ir.limb(b, index));
                        (ir.binary(operation(op, false, false), x, y), zero)
                    }),
                }
            }
        }
        Rvalue::Memory(result.memory)
    }

    pub(super) fn long_compare(&mut self, op: CompareOp, ty: Type, a: Rvalue, b: Rvalue) -> Value {
        let [a, b] = [a, b].map(|value| self.extended(value, ty));
        let [a_sign, b_sign] = [a, b].map(|limbs| self.ir.sign_of(limbs, self.types.is_signed(ty)));
        let (by_limbs, by_signs) = (self.ir.order_of(a, b), self.ir.binary(Op::Sub, a_sign, b_sign));
        let have_one_sign = self.ir.icmp(IntCond::Eq, a_sign, b_sign);
        let order = self.ir.select(have_one_sign, by_limbs, by_signs);
        self.ir.icmp_imm(integer_condition(op, true), order, 0)
    }

    /// Converts between real types of which at least one has limbs.
    pub(super) fn convert_long(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        if self.types.is_float(to) {
            return self.long_to_float(value, from, to);
        } else if self.types.is_float(from) {
            return self.float_to_long(value, from, to);
        }
        let signed = self.types.is_signed(from);
        let source = if self.types.is_long_bit_int(from) {
            self.extended(value, from)
        } else {
            let pair = self.convert_integer(value, from, PAIR);
            self.extended(pair, PAIR)
        };
        if !self.types.is_long_bit_int(to) {
            let pair = self.read_value(source.memory, PAIR);
            return self.convert_integer(pair, PAIR, to);
        }
        let (result, sign) = (self.new_limbs(to), self.ir.sign_of(source, signed));
        self.ir.fill_limbs(result, 0, |ir, index, zero| (ir.limb_or(source, index, sign), zero));
        Rvalue::Memory(result.memory)
    }

    fn whole_float(&mut self, value: u128, ty: Type) -> Rvalue {
        let format = self.types.float_format(ty).expect("it is a float");
        self.constant(ty, Real::from_integer(value as i128, false, format).bits)
    }

    /// Applies `op` with two to the float in `slot` for as long as `goes_on` says, and gives how often that was.
    fn rescale(
        &mut self,
        slot: Memory,
        ty: Type,
        op: BinaryOp,
        goes_on: impl FnOnce(&mut Self, Rvalue, Value) -> Value,
    ) -> Value {
        let (counter, zero) = (self.ir.new_slot(8, 8), self.ir.word(0));
        self.ir.write(counter, zero);
        let (head, body, done) = (self.ir.mark(), self.ir.new_block(), self.ir.new_block());
        let (value, count) = (self.read_value(slot, ty), self.ir.read(I64, counter));
        let goes_on = goes_on(self, value, count);
        self.ir.branch(goes_on, Odds::UNKNOWN, body, done);
        self.ir.block = body;
        let (two, next) = (self.whole_float(2, ty), self.ir.binary_imm(Op::Add, count, 1));
        let scaled = self.binary(op, ty, value, two);
        self.write_value(slot, scaled, ty);
        self.ir.write(counter, next);
        self.ir.jump(head);
        self.ir.block = done;
        count
    }

    /// Converts the top 127 bits, with a lowest one that tells whether any below them is set, and scales that.
    fn long_to_float(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let ((limbs, sign), zero) = (self.magnitude(value, from), self.ir.word(0));
        let dropped = self.ir.fold_limbs(limbs, 0, |ir, index, lower| {
            let (limb, bits) = (ir.limb(limbs, index), ir.binary_imm(Op::Shl, index, 6));
            let (is_zero, nonzero) = (ir.icmp_imm(IntCond::Eq, limb, 0), ir.binary_imm(Op::Or, limb, 1));
            let (zeros, end) = (ir.unary(Op::Clz, nonzero), ir.binary_imm(Op::Add, bits, 64 - 127));
            let excess = ir.binary(Op::Sub, end, zeros);
            let is_short = ir.is_negative(excess);
            let stays = ir.binary(Op::Or, is_zero, is_short);
            ir.select(stays, lower, excess)
        });
        let (top, again, back) =
            (self.new_limbs(PAIR), self.new_limbs(from), self.ir.unary(Op::Neg, dropped));
        self.ir.shift_limbs(top, limbs, dropped, zero);
        self.ir.shift_limbs(again, top, back, zero);
        let (is_inexact, lowest) = (self.ir.order_of(limbs, again), self.ir.read(I64, top.memory));
        let lowest = self.ir.binary(Op::Or, lowest, is_inexact);
        self.ir.write(top.memory, lowest);
        self.ir.negate_limbs_if(top, sign);
        let top = self.read_value(top.memory, PAIR);
        let rounded = self.convert_real(top, Type::integer(IntKind::Int128), to);
        let slot = self.copy_to_temporary(rounded, to);
        self.rescale(slot, to, BinaryOp::Multiply, |this, _, count| {
            this.ir.icmp(IntCond::Slt, count, dropped)
        });
        self.read_value(slot, to)
    }

    /// Halves the float, which is exact, until 128 bits hold it, and shifts that back.
    fn float_to_long(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let (slot, result) = (self.copy_to_temporary(value, from), self.new_limbs(to));
        let halvings = self.rescale(slot, from, BinaryOp::Divide, |this, value, count| {
            let (size, limit) = (this.float_abs(value.scalar()), this.whole_float(1 << 126, from));
            let is_large = this.compare(CompareOp::Greater, from, size.into(), limit);
            let may_fit = this.ir.icmp_imm(IntCond::Slt, count, 64 * result.count);
            this.ir.binary(Op::And, is_large, may_fit)
        });
        let (small, pair) = (self.read_value(slot, from), Type::integer(IntKind::Int128));
        let top = self.convert_real(small, from, pair);
        let (top, distance) = (self.extended(top, pair), self.ir.unary(Op::Neg, halvings));
        let sign = self.ir.sign_of(top, true);
        self.ir.shift_limbs(result, top, distance, sign);
        Rvalue::Memory(result.memory)
    }
}
