//! Rules for operations on vectors of integers.

use super::Simplifier;
use crate::ir::Op::*;
use crate::ir::{Inst, Type, Value};

impl Simplifier<'_> {
    /// The bits of a constant whose lanes are all the same.
    fn as_splat(&self, value: Value) -> Option<i64> {
        let (ty, first) = (self.f.ty(value), self.f.as_lane(value, 0)?);
        (1..ty.lanes())
            .all(|at| self.f.as_lane(value, at) == Some(first))
            .then(|| ty.lane().normalize(first as i64))
    }

    pub(super) fn vector(&mut self, value: Value) -> Option<Value> {
        let Inst { op, ty, ref args, .. } = self.f[value];
        let (a, source) = (*args.first().filter(|_| ty.lane().is_int())?, &self.f[args[0]]);
        let (right, b) = (args.get(1).and_then(|&b| self.as_splat(b)), args[args.len() - 1]);
        Some(match (op, right) {
            (Add | Sub | Or | Xor | Shl | LShr | AShr, Some(0)) | (Mul, Some(1)) | (And, Some(-1)) => a,
            (Mul | And, Some(0)) => b,
            (Add | Or | Xor, _) if self.as_splat(a) == Some(0) => b,
            (Mul, Some(factor))
                if ty.lane().bits() > 8
                    && let Some(log) = super::exact_log2(ty.lane(), factor) =>
            {
                let count = self.int(Type::I32, log);
                self.binary(Shl, a, count)
            }
            (Trunc, _)
                if matches!(source.op, Trunc | ZExt | SExt) && !self.f.ty(source.args[0]).is_mask() =>
            {
                let (inner, from) = (source.op, source.args[0]);
                self.convert(if self.f.ty(from).bits() > ty.bits() { Trunc } else { inner }, ty, from)
            }
            (ZExt | SExt, _) if source.op == op || source.op == ZExt => {
                self.convert(source.op, ty, source.args[0])
            }
            _ => return None,
        })
    }
}
