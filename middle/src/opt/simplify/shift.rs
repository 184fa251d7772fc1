//! Rules for shifts and rotations.

use super::Expr::*;
use super::{EXACT, Goal, NSW, NUW, Simplifier};
use crate::ir::Op::*;
use crate::ir::{InstFlags, Op, Type, Value};

impl Simplifier<'_> {
    pub(super) fn shift(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        let width = i64::from(ty.bits());
        let rotates = matches!(op, RotateLeft | RotateRight);
        Some(match (self.view(a), self.view(b)) {
            (Number(0), _) | (_, Number(0)) => a,
            (_, Number(count)) if op == RotateRight || (rotates && !(0..width).contains(&count)) => self.imm(
                RotateLeft,
                a,
                if op == RotateRight { count.wrapping_neg() } else { count } & (width - 1),
            ),
            _ if rotates => {
                let count = self.demanded(b, width as u64 - 1)?;
                self.binary(op, a, count)
            }
            _ if op == AShr && self.bounds(a).is_non_negative() => self.flagged(LShr, flags, a, b),
            (_, Number(count)) if (1..width).contains(&count) => match op {
                Shl => self.shift_left(flags, a, count)?,
                _ => self.shift_right(op, flags, a, count)?,
            },
            _ => return None,
        })
    }

    fn shift_left(&mut self, flags: InstFlags, a: Value, count: i64) -> Option<Value> {
        let ty = self.f.ty(a);
        let width = i64::from(ty.bits());
        Some(match self.view(a) {
            Imm(Shl, x, first @ 0..64) if first + count < width => {
                self.flagged_imm(Shl, flags & self.f[a].flags, x, first + count)
            }
            Imm(LShr | AShr, x, first) if first == count && self.promises(a, EXACT) => x,
            Imm(LShr | AShr, x, first) if first == count && self.is_single_use(a) => {
                self.imm(And, x, -1 << count)
            }
            _ if count > 3
                && let Some(scaled) = self.scaled_field(a, count) =>
            {
                scaled
            }
            Imm(Mul, ..) if self.is_single_use(a) && count < width - 1 => {
                self.flagged_imm(Mul, flags, a, 1 << count)
            }
            // An index shared by several accesses is split too: each then adds its own displacement for free.
            Imm(Add, x, addend) if self.distributes(a, flags) || ty == self.f.pointer && count <= 3 => {
                let scaled = self.imm(Shl, x, count);
                self.imm(Add, scaled, addend << count)
            }
            _ => {
                let bare = self.demanded(a, ty.mask() >> count)?;
                self.imm(Shl, bare, count)
            }
        })
    }

    /// A field of a word that is an index into an array of large elements is masked where it is to stand.
    fn scaled_field(&mut self, index: Value, count: i64) -> Option<Value> {
        let field = if let Unary(ZExt, narrow) = self.view(index) { narrow } else { index };
        let Imm(And, shifted, mask @ 0..=0xffff) = self.view(field) else { return None };
        let Imm(LShr, word, first) = self.view(shifted) else { return None };
        let is_alone = [index, field, shifted].iter().all(|&value| self.is_single_use(value));
        if !is_alone
            || first < count
            || count > 14
            || self.f.ty(word) < Type::I32
            || self.goal != Goal::Machine
        {
            return None;
        }
        let moved = self.imm(LShr, word, first - count);
        let scaled = self.imm(And, moved, mask << count);
        Some(self.convert(ZExt, self.f.ty(index), scaled))
    }

    fn shift_right(&mut self, op: Op, flags: InstFlags, a: Value, count: i64) -> Option<Value> {
        let ty = self.f.ty(a);
        let width = i64::from(ty.bits());
        let narrow = Type::int_of_bytes((width - count) as u64 / 8).filter(|_| count % 8 == 0);
        Some(match (op, self.view(a)) {
            (LShr, Imm(LShr, x, first @ 0..64)) if first + count < width => self.imm(LShr, x, first + count),
            (AShr, Imm(AShr, x, first @ 0..64)) => self.imm(AShr, x, (first + count).min(width - 1)),
            (LShr, Imm(AShr, x, _)) if count == width - 1 => self.imm(LShr, x, count),
            (_, Imm(Shl, x, first))
                if first == count && self.promises(a, if op == AShr { NSW } else { NUW }) =>
            {
                x
            }
            (LShr, Imm(Shl, x, first)) if first == count => self.imm(And, x, (ty.mask() >> count) as i64),
            (AShr, Imm(Shl, x, first)) if first == count && narrow.is_some() => {
                let low = self.convert(Trunc, narrow?, x);
                self.convert(SExt, ty, low)
            }
            (LShr, Imm(And, x, mask)) if self.is_single_use(a) => {
                let moved = self.imm(LShr, x, count);
                self.imm(And, moved, (ty.unsigned(mask) >> count) as i64)
            }
            (LShr, _) if let Some(shifted) = self.shift_past_constant(a, count) => shifted,
            _ => {
                let bare = self.demanded(a, ty.mask() & (u64::MAX << count))?;
                self.flagged_imm(op, flags - EXACT, bare, count)
            }
        })
    }

    /// `(x ^ c) >> n` as `(x >> n) ^ (c >> n)`, if `x` has other uses, which may shift it too.
    fn shift_past_constant(&mut self, a: Value, count: i64) -> Option<Value> {
        let inner = if let Unary(ZExt, narrow) = self.view(a) { narrow } else { a };
        let Imm(op @ (Xor | Or), x, constant) = self.view(inner) else { return None };
        if !self.is_single_use(a)
            || !self.is_single_use(inner)
            || self.is_single_use(x)
            || !self.f.ty(x).is_int()
        {
            return None;
        }
        let wide = self.convert(ZExt, self.f.ty(a), x);
        let moved = self.imm(LShr, wide, count);
        Some(self.imm(op, moved, (self.f.ty(x).unsigned(constant) >> count) as i64))
    }

    /// The rotation that `op` makes of two opposite shifts, if it does.
    pub(super) fn rotation(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let (left, right) = match (self.f[a].op, self.f[b].op) {
            (Shl, LShr) => (a, b),
            (LShr, Shl) => (b, a),
            _ => return None,
        };
        let (&[x, up], &[y, down]) = (&self.f[left].args[..], &self.f[right].args[..]) else { return None };
        let width = i64::from(self.f.ty(a).bits());
        // A byte swap spelled with shifts is easier to see while they are still shifts.
        let is_byte_move =
            self.f.as_const(up).is_some_and(|count| count % 8 == 0) && self.goal == Goal::Canonical;
        if x != y || op == And || is_byte_move || self.context.machine.tuning.has_shifted_add {
            return None;
        }
        if self.counts_add_up(op, width, up, down) {
            Some(self.binary(RotateLeft, x, up))
        } else {
            self.counts_add_up(op, width, down, up).then(|| self.binary(RotateRight, x, down))
        }
    }

    /// Whether `rest` is the width less `count`.
    fn counts_add_up(&self, op: Op, width: i64, count: Value, rest: Value) -> bool {
        let low_bits = |mut value: Value| loop {
            match self.view(value) {
                Unary(ZExt | SExt | Trunc, inner) if self.f.ty(inner).is_int() => value = inner,
                Imm(And, inner, mask) if mask & (width - 1) == width - 1 => value = inner,
                _ => return value,
            }
        };
        // Counts that are equal modulo the width may both be zero, and only `or` survives that.
        let may_both_be_zero = op != Or && !matches!(self.view(rest), Number(_));
        match (self.view(count), self.view(low_bits(rest))) {
            _ if may_both_be_zero => false,
            (Number(count), Number(rest)) => count > 0 && rest > 0 && count.wrapping_add(rest) == width,
            (_, Unary(Neg, other)) => low_bits(other) == low_bits(count),
            (_, Binary(Sub, from, other)) => {
                self.f.as_const(from) == Some(width) && low_bits(other) == low_bits(count)
            }
            _ => false,
        }
    }
}
