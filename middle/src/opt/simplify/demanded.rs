//! Dropping the work that only affects bits which nobody reads.

use super::Expr::*;
use super::Simplifier;
use crate::ir::Op::*;
use crate::ir::{Type, Value};

const MAX_DEPTH: u32 = 3;

impl Simplifier<'_> {
    /// A simpler value that agrees with `value` on the bits of `mask`.
    pub(super) fn demanded(&mut self, value: Value, mask: u64) -> Option<Value> {
        self.demanded_at(value, mask, 0)
    }

    fn demanded_at(&mut self, value: Value, mask: u64, depth: u32) -> Option<Value> {
        let ty = self.f.ty(value);
        // Carries move up, so arithmetic reads every bit up to the highest demanded one.
        let and_below = u64::MAX.unbounded_shr(mask.leading_zeros());
        let is_silent = |part: Value| self.bounds(part).bits & mask == 0;
        let bare = match self.view(value) {
            _ if ty == Type::Pred => return None,
            Imm(And, x, kept) if mask & !(kept as u64) == 0 => x,
            Imm(Or | Xor, x, touched) if mask & touched as u64 == 0 => x,
            Imm(Add, x, addend) if and_below & addend as u64 == 0 => x,
            Binary(Or | Xor, x, y) if is_silent(y) => x,
            Binary(Or | Xor, x, y) if is_silent(x) => y,
            Unary(ZExt | SExt, x) if mask & !self.f.ty(x).mask() == 0 => match self.view(x) {
                Unary(Trunc, wide) if self.f.ty(wide) == ty => wide,
                _ if self.f[value].op == SExt && self.is_single_use(value) => self.convert(ZExt, ty, x),
                _ => return None,
            },
            _ if depth == MAX_DEPTH || !self.is_single_use(value) => return None,
            Imm(AShr, x, count @ 1..64) if mask & !(ty.mask() >> count) == 0 => self.imm(LShr, x, count),
            Imm(op, x, constant) => {
                let needed = match (op, constant) {
                    (And, _) => mask & constant as u64,
                    (Or | Xor, _) => mask,
                    (Add | Mul, _) => and_below,
                    (Shl, 0..64) => mask >> constant,
                    (LShr, 0..64) => (mask << constant) & ty.mask(),
                    _ => return None,
                };
                let x = self.demanded_at(x, needed, depth + 1)?;
                self.imm(op, x, constant)
            }
            Binary(op @ (And | Or | Xor | Add | Sub | Mul), x, y) => {
                let needed = if matches!(op, And | Or | Xor) { mask } else { and_below };
                match (self.demanded_at(x, needed, depth + 1), self.demanded_at(y, needed, depth + 1)) {
                    (None, None) => return None,
                    (left, right) => self.binary(op, left.unwrap_or(x), right.unwrap_or(y)),
                }
            }
            _ => return None,
        };
        (bare != value).then_some(bare)
    }
}
