//! The rewriting rules that turn plain operations on words into the machine's best ones.
//!
//! Narrow, wide and floating-point values are all lowered to words through these rules, so the halves of
//! a 64-bit value fold and combine as any others do. A rule looks at how its sources were made, and
//! never at how often they are used: a fused operation is no dearer than the one that it stands for, and
//! its result comes sooner.

use super::bits::low_mask;
use super::words::{Builder, Word};
use crate::st231::isa::{Immediate, Op};

use Word::{Address, Const};

const SHIFTED_ADDS: [Op; 4] = [Op::Sh1add, Op::Sh2add, Op::Sh3add, Op::Sh4add];

/// What the machine computes from constants, for the operations that are asked for by name.
pub(crate) fn evaluate(op: Op, a: i32, b: i32) -> Option<i32> {
    let (ua, ub, count) = (a as u32, b as u32, b as u32 & 0xff);
    Some(match op {
        Op::Add => a.wrapping_add(b),
        Op::Sub => b.wrapping_sub(a),
        Op::Shl => a.unbounded_shl(count),
        Op::Shr => a.unbounded_shr(count),
        Op::Shru => ua.unbounded_shr(count) as i32,
        Op::And => a & b,
        Op::Andc => !a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Max => a.max(b),
        Op::Min => a.min(b),
        Op::Maxu => ua.max(ub) as i32,
        Op::Minu => ua.min(ub) as i32,
        Op::Sxtb => (a as i8).into(),
        Op::Sxth => (a as i16).into(),
        Op::Zxth => a & 0xffff,
        Op::Bswap => a.swap_bytes(),
        Op::Clz => a.leading_zeros() as i32,
        Op::Mul32 => a.wrapping_mul(b),
        Op::Mul64h => ((i64::from(a) * i64::from(b)) >> 32) as i32,
        Op::Mul64hu => ((u64::from(ua) * u64::from(ub)) >> 32) as i32,
        Op::Cmpeq => (a == b).into(),
        Op::Cmplt => (a < b).into(),
        Op::Cmpgt => (a > b).into(),
        Op::Cmpltu => (ua < ub).into(),
        Op::Cmpgtu => (ua > ub).into(),
        Op::Andl => (a != 0 && b != 0).into(),
        Op::Orl => (a != 0 || b != 0).into(),
        Op::Cmpne | Op::Cmpge | Op::Cmple | Op::Cmpgeu | Op::Cmpleu | Op::Nandl | Op::Norl => {
            1 - evaluate(op.negated()?, a, b)?
        }
        _ => return None,
    })
}

/// A factor that is half of a word.
#[derive(Clone, Copy)]
struct Half {
    of: Word,
    high: bool,
    signed: bool,
}

impl Builder {
    /// The result of `op` on two words, by whatever operations are best.
    pub(super) fn apply(&mut self, op: Op, a: Word, b: Word) -> Word {
        if let (Const(a), Const(b)) = (a, b)
            && let Some(value) = evaluate(op, a, b)
        {
            return Const(value);
        }
        let rank = |word| match word {
            Word::Reg(_) => 0,
            Address(_) => 1,
            Const(_) => 2,
        };
        let (op, a, b) = match op.swapped() {
            Some(swapped) if rank(a) > rank(b) => (swapped, b, a),
            _ => (op, a, b),
        };
        let better = match op {
            Op::Add => self.rewrite_sum(a, b),
            Op::Sub => self.rewrite_difference(b, a),
            Op::Shl | Op::Shr | Op::Shru => self.rewrite_shift(op, a, b),
            Op::And | Op::Or | Op::Xor => self.rewrite_bitwise(op, a, b),
            Op::Mul32 => self.rewrite_product(a, b),
            Op::Mul64h | Op::Mul64hu if b == Word::ZERO => Some(b),
            Op::Andl | Op::Orl | Op::Nandl | Op::Norl => self.rewrite_logical(op, a, b),
            _ => self.rewrite_comparison(op, a, b),
        };
        better.unwrap_or_else(|| self.emit(op, a, b))
    }

    pub(super) fn apply_constant(&mut self, op: Op, a: Word, b: i32) -> Word {
        self.apply(op, a, Const(b))
    }

    pub(super) fn unary(&mut self, op: Op, a: Word) -> Word {
        self.apply(op, a, Word::ZERO)
    }

