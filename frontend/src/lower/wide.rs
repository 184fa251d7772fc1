//! Integers of 128 bits, as two of 64. Division and conversions to floats are left to the support library.

use psicc_middle::ir::{IntCond, Op, Type, Value};

use super::emitter::Emitter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wide {
    pub(super) low: Value,
    pub(super) high: Value,
}

impl Emitter<'_> {
    pub(super) fn wide_constant(&mut self, bits: i128) -> Wide {
        Wide {
            low: self.constant(Type::I64, bits as i64),
            high: self.constant(Type::I64, (bits >> 64) as i64),
        }
    }

    pub(super) fn widen(&mut self, value: Value, signed: bool) -> Wide {
        let low = self.resize(value, Type::I64, signed);
        Wide { low, high: if signed { self.sign_mask(low) } else { self.constant(Type::I64, 0) } }
    }

    /// Keeps the low `bits`, and extends them over the rest.
    pub(super) fn wide_extend_in_place(&mut self, value: Wide, bits: u32, signed: bool) -> Wide {
        if bits > 64 {
            return Wide { high: self.extend_in_place(value.high, bits - 64, signed), ..value };
        }
        let low = self.extend_in_place(value.low, bits, signed);
        self.widen(low, signed)
    }

    pub(super) fn wide_bitwise(&mut self, op: Op, a: Wide, b: Wide) -> Wide {
        Wide { low: self.binary(op, a.low, b.low), high: self.binary(op, a.high, b.high) }
    }

    pub(super) fn wide_select(&mut self, condition: Value, a: Wide, b: Wide) -> Wide {
        Wide { low: self.select(condition, a.low, b.low), high: self.select(condition, a.high, b.high) }
    }

    /// `op` is `Add` or `Sub`.
    pub(super) fn wide_sum(&mut self, op: Op, a: Wide, b: Wide) -> Wide {
        let Wide { low, high } = self.wide_bitwise(op, a, b);
        let (smaller, larger) = if op == Op::Add { (low, a.low) } else { (a.low, b.low) };
        let carry = self.icmp(IntCond::Ult, smaller, larger);
        let carry = self.resize(carry, Type::I64, false);
        Wide { low, high: self.binary(op, high, carry) }
    }

    pub(super) fn wide_negate(&mut self, value: Wide) -> Wide {
        let zero = self.wide_constant(0);
        self.wide_sum(Op::Sub, zero, value)
    }

    /// Whether the high half is plainly the sign of the low one.
    fn is_sign_extended(&self, value: Wide) -> bool {
        let (func, high) = (&self.func, &self.func[value.high]);
        match high.op {
            Op::AShr => high.args[0] == value.low && func.as_const(high.args[1]) == Some(63),
            Op::Const(bits) => func.as_const(value.low).is_some_and(|low| low >> 63 == bits),
            _ => false,
        }
    }

    pub(super) fn wide_multiply(&mut self, a: Wide, b: Wide) -> Wide {
        let low = self.binary(Op::Mul, a.low, b.low);
        if self.is_sign_extended(a) && self.is_sign_extended(b) {
            return Wide { low, high: self.binary(Op::SMulHigh, a.low, b.low) };
        }
        let mut high = self.binary(Op::UMulHigh, a.low, b.low);
        for (upper, lower) in [(a.high, b.low), (b.high, a.low)] {
            if self.func.as_const(upper) != Some(0) {
                let cross = self.binary(Op::Mul, upper, lower);
                high = self.binary(Op::Add, high, cross);
            }
        }
        Wide { low, high }
    }

    /// `op` is one of the three shifts, and `count` an `i64`.
    pub(super) fn wide_shift(&mut self, op: Op, value: Wide, count: Value) -> Wide {
        // Bits leave the `source` half and enter the `sink` half.
        let (source, sink, toward, back) = match op {
            Op::Shl => (value.low, value.high, Op::Shl, Op::LShr),
            _ => (value.high, value.low, Op::LShr, Op::Shl),
        };
        let known = self.func.as_const(count).map(|count| count & 127);
        let (source, sink) = match known {
            Some(0) => return value,
            Some(64) => (self.shifted_in(op, source), source),
            Some(far @ 65..) => (self.shifted_in(op, source), self.binary_imm(op, source, far - 64)),
            Some(near) => {
                let stays = self.binary_imm(toward, sink, near);
                let crosses = self.binary_imm(back, source, 64 - near);
                (self.binary_imm(op, source, near), self.binary(Op::Or, stays, crosses))
            }
            None => {
                let near = self.binary_imm(Op::And, count, 63);
                let moved = self.binary(op, source, near);
                let stays = self.binary(toward, sink, near);
                // In two steps, since one shift by 64 is undefined.
                let rest = self.binary_imm(Op::Xor, near, 63);
                let crosses = self.binary_imm(back, source, 1);
                let crosses = self.binary(back, crosses, rest);
                let joined = self.binary(Op::Or, stays, crosses);
                let far = self.binary_imm(Op::And, count, 64);
                let is_far = self.icmp_imm(IntCond::Ne, far, 0);
                let fill = self.shifted_in(op, source);
                (self.select(is_far, fill, moved), self.select(is_far, moved, joined))
            }
        };
        if op == Op::Shl { Wide { low: source, high: sink } } else { Wide { low: sink, high: source } }
    }

    /// What a shift leaves of a half once all its own bits are gone.
    fn shifted_in(&mut self, op: Op, half: Value) -> Value {
        if op == Op::AShr { self.sign_mask(half) } else { self.constant(Type::I64, 0) }
    }

    pub(super) fn wide_compare(&mut self, cond: IntCond, a: Wide, b: Wide) -> Value {
        if cond.is_equality() {
            let difference = self.wide_bitwise(Op::Xor, a, b);
            let any = self.binary(Op::Or, difference.low, difference.high);
            return self.icmp_imm(cond, any, 0);
        }
        let tie = self.icmp(IntCond::Eq, a.high, b.high);
        let by_low = self.icmp(cond.unsigned(), a.low, b.low);
        let by_low = self.binary(Op::And, tie, by_low);
        let no_tie = self.unary(Op::Not, tie);
        let by_high = self.icmp(cond, a.high, b.high);
        let by_high = self.binary(Op::And, no_tie, by_high);
        self.binary(Op::Or, by_low, by_high)
    }

    /// `op` is `Clz`, `Ctz` or `Popcount`; the result is an `i64`.
    pub(super) fn wide_count(&mut self, op: Op, value: Wide) -> Value {
        let (first, second) = if op == Op::Clz { (value.high, value.low) } else { (value.low, value.high) };
        let (in_first, in_second) = (self.unary(op, first), self.unary(op, second));
        if op == Op::Popcount {
            return self.binary(Op::Add, in_first, in_second);
        }
        let past_first = self.binary_imm(Op::Add, in_second, 64);
        let is_in_first = self.icmp_imm(IntCond::Ne, first, 0);
        self.select(is_in_first, in_first, past_first)
    }
}
