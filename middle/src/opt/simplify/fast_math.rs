//! Rules for floating point that hold only under the parts of `-ffast-math`, which each instruction carries as flags.

use super::Expr::*;
use super::Simplifier;
use crate::ir::Op::*;
use crate::ir::{InstFlags, Op, Type, Value};

const UNSIGNED: InstFlags = InstFlags::NO_SIGNED_ZERO.union(InstFlags::NO_TRAP);
const FINITE: InstFlags = InstFlags::FINITE.union(UNSIGNED);
const REGROUPS: InstFlags = InstFlags::REASSOCIATE.union(UNSIGNED);
const INVERTS: InstFlags = InstFlags::RECIPROCAL.union(InstFlags::NO_TRAP);

impl Simplifier<'_> {
    pub(super) fn fast_binary(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        let ty = Some(self.f.ty(a)).filter(|&ty| ty != Type::F80 && flags.contains(InstFlags::NO_TRAP))?;
        let is_normal =
            |number: f64| if ty == Type::F32 { (number as f32).is_normal() } else { number.is_normal() };
        Some(match (op, self.as_number(b)) {
            (FAdd | FSub, Some(0.0)) if flags.contains(UNSIGNED) => a,
            (FMul, Some(0.0)) if flags.contains(FINITE) => b,
            (FSub, _) if a == b && flags.contains(FINITE) => self.f.real(ty, 0.0),
            (FSub, _) if self.as_number(a) == Some(0.0) && flags.contains(UNSIGNED) => self.unary(FNeg, b),
            (FDiv, Some(divisor)) if flags.contains(INVERTS) && is_normal(divisor.recip()) => {
                let reciprocal = self.f.real(ty, divisor.recip());
                self.flagged(FMul, flags, a, reciprocal)
            }
            (FSub, Some(number)) if flags.contains(REGROUPS) => {
                let negated = self.f.real(ty, -number);
                self.flagged(FAdd, flags, a, negated)
            }
            _ if flags.contains(REGROUPS) => return self.regroup(op, flags, a, b),
            _ => return None,
        })
    }

    /// The operands of a value that is this operation, may be regrouped, and has no other use.
    fn regroupable(&self, op: Op, value: Value) -> Option<(Value, Value)> {
        let inst = &self.f[value];
        (inst.op == op && inst.flags.contains(REGROUPS) && self.is_single_use(value))
            .then(|| (inst.args[0], inst.args[1]))
    }

    fn regroup(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        // `(x op y) outer z`, or the other way round.
        let pair = |this: &mut Self, inner: Op, [x, y]: [Value; 2], outer: Op, z: Value, is_left: bool| {
            let both = this.flagged(inner, flags, x, y);
            Some(if is_left {
                this.flagged(outer, flags, both, z)
            } else {
                this.flagged(outer, flags, z, both)
            })
        };
        let is_running = |value: Value| self.f[value].is_phi();
        match (op, self.regroupable(op, a)) {
            (FAdd | FMul, Some((x, y))) if self.is_const(y) && self.is_const(b) => {
                return pair(self, op, [y, b], op, x, false);
            }
            // A value that goes round a loop joins last, so that the next iteration waits for one operation.
            (FAdd | FMul, Some((x, y)))
                if is_running(x) != is_running(y) && !is_running(b) && !self.is_const(b) =>
            {
                let (running, other) = if is_running(x) { (x, y) } else { (y, x) };
                return pair(self, op, [other, b], op, running, false);
            }
            (FDiv, Some((x, y))) if flags.contains(INVERTS) => {
                return pair(self, FMul, [y, b], FDiv, x, false);
            }
            _ => {}
        }
        match (op, self.view(a), self.regroupable(FMul, a).zip(self.regroupable(FMul, b))) {
            (FSub, Binary(FAdd, x, y), _) if flags.contains(FINITE) && [x, y].contains(&b) => {
                Some(if x == b { y } else { x })
            }
            (FAdd, Binary(FSub, x, y), _) if flags.contains(FINITE) && y == b => Some(x),
            (FAdd | FSub, _, Some(((w, x), (y, z)))) => {
                let factorings = [(w, x, y, z), (w, x, z, y), (x, w, y, z), (x, w, z, y)];
                let (common, left, _, right) = factorings.into_iter().find(|it| it.0 == it.2)?;
                pair(self, op, [left, right], FMul, common, true)
            }
            _ => None,
        }
    }
}
