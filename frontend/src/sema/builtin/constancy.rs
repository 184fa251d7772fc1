//! `__builtin_constant_p`. What is no constant yet may become one by inlining, so the optimiser is asked about any
//! number that can be computed where the program does not ask for it.

use super::Invocation;
use crate::consteval;
use crate::sema::*;
use crate::tree::{BinaryOp, Builtin, ExprFlags, LogicalOp};

impl Invocation<'_, '_> {
    pub(super) fn constancy(&mut self, operand: ExprId, span: Span) -> ExprId {
        let value = self.typer.value(operand);
        let is_real = self.types().is_real(self.ty(value));
        let is_constant = self.is_constant(value)
            || self.literal_bytes(value).is_some()
            || (is_real && consteval::evaluate(&self.unit, value).is_some())
            || self.is_settled(value);
        if !is_constant && self.options.optimize && is_real && self.is_harmless(value) {
            let ty = if self.types().is_integer(self.ty(value)) { Type::LONG } else { Type::DOUBLE };
            let value = self.typer.convert(value, ty);
            return self.typer.add_builtin(Builtin::IsConstant, &[value], Type::INT, span);
        }
        self.typer.integer(is_constant.into(), Type::INT, span)
    }

    /// Whether the parts that are not constant do not matter, as in `n && 0`.
    fn is_settled(&self, value: ExprId) -> bool {
        !self.is(value, ExprFlags::EFFECTS)
            && match self.kind(value) {
                ExprKind::Conditional { condition, then, otherwise } => self
                    .settled_truth(condition)
                    .is_some_and(|truth| self.is_constant(if truth { then } else { otherwise })),
                _ => self.settled_truth(value).is_some(),
            }
    }

    fn settled_truth(&self, value: ExprId) -> Option<bool> {
        match self.kind(value) {
            ExprKind::Integer(bits) => Some(bits.signed() != 0),
            ExprKind::Logical(op, a, b) => {
                let decisive = Some(op == LogicalOp::Or);
                decisive.filter(|_| self.settled_truth(b) == decisive || self.settled_truth(a) == decisive)
            }
            _ => None,
        }
    }

    /// Whether computing it can neither trap nor promise the optimiser anything.
    fn is_harmless(&self, value: ExprId) -> bool {
        use Builtin::*;
        let all_are = |operands: &[ExprId]| operands.iter().all(|&it| self.is_harmless(it));
        let is_integer = self.types().is_integer(self.ty(value));
        !self.is(value, ExprFlags::EFFECTS)
            && match self.kind(value) {
                ExprKind::Integer(_) | ExprKind::Float(_) | ExprKind::Builtin(IsConstant, _) => true,
                ExprKind::Load(place) => self.is_local(place),
                ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, a, divisor) => {
                    self.unit.integer_value(divisor).is_some_and(|it| it > 0) && all_are(&[a])
                }
                ExprKind::Cast(_, a) | ExprKind::Unary(_, a) => all_are(&[a]),
                ExprKind::Binary(_, a, b) | ExprKind::Compare(_, a, b) | ExprKind::Logical(_, a, b) => {
                    is_integer && all_are(&[a, b])
                }
                ExprKind::Conditional { condition, then, otherwise } => {
                    all_are(&[condition, then, otherwise])
                }
                ExprKind::Builtin(
                    Expect | ObjectSize(_) | LeadingZeros | TrailingZeros | PopCount | ByteSwap,
                    arguments,
                ) => all_are(self.unit.expr_list(arguments)),
                _ => false,
            }
    }

    fn is_local(&self, place: ExprId) -> bool {
        match self.kind(place) {
            ExprKind::Symbol(id) => self.unit.symbols[id].storage == Storage::Automatic,
            ExprKind::Member { base, .. } => self.is_local(base),
            _ => false,
        }
    }
}
