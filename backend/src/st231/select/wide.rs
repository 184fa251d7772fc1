//! 64-bit integers, as pairs of words. Only division is a call.
//!
//! The sequences are the general ones. Constant counts and halves that are zero fall out of them through
//! the rules on words.

use std::cmp::Ordering;

use psicc_middle::ir::{self, IntCond, Type, Value};

use super::scalar::comparison;
use super::words::Word;
use super::{Pair, Selector};
use crate::st231::isa::Op;

const ZERO: Pair = Pair::constant(0);

impl Selector<'_> {
    pub(super) fn wide(&mut self, value: Value) -> Pair {
        use ir::Op::*;
        let inst = &self.ir[value];
        let a = self.pair(inst.args[0]);
        let Some(&b) = inst.args.get(1) else { return self.wide_unary(inst.op, a) };
        let b = self.pair(b);
        let mut divide = |routine| self.routine(routine, &[(Type::I64, a), (Type::I64, b)], Type::I64);
        match inst.op {
            SDiv => divide("__divdi3"),
            UDiv => divide("__udivdi3"),
            SRem => divide("__moddi3"),
            URem => divide("__umoddi3"),
            Add | PtrAdd => self.add_wide(a, b),
            Sub => self.subtract_wide(a, b),
            Mul => self.multiply_wide(a, b),
            UMulHigh => self.multiply_high(a, b),
            SMulHigh => self.multiply_high_signed(a, b),
            And => self.each_half(Op::And, a, b),
            Or => self.each_half(Op::Or, a, b),
            Xor => self.each_half(Op::Xor, a, b),
            SMin => self.first_if(IntCond::Slt, a, b),
            SMax => self.first_if(IntCond::Sgt, a, b),
            UMin => self.first_if(IntCond::Ult, a, b),
            UMax => self.first_if(IntCond::Ugt, a, b),
            Shl => self.shift_left_wide(a, b.low),
            LShr => self.shift_right_wide(Op::Shru, a, b.low),
            AShr => self.shift_right_wide(Op::Shr, a, b.low),
            RotateLeft | RotateRight => self.rotate_wide(a, b.low, inst.op == RotateLeft),
            other => unreachable!("{other:?} is not a binary operation on integers"),
        }
    }

    fn wide_unary(&mut self, op: ir::Op, a: Pair) -> Pair {
        match op {
            ir::Op::Neg => self.subtract_wide(ZERO, a),
            ir::Op::Not => self.each_half(Op::Xor, a, Pair::constant(-1)),
            ir::Op::ByteSwap => self.each_half(Op::Bswap, Pair { low: a.high, high: a.low }, ZERO),
            ir::Op::Clz => {
                let counts = self.each_half(Op::Clz, a, ZERO);
                self.count_across(a.high, counts.high, counts.low)
            }
            ir::Op::Ctz => {
                let (low, high) = (self.trailing_zeros(a.low), self.trailing_zeros(a.high));
                self.count_across(a.low, low, high)
            }
            ir::Op::Popcount => {
                let (low, high) = (self.population(a.low), self.population(a.high));
                self.out.apply(Op::Add, low, high).into()
            }
            other => unreachable!("{other:?} is not a unary operation on integers"),
        }
    }

    /// A count of zeros that begins in the word `first` and, if that is all zeros, goes on in the other.
    fn count_across(&mut self, first: Word, in_first: Word, in_second: Word) -> Pair {
        let ends_early = self.out.apply(Op::Cmpne, first, Word::ZERO);
        let in_both = self.out.apply_constant(Op::Add, in_second, 32);
        self.out.select(ends_early, in_first, in_both).into()
    }

    pub(super) fn each_half(&mut self, op: Op, a: Pair, b: Pair) -> Pair {
        Pair { low: self.out.apply(op, a.low, b.low), high: self.out.apply(op, a.high, b.high) }
    }

    fn first_if(&mut self, cond: IntCond, a: Pair, b: Pair) -> Pair {
        let truth = self.compare_wide(cond, a, b);
        self.choose(Type::I64, truth, a, b)
    }

    pub(super) fn add_wide(&mut self, a: Pair, b: Pair) -> Pair {
        if a.low == Word::ZERO || b.low == Word::ZERO {
            return self.each_half(Op::Add, a, b);
        }
        let (low, carry) = self.out.add_with_carry(a.low, b.low, None);
        Pair { low, high: self.out.add_with_carry(a.high, b.high, Some(carry)).0 }
    }

    /// The machine has no borrow, so it is found by a comparison.
    fn subtract_wide(&mut self, a: Pair, b: Pair) -> Pair {
        let difference = self.each_half(Op::Sub, b, a);
        let borrow = self.out.apply(Op::Cmpltu, a.low, b.low);
        Pair { high: self.out.subtract(difference.high, borrow), ..difference }
    }

    /// The whole product of two words.
    fn product(&mut self, high_op: Op, a: Word, b: Word) -> Pair {
        Pair { low: self.out.apply(Op::Mul32, a, b), high: self.out.apply(high_op, a, b) }
    }

    /// Whether the high word only repeats the sign of the low one.
    fn is_signed_word(&mut self, Pair { low, high }: Pair) -> bool {
        self.out.definition(high) == Some((Op::Shr, low, Word::Const(31)))
            || self.out.apply_constant(Op::Shr, low, 31) == high
    }

    fn multiply_wide(&mut self, a: Pair, b: Pair) -> Pair {
        if self.is_signed_word(a) && self.is_signed_word(b) {
            return self.product(Op::Mul64h, a.low, b.low);
        }
        let lows = self.product(Op::Mul64hu, a.low, b.low);
        let crossed = self.each_half(Op::Mul32, a, Pair { low: b.high, high: b.low });
        let cross = self.out.apply(Op::Add, crossed.low, crossed.high);
        Pair { high: self.out.apply(Op::Add, lows.high, cross), ..lows }
    }

    /// The upper 64 bits of an unsigned product, by long multiplication.
    fn multiply_high(&mut self, a: Pair, b: Pair) -> Pair {
        let carried = self.out.apply(Op::Mul64hu, a.low, b.low);
        let [first, second, top] = [(a.high, b.low), (a.low, b.high), (a.high, b.high)]
            .map(|(x, y)| self.product(Op::Mul64hu, x, y));
        let first = self.add_wide(first, carried.into());
        let second = self.add_wide(second, first.low.into());
        let top = self.add_wide(top, first.high.into());
        self.add_wide(top, second.high.into())
    }

    /// Read without its sign, a negative factor is 2^64 too large, which adds the other to the upper half.
    fn multiply_high_signed(&mut self, a: Pair, b: Pair) -> Pair {
        let mut high = self.multiply_high(a, b);
        for (factor, other) in [(a, b), (b, a)] {
            let sign = self.out.apply_constant(Op::Shr, factor.high, 31);
            let excess = self.each_half(Op::And, other, Pair { low: sign, high: sign });
            high = self.subtract_wide(high, excess);
        }
        high
    }

    /// What a shift by `count` moves out of the word `from` into the next one: the bits that cross for a
    /// count up to 32, and those for a larger count. A negative count reads as a large one, so the part
    /// that does not apply is zero.
    fn crossing(&mut self, onward: Op, from: Word, count: Word) -> (Word, Word) {
        let back = if onward == Op::Shl { Op::Shru } else { Op::Shl };
        let (short, beyond) =
            (self.out.subtract(Word::Const(32), count), self.out.apply_constant(Op::Add, count, -32));
        (self.out.apply(back, from, short), self.out.apply(onward, from, beyond))
    }

    fn shift_left_wide(&mut self, a: Pair, count: Word) -> Pair {
        let own = self.each_half(Op::Shl, a, Pair { low: count, high: count });
        let (near, far) = self.crossing(Op::Shl, a.low, count);
        let high = self.out.apply(Op::Or, own.high, far);
        Pair { high: self.out.apply(Op::Or, high, near), ..own }
    }

    fn shift_right_wide(&mut self, op: Op, a: Pair, count: Word) -> Pair {
        let (own, high) = (self.out.apply(Op::Shru, a.low, count), self.out.apply(op, a.high, count));
        let (near, far) = self.crossing(op, a.high, count);
        let short = self.out.apply(Op::Or, own, near);
        if op == Op::Shru {
            return Pair { low: self.out.apply(Op::Or, short, far), high };
        }
        // Too large a count fills `far` with signs, not zeros.
        let is_short = self.out.apply_constant(Op::Cmpltu, count, 32);
        Pair { low: self.out.select(is_short, short, far), high }
    }

    fn rotate_wide(&mut self, a: Pair, count: Word, left: bool) -> Pair {
        let back = self.out.subtract(Word::ZERO, count);
        let [count, back] = [count, back].map(|count| self.out.apply_constant(Op::And, count, 63));
        let (up, down) = if left { (count, back) } else { (back, count) };
        let (upper, lower) = (self.shift_left_wide(a, up), self.shift_right_wide(Op::Shru, a, down));
        self.each_half(Op::Or, upper, lower)
    }

    pub(super) fn compare_wide(&mut self, cond: IntCond, a: Pair, b: Pair) -> Word {
        use IntCond::*;
        if cond.is_equality() {
            let halves = self.each_half(comparison(cond), a, b);
            return self.out.apply(if cond == Eq { Op::Andl } else { Op::Orl }, halves.low, halves.high);
        }
        let strict = if cond.accepts(Ordering::Equal) { cond.negated().swapped() } else { cond };
        let low_of_a_tie = if matches!(cond.unsigned(), Ult | Uge) { 0 } else { -1 };
        if b.low == Word::Const(low_of_a_tie) {
            // No low word lies on the other side of this one.
            return self.out.apply(comparison(cond), a.high, b.high);
        }
        let by_high = self.out.apply(comparison(strict), a.high, b.high);
        let tie = self.out.apply(Op::Cmpeq, a.high, b.high);
        let lows = self.out.apply(comparison(cond.unsigned()), a.low, b.low);
        let by_low = self.out.apply(Op::Andl, tie, lows);
        self.out.apply(Op::Orl, by_high, by_low)
    }
}