    /// `a - b`.
    pub(super) fn subtract(&mut self, a: Word, b: Word) -> Word {
        self.apply(Op::Sub, b, a)
    }

    /// The opposite of a truth value.
    pub(super) fn negation(&mut self, truth: Word) -> Word {
        match self.definition(truth).and_then(|(op, a, b)| Some((op.negated()?, a, b))) {
            Some((op, a, b)) => self.apply(op, a, b),
            None if matches!(truth, Const(_)) => Const((truth == Word::ZERO).into()),
            None => self.emit(Op::Cmpeq, truth, Word::ZERO),
        }
    }

    /// The low `width` bits of a word, extended to all of it.
    pub(super) fn extend(&mut self, word: Word, width: u32, signed: bool) -> Word {
        match (width, signed) {
            _ if self.bits(word).is_extended(width, signed) => word,
            (8, true) => self.unary(Op::Sxtb, self.low_bits(word, 8)),
            (_, true) => self.unary(Op::Sxth, self.low_bits(word, 16)),
            (_, false) => self.apply_constant(Op::And, word, low_mask(width) as i32),
        }
    }

    /// A word with the same low `width` bits, without the extension or mask that made this one.
    pub(super) fn low_bits(&self, word: Word, width: u32) -> Word {
        let (kept, inner) = match self.definition(word) {
            Some((Op::Sxtb, inner, _)) => (8, inner),
            Some((Op::Sxth | Op::Zxth, inner, _)) => (16, inner),
            Some((Op::And, inner, Const(mask))) => (mask.trailing_ones(), inner),
            Some(_) if let Some((low, _, at)) = self.concatenation(word) => (at as u32, low),
            _ => return word,
        };
        if kept >= width { inner } else { word }
    }

