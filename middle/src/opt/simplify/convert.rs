//! Rules for changes of width and of type.

use super::Expr::*;
use super::{Goal, NSW, NUW, Simplifier};
use crate::ir::Op::*;
use crate::ir::{Inst, IntCond, Op, Type, Value};

impl Simplifier<'_> {
    pub(super) fn resize(&mut self, op: Op, ty: Type, a: Value) -> Option<Value> {
        match (op, self.view(a)) {
            (_, Choice(test, x, y)) if self.is_const(x) && self.is_const(y) => {
                let (x, y) = (self.convert(op, ty, x), self.convert(op, ty, y));
                Some(self.choose(test, x, y))
            }
            (Trunc, Choice(test, x, y)) if let Some(clamped) = self.clamp(ty, test, x, y) => Some(clamped),
            (Trunc, _) => self.truncate(ty, a),
            _ => self.extend(op, ty, a),
        }
    }

    fn extend(&mut self, op: Op, ty: Type, a: Value) -> Option<Value> {
        let from = self.f.ty(a);
        Some(match (op, self.view(a)) {
            (_, Unary(ZExt, x)) => self.convert(ZExt, ty, x),
            (ZExt, Imm(ICmp(IntCond::Ne), x, 0)) if self.bounds(x).bits <= 1 => self.fit(ZExt, ty, x),
            (SExt, Unary(SExt, x)) => self.convert(SExt, ty, x),
            (ZExt, Unary(Trunc, x)) if self.bounds(x).bits & !from.mask() == 0 => self.fit(ZExt, ty, x),
            (SExt, Unary(Trunc, x)) if self.bounds(x).fits_signed(from) => self.fit(SExt, ty, x),
            // An index `i + c`: with the constant outside, it ends in a displacement.
            (_, Imm(Add, x, addend))
                if ty == self.f.pointer && from == Type::I32 && self.is_exact_sum(op, a, x, addend) =>
            {
                let wide = self.convert(op, ty, x);
                self.flagged_imm(Add, NSW, wide, addend)
            }
            // Likewise its factor ends in a scale.
            (SExt, Imm(Shl, x, count @ 1..=3))
                if self.goal == Goal::Machine
                    && ty == self.f.pointer
                    && self.promises(a, NSW)
                    && self.is_single_use(a) =>
            {
                let wide = self.convert(SExt, ty, x);
                self.flagged_imm(Shl, NSW, wide, count)
            }
            (SExt, _) if self.prefers_zero_extension(a) && self.bounds(a).is_non_negative() => {
                self.convert(ZExt, ty, a)
            }
            _ => return None,
        })
    }

    /// Zero extension is free on x86-64, but until the end an index that may turn out to be an induction
    /// variable keeps the sign extension that its promise not to wrap goes with.
    fn prefers_zero_extension(&self, value: Value) -> bool {
        self.goal == Goal::Machine || !matches!(self.f[value].op, Phi | Add | Sub | Mul | Shl)
    }

    /// Whether extending `sum`, which is `x + addend`, gives the sum of the extensions.
    fn is_exact_sum(&self, extension: Op, sum: Value, x: Value, addend: i64) -> bool {
        let (ty, bounds) = (self.f.ty(x), self.bounds(x));
        // Were the sum needed anyway, a second, wide one would only cost a register.
        let pays = self.is_single_use(sum) || self.f[x].op == Phi && self.goal == Goal::Canonical;
        pays && match extension {
            SExt => {
                self.promises(sum, NSW)
                    || (ty.signed_min() <= bounds.min + addend && bounds.max + addend <= ty.signed_max())
            }
            _ => (addend >= 0 && self.promises(sum, NUW)) || (bounds.min >= 0 && bounds.min + addend >= 0),
        }
    }

    /// Truncates or extends, as the widths require.
    fn fit(&mut self, extension: Op, ty: Type, value: Value) -> Value {
        self.convert(if self.f.ty(value).bits() > ty.bits() { Trunc } else { extension }, ty, value)
    }

    fn truncate(&mut self, ty: Type, a: Value) -> Option<Value> {
        // The ST231 computes in words alone; x86-64 also in bytes and halves, in memory and in vectors.
        let narrows =
            self.is_single_use(a) && (ty == Type::I32 || self.context.machine.tuning.has_narrow_arithmetic);
        Some(match self.view(a) {
            Unary(Trunc, x) => self.convert(Trunc, ty, x),
            Unary(extension @ (ZExt | SExt), x) => self.fit(extension, ty, x),
            Unary(op @ (Neg | Not), x) if narrows && self.truncates_freely(ty, x, 0) => {
                let x = self.convert(Trunc, ty, x);
                self.unary(op, x)
            }
            _ if narrows && self.truncates_freely(ty, a, 0) && self.f[a].args.len() == 2 => {
                let (op, x, y) = (self.f[a].op, self.f[a].args[0], self.f[a].args[1]);
                let (x, y) = (self.convert(Trunc, ty, x), self.convert(Trunc, ty, y));
                self.binary(op, x, y)
            }
            _ => {
                let bare = self.demanded(a, ty.mask())?;
                self.convert(Trunc, ty, bare)
            }
        })
    }

    /// Whether computing `value` in the narrow type instead gets rid of an extension.
    fn truncates_freely(&self, ty: Type, value: Value, depth: u32) -> bool {
        let inner = |operand| depth < 3 && self.truncates_freely(ty, operand, depth + 1);
        match self.view(value) {
            Unary(ZExt | SExt, x) => self.f.ty(x).bits() <= ty.bits(),
            _ if !self.is_single_use(value) => false,
            Imm(Shl, x, count) => (0..ty.bits().into()).contains(&count) && inner(x),
            Imm(Add | Mul | And | Or | Xor, x, _) => inner(x),
            Binary(Add | Sub | Mul | And | Or | Xor, x, y) => inner(x) || inner(y),
            _ => false,
        }
    }

    pub(super) fn bitcast(&mut self, ty: Type, a: Value) -> Option<Value> {
        match self.view(a) {
            _ if self.f.ty(a) == ty => Some(a),
            Unary(Bitcast, x) => Some(self.convert(Bitcast, ty, x)),
            _ => None,
        }
    }

    pub(super) fn slice(&mut self, ty: Type, first: u8, vector: Value) -> Option<Value> {
        let inst = &self.f[vector];
        match inst.op {
            Splat => Some(self.build(Inst::new(Splat, ty, &inst.args))),
            Concat if self.f.ty(inst.args[0]) == ty => Some(inst.args[usize::from(first > 0)]),
            _ => None,
        }
    }

    pub(super) fn extract(&mut self, lane: u8, vector: Value) -> Option<Value> {
        let inst = &self.f[vector];
        match inst.op {
            Splat => Some(inst.args[0]),
            InsertLane(written) if written == lane => Some(inst.args[1]),
            InsertLane(_) => Some(self.build(Inst::new(ExtractLane(lane), inst.ty.lane(), &inst.args[..1]))),
            _ => None,
        }
    }
}
