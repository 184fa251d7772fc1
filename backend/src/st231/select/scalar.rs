//! Integer operations on predicates and on values of up to 32 bits.
//!
//! Sums, products, left shifts and logic leave the right low bits whatever the high ones were, so narrow
//! values go into them as they are. Every other operation extends its operands first.

use psicc_middle::ir::{self, IntCond, Type, Value};

use super::words::Word;
use super::{Pair, Selector};
use crate::st231::isa::Op;

/// How far through selections and φs to look for what extends a narrow value.
const EXTENSION_SEARCH_DEPTH: u32 = 2;

pub(crate) fn comparison(cond: IntCond) -> Op {
    match cond {
        IntCond::Eq => Op::Cmpeq,
        IntCond::Ne => Op::Cmpne,
        IntCond::Slt => Op::Cmplt,
        IntCond::Sle => Op::Cmple,
        IntCond::Sgt => Op::Cmpgt,
        IntCond::Sge => Op::Cmpge,
        IntCond::Ult => Op::Cmpltu,
        IntCond::Ule => Op::Cmpleu,
        IntCond::Ugt => Op::Cmpgtu,
        IntCond::Uge => Op::Cmpgeu,
    }
}

impl Selector<'_> {
    /// A value of at most 32 bits, extended to a word.
    pub(super) fn extended(&mut self, value: Value, signed: bool) -> Word {
        let word = self.word(value);
        match self.ir.ty(value) {
            Type::Pred => word,
            ty => self.out.extend(word, ty.bits(), signed),
        }
    }

    /// Whether the users of a narrow value want it extended and, if so, with its sign.
    pub(super) fn wanted_extension(&self, value: Value) -> Option<bool> {
        matches!(self.ir.ty(value), Type::I8 | Type::I16)
            .then(|| self.extension_by_users(value, EXTENSION_SEARCH_DEPTH))
            .flatten()
    }

    fn extension_by_users(&self, value: Value, depth: u32) -> Option<bool> {
        use ir::Op::*;
        self.uses.of(value).iter().take(8).find_map(|&user| match self.ir[user].op {
            SExt | AShr | SMin | SMax => Some(true),
            ZExt | LShr | UMin | UMax => Some(false),
            ICmp(cond) if !cond.is_equality() => Some(cond.is_signed()),
            Phi | Psi | Select if depth > 0 => self.extension_by_users(user, depth - 1),
            _ => None,
        })
    }

    /// The values that `merge` chooses among. Constants are extended as its users will want.
    pub(super) fn choices<const N: usize>(&mut self, merge: Value, values: [Value; N]) -> [Pair; N] {
        values.map(|value| match (self.ir.as_const(value), self.wanted_extension(merge)) {
            (Some(_), Some(signed)) => self.extended(value, signed).into(),
            _ => self.pair(value),
        })
    }

    pub(super) fn extension(&mut self, value: Value) -> Pair {
        let inst = &self.ir[value];
        let signed = inst.op == ir::Op::SExt;
        let low = self.extended(inst.args[0], signed);
        match (inst.ty, signed) {
            (Type::I64, true) => Pair { low, high: self.out.apply_constant(Op::Shr, low, 31) },
            _ => low.into(),
        }
    }

    pub(super) fn compare(&mut self, cond: IntCond, a: Value, b: Value) -> Word {
        let ty = self.ir.ty(a);
        if ty == Type::I64 {
            let (a, b) = (self.pair(a), self.pair(b));
            return self.compare_wide(cond, a, b);
        }
        // Either extension will do for equality, so take the one that is there.
        let first = self.word(a);
        let signed =
            cond.is_signed() || (cond.is_equality() && self.out.bits(first).is_extended(ty.bits(), true));
        let (a, b) = (self.extended(a, signed), self.extended(b, signed));
        self.out.apply(comparison(cond), a, b)
    }

    pub(super) fn scalar(&mut self, value: Value) -> Word {
        use ir::Op::*;
        let inst = &self.ir[value];
        let &[a, b] = &inst.args[..] else { return self.scalar_unary(value) };
        let signed = matches!(inst.op, SMin | SMax | AShr | SMulHigh | SDiv | SRem);
        let (x, y) = match inst.op {
            Add | PtrAdd | Sub | Mul | And | Or | Xor | Shl => (self.word(a), self.word(b)),
            // A count that is not poison fits the eight bits that a shift reads.
            LShr | AShr | RotateLeft | RotateRight => (self.extended(a, signed), self.word(b)),
            _ => (self.extended(a, signed), self.extended(b, signed)),
        };
        let op = match inst.op {
            Add | PtrAdd => Op::Add,
            Sub => return self.out.subtract(x, y),
            Mul => Op::Mul32,
            And => Op::And,
            Or => Op::Or,
            Xor if inst.ty == Type::Pred && y == Word::Const(1) => return self.out.negation(x),
            Xor if inst.ty == Type::Pred => Op::Cmpne,
            Xor => Op::Xor,
            SMin => Op::Min,
            SMax => Op::Max,
            UMin => Op::Minu,
            UMax => Op::Maxu,
            Shl => Op::Shl,
            LShr => Op::Shru,
            AShr => Op::Shr,
            SMulHigh | UMulHigh if inst.ty != Type::I32 => {
                let product = self.out.apply(Op::Mul32, x, y);
                return self.out.apply_constant(Op::Shr, product, inst.ty.bits() as i32);
            }
            SMulHigh => Op::Mul64h,
            UMulHigh => Op::Mul64hu,
            RotateLeft | RotateRight => {
                return self.rotate(x, y, inst.ty.bits() as i32, inst.op == RotateLeft);
            }
            SDiv => return self.word_routine("__divsi3", &[x, y]),
            UDiv => return self.word_routine("__udivsi3", &[x, y]),
            SRem => return self.word_routine("__modsi3", &[x, y]),
            URem => return self.word_routine("__umodsi3", &[x, y]),
            other => unreachable!("{other:?} is not a binary operation on integers"),
        };
        self.out.apply(op, x, y)
    }

    fn scalar_unary(&mut self, value: Value) -> Word {
        let inst = &self.ir[value];
        let a = self.word(inst.args[0]);
        match inst.op {
            ir::Op::Neg => self.out.subtract(Word::ZERO, a),
            ir::Op::Not if inst.ty == Type::Pred => self.out.negation(a),
            ir::Op::Not => self.out.apply_constant(Op::Xor, a, -1),
            ir::Op::Clz => self.out.unary(Op::Clz, a),
            ir::Op::Ctz => self.trailing_zeros(a),
            ir::Op::Popcount => self.population(a),
            ir::Op::ByteSwap => {
                let swapped = self.out.unary(Op::Bswap, a);
                self.out.apply_constant(Op::Shru, swapped, 32 - inst.ty.bits() as i32)
            }
            other => unreachable!("{other:?} is not a unary operation on integers"),
        }
    }

    /// Rotates the low `width` bits of `word`, above which it is zero.
    fn rotate(&mut self, word: Word, count: Word, width: i32, left: bool) -> Word {
        let count = self.out.apply_constant(Op::And, count, width - 1);
        let rest = self.out.subtract(Word::Const(width), count);
        let (up, down) = if left { (count, rest) } else { (rest, count) };
        let (upper, lower) = (self.out.apply(Op::Shl, word, up), self.out.apply(Op::Shru, word, down));
        self.out.apply(Op::Or, upper, lower)
    }

    /// Counts the ones that borrowing leaves below the lowest set bit. Gives 32 for zero.
    pub(super) fn trailing_zeros(&mut self, word: Word) -> Word {
        let borrowed = self.out.apply_constant(Op::Add, word, -1);
        let below = self.out.apply(Op::Andc, word, borrowed);
        let above = self.out.unary(Op::Clz, below);
        self.out.subtract(Word::Const(32), above)
    }

    /// Sums the bits in fields of two, four and eight, and then the bytes by a product.
    pub(super) fn population(&mut self, word: Word) -> Word {
        let out = &mut self.out;
        let mut sums = word;
        for (width, mask) in [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f)] {
            let shifted = out.apply_constant(Op::Shru, sums, width);
            let [lower, upper] = [sums, shifted].map(|fields| out.apply_constant(Op::And, fields, mask));
            sums = out.apply(Op::Add, lower, upper);
        }
        let total = out.apply_constant(Op::Mul32, sums, 0x0101_0101);
        out.apply_constant(Op::Shru, total, 24)
    }
}