    /// For a word that joins a low part and a high one, as a load of a misaligned record does: those, and the bit
    /// at which the high one starts.
    fn concatenation(&self, word: Word) -> Option<(Word, Word, i32)> {
        let (Op::Or, a, b) = self.definition(word)? else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(low, high)| match self.definition(high)? {
            (Op::Shl, high, Const(at @ 1..32)) if self.bits(low).is_extended(at as u32, false) => {
                Some((low, high, at))
            }
            _ => None,
        })
    }

    fn rewrite_sum(&mut self, a: Word, b: Word) -> Option<Word> {
        match (a, self.definition(a), b) {
            (_, _, Word::ZERO) => return Some(a),
            (Address(address), _, Const(delta)) => return Some(Address(address.plus(delta))),
            (_, Some((Op::Add, inner, Const(first))), Const(second))
                if !Immediate::constant(first).plus(second).is_long() =>
            {
                return Some(self.apply_constant(Op::Add, inner, first.wrapping_add(second)));
            }
            _ => {}
        }
        [(b, a), (a, b)].into_iter().find_map(|(term, rest)| match self.definition(term)? {
            (Op::Shl, shifted, Const(by @ 1..=4)) => Some(self.shifted_add(shifted, by as u32, rest)),
            (Op::Sub, negated, Word::ZERO) => Some(self.subtract(rest, negated)),
            _ => None,
        })
    }

    /// `(a << by) + b`, for a shift of one to four.
    fn shifted_add(&mut self, a: Word, by: u32, b: Word) -> Word {
        self.emit(SHIFTED_ADDS[by as usize - 1], a, b)
    }

    fn rewrite_difference(&mut self, from: Word, taken: Word) -> Option<Word> {
        match taken {
            Const(value) => Some(self.apply_constant(Op::Add, from, value.wrapping_neg())),
            _ => (from == taken).then_some(Word::ZERO),
        }
    }

    fn rewrite_shift(&mut self, op: Op, a: Word, count: Word) -> Option<Word> {
        let Const(count) = count else { return (a == Word::ZERO).then_some(a) };
        let (count, bits) = (count & 0xff, self.bits(a));
        match (op, self.definition(a)) {
            _ if count == 0 => Some(a),
            (Op::Shr, _) if bits.is_extended(1, true) => Some(a),
            (Op::Shr, _) if bits.is_extended(31, false) => Some(self.apply_constant(Op::Shru, a, count)),
            (Op::Shr, _) if count > 31 => Some(self.apply_constant(op, a, 31)),
            _ if count > 31 => Some(Word::ZERO),
            (Op::Shru, _) if bits.is_extended(count as u32, false) => Some(Word::ZERO),
            (Op::Shr | Op::Shru, _)
                if let Some((_, high, at @ (16 | 24))) = self.concatenation(a)
                    && at == count =>
            {
                Some(self.extend(high, 32 - at as u32, op == Op::Shr))
            }
            (Op::Shr, Some((Op::Shl, inner, Const(by @ (16 | 24))))) if by == count => {
                Some(self.extend(inner, 32 - by as u32, true))
            }
            (_, Some((inner_op, inner, Const(by @ 0..32)))) if inner_op == op => {
                Some(self.apply_constant(op, inner, by + count))
            }
            _ => None,
        }
    }

    fn rewrite_bitwise(&mut self, op: Op, a: Word, b: Word) -> Option<Word> {
        match (op, b) {
            (Op::And, Const(mask)) if self.bits(a).is_within(mask as u32) => return Some(a),
            (Op::And, Const(mask)) if self.bits(a).is_within(!mask as u32) => return Some(Word::ZERO),
            (Op::And, Const(0xffff)) if self.low_bits(a, 16) == a => {
                return Some(self.emit(Op::Zxth, a, Word::ZERO));
            }
            (Op::And, Const(mask))
                if let inner = self.low_bits(a, 32 - mask.leading_zeros())
                    && inner != a =>
            {
                return Some(self.apply(op, inner, b));
            }
            (Op::Or | Op::Xor, Word::ZERO) => return Some(a),
            (Op::Xor, _) => return (a == b).then_some(Word::ZERO),
            _ if a == b => return Some(a),
            _ => {}
        }
        let both_truths = self.bits(a).is_within(1) && self.bits(b).is_within(1);
        if both_truths {
            // The logical forms can write a branch register.
            return Some(self.apply(if op == Op::And { Op::Andl } else { Op::Orl }, a, b));
        }
        [(a, b), (b, a)].into_iter().find_map(|(term, rest)| match (op, self.definition(term)?) {
            (_, (Op::Xor, inverted, Const(-1))) => {
                Some(self.emit(if op == Op::And { Op::Andc } else { Op::Orc }, inverted, rest))
            }
            (Op::Or, (Op::Shl, shifted, Const(by @ 1..=4)))
                if self.bits(rest).is_extended(by as u32, false) =>
            {
                Some(self.shifted_add(shifted, by as u32, rest))
            }
            _ => None,
        })
    }

    fn rewrite_logical(&mut self, op: Op, a: Word, b: Word) -> Option<Word> {
        if let Const(value) = b {
            let [when_false, when_true] = [0, 1].map(|a| evaluate(op, a, value));
            return match (when_false?, when_true?) {
                (0, 1) => Some(self.apply(Op::Cmpne, a, Word::ZERO)),
                (1, 0) => Some(self.apply(Op::Cmpeq, a, Word::ZERO)),
                (always, _) => Some(Const(always)),
            };
        }
        match (self.definition(a), self.definition(b)) {
            (Some((Op::Cmpne, a, Word::ZERO)), _) => Some(self.apply(op, a, b)),
            (_, Some((Op::Cmpne, b, Word::ZERO))) => Some(self.apply(op, a, b)),
            (Some((Op::Cmpeq, a, Word::ZERO)), Some((Op::Cmpeq, b, Word::ZERO))) => {
                let dual = match op {
                    Op::Andl => Op::Norl,
                    Op::Nandl => Op::Orl,
                    Op::Orl => Op::Nandl,
                    _ => Op::Andl,
                };
                Some(self.apply(dual, a, b))
            }
            _ => None,
        }
    }

    fn rewrite_comparison(&mut self, op: Op, a: Word, b: Word) -> Option<Word> {
        match (op, b) {
            (Op::Cmpltu, Word::ZERO) => Some(Const(0)),
            (Op::Cmpgeu, Word::ZERO) => Some(Const(1)),
            (Op::Cmpne, Word::ZERO) if self.bits(a).is_within(1) => Some(a),
            (Op::Cmpeq, Word::ZERO) if self.bits(a).is_within(1) => Some(self.negation(a)),
            _ => None,
        }
    }

    /// A selection that keeps a word above or below a bound. The word may have met the opposite bound
    /// already, as in `x < low ? low : min(x, high)`.
    pub(super) fn rewrite_bound(&mut self, truth: Word, if_true: Word, if_false: Word) -> Option<Word> {
        let (test, word, bound) = self.definition(truth)?;
        let (beyond, within) = match (if_true == bound, if_false == bound) {
            (true, _) => (test, if_false),
            (_, true) => (test.negated()?, if_true),
            _ => return None,
        };
        let (op, opposite) = match beyond {
            Op::Cmplt | Op::Cmple => (Op::Max, Op::Min),
            Op::Cmpgt | Op::Cmpge => (Op::Min, Op::Max),
            Op::Cmpltu | Op::Cmpleu => (Op::Maxu, Op::Minu),
            Op::Cmpgtu | Op::Cmpgeu => (Op::Minu, Op::Maxu),
            _ => return None,
        };
        let is_the_word = match (self.definition(within), bound) {
            _ if within == word => true,
            (Some((inner_op, inner, Const(other))), Const(bound)) => {
                (inner_op, inner) == (opposite, word) && evaluate(opposite, bound, other) == Some(bound)
            }
            _ => false,
        };
        is_the_word.then(|| self.apply(op, within, bound))
    }

    fn rewrite_product(&mut self, a: Word, b: Word) -> Option<Word> {
        if let Const(factor) = b
            && let Some(product) = self.multiply_by_shifts(a, factor as u32)
        {
            return Some(product);
        }
        let by_sign = |half: Half, signed, unsigned| if half.signed { signed } else { unsigned };
        let (op, a, b) = match (self.half(a), self.half(b)) {
            (Some(x), Some(y)) if x.signed == y.signed => match (x.high, y.high) {
                (false, false) => (by_sign(x, Op::Mulll, Op::Mulllu), x.of, y.of),
                (false, true) => (by_sign(x, Op::Mullh, Op::Mullhu), x.of, y.of),
                (true, false) => (by_sign(x, Op::Mullh, Op::Mullhu), y.of, x.of),
                (true, true) => (by_sign(x, Op::Mulhh, Op::Mulhhu), x.of, y.of),
            },
            (_, Some(y)) if !matches!(b, Const(_)) => (Self::by_half(y), a, y.of),
            (Some(x), _) => (Self::by_half(x), b, x.of),
            _ => return None,
        };
        Some(self.emit(op, a, b))
    }

    /// The operation that multiplies a whole word by this half.
    fn by_half(half: Half) -> Op {
        match (half.high, half.signed) {
            (false, true) => Op::Mull,
            (false, false) => Op::Mullu,
            (true, true) => Op::Mulh,
            (true, false) => Op::Mulhu,
        }
    }

    fn half(&self, word: Word) -> Option<Half> {
        let (of, high, signed) = match (word, self.definition(word)) {
            (Const(value), _) if i16::try_from(value).is_ok() => (word, false, true),
            (_, Some((op @ (Op::Sxth | Op::Zxth), of, _))) => (of, false, op == Op::Sxth),
            (_, Some((op @ (Op::Shr | Op::Shru), of, Const(16)))) => (of, true, op == Op::Shr),
            _ => return None,
        };
        Some(Half { of, high, signed })
    }

    /// A product in at most two operations, which is sooner than the multiplier has it.
    fn multiply_by_shifts(&mut self, a: Word, factor: u32) -> Option<Word> {
        match factor {
            0 => return Some(Word::ZERO),
            u32::MAX => return Some(self.subtract(Word::ZERO, a)),
            _ if factor.is_power_of_two() => {
                return Some(self.apply_constant(Op::Shl, a, factor.ilog2() as i32));
            }
            _ => {}
        }
        for by in 1..=4 {
            let odd = (1 << by) + 1;
            if factor.is_multiple_of(odd) && (factor / odd).is_power_of_two() {
                let part = self.shifted_add(a, by, a);
                return Some(self.apply_constant(Op::Shl, part, (factor / odd).ilog2() as i32));
            }
        }
        for (first, second) in (1..=4).flat_map(|first| (1..=4).map(move |second| (first, second))) {
            let odd: u32 = (1 << first) + 1;
            if factor == (odd << second) + 1 || factor == (odd << second) + odd {
                let part = self.shifted_add(a, first, a);
                return Some(self.shifted_add(
                    part,
                    second,
                    if factor == (odd << second) + 1 { a } else { part },
                ));
            }
        }
        None
    }
}
