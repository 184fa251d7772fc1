//! Conditions, which become branches and predicates without ever being 0 or 1 in between.
//!
//! `__builtin_expect` turns into the odds of the branches that test its operand, whatever negations, casts
//! and comparisons with zero the macros around it have put in the way.

use psicc_middle::ir::{Block, IntCond, Odds, Op, Sanitizers, Switches, Value};

use super::function::Lowering;
use super::value::Rvalue;
use crate::consteval;
use crate::tree::{BinaryOp, Builtin, Cast, CompareOp, ExprFlags, ExprId, ExprKind, LogicalOp, UnaryOp};
use crate::types::Type;

/// A condition without the wrappers that at most invert it.
struct Test {
    expr: ExprId,
    inverted: bool,
    /// That `expr` is true.
    odds: Odds,
}

impl Lowering<'_, '_> {
    fn test(&self, expr: ExprId, odds: Odds) -> Test {
        let mut test = Test { expr, inverted: false, odds };
        loop {
            let (inner, inverts) = match self.unit.exprs[test.expr].kind {
                ExprKind::Unary(UnaryOp::Not, operand) => (operand, true),
                ExprKind::Cast(Cast::ToBool, operand) => (operand, false),
                ExprKind::Cast(Cast::Integer, operand) if self.keeps_truth(operand, test.expr) => {
                    (operand, false)
                }
                ExprKind::Compare(op @ (CompareOp::Equal | CompareOp::NotEqual), left, right)
                    if self.unit.integer_value(right) == Some(0) =>
                {
                    (left, op == CompareOp::Equal)
                }
                ExprKind::Builtin(Builtin::Expect, arguments) => {
                    let arguments = self.unit.expr_list(arguments);
                    let Some(expected) = self.unit.integer_value(arguments[1]) else { return test };
                    test.odds = if expected != 0 { Odds::LIKELY } else { Odds::UNLIKELY };
                    (arguments[0], false)
                }
                _ => return test,
            };
            let odds = if inverts { test.odds.inverted() } else { test.odds };
            test = Test { expr: inner, inverted: test.inverted != inverts, odds };
        }
    }

    /// Whether the integer conversion `cast` of `operand` gives zero only for zero.
    fn keeps_truth(&self, operand: ExprId, cast: ExprId) -> bool {
        let bits = |expr| self.types.precision(self.unit.type_of(expr)).map(|(bits, _)| bits);
        bits(cast) >= bits(operand) || self.is_zero_or_one(operand)
    }

    fn is_zero_or_one(&self, mut expr: ExprId) -> bool {
        // A few steps see through any macro, and keep a long chain of casts linear.
        for _ in 0..4 {
            expr = match self.unit.exprs[expr].kind {
                ExprKind::Cast(Cast::Integer, operand) => operand,
                ExprKind::Builtin(Builtin::Expect, arguments) => self.unit.expr_list(arguments)[0],
                ExprKind::Cast(Cast::ToBool, _)
                | ExprKind::Unary(UnaryOp::Not, _)
                | ExprKind::Compare(..)
                | ExprKind::Logical(..) => return true,
                _ => break,
            };
        }
        false
    }

    /// Whether a condition is best tested by branches: it is `&&` or `||`, or has known odds.
    pub(super) fn has_branches(&self, condition: ExprId) -> bool {
        let test = self.test(condition, Odds::UNKNOWN);
        test.odds != Odds::UNKNOWN || matches!(self.unit.exprs[test.expr].kind, ExprKind::Logical(..))
    }

    /// The value of an integer expression that may have effects, but whose form shows what it comes to.
    /// Programs count on such a condition to drop the code that it rules out, even without optimisation.
    pub(super) fn constant_after_effects(&self, expr: ExprId) -> Option<i128> {
        let is_zero = |operand| self.unit.integer_value(operand) == Some(0);
        match self.unit.exprs[expr].kind {
            ExprKind::Integer(bits) => Some(bits.signed()),
            ExprKind::Binary(BinaryOp::And | BinaryOp::Multiply, a, b) if is_zero(a) || is_zero(b) => Some(0),
            ExprKind::Comma(_, last) | ExprKind::Statements { result: Some(last), .. } => {
                self.unit.integer_value(last)
            }
            _ => None,
        }
    }

    fn known_truth(&self, expr: ExprId) -> Option<bool> {
        let is_set = |operand| self.unit.integer_value(operand).is_some_and(|value| value != 0);
        match self.unit.exprs[expr].kind {
            ExprKind::Binary(BinaryOp::Or, a, b) if is_set(a) || is_set(b) => Some(true),
            ExprKind::AddressOf(_)
                if self.settings.attributes.switches.allows(Switches::DELETE_NULL_POINTER_CHECKS) =>
            {
                consteval::truth(self.unit, expr)
            }
            ExprKind::Compare(op @ (CompareOp::Less | CompareOp::GreaterEqual), a, b)
                if self.unit.integer_value(b) == Some(0) && !self.types.is_signed(self.unit.type_of(a)) =>
            {
                Some(op == CompareOp::GreaterEqual)
            }
            _ => self.constant_after_effects(expr).map(|value| value != 0),
        }
    }

    /// Ends the current block. The caller chooses the next.
    pub(super) fn branch_on(&mut self, condition: ExprId, odds: Odds, if_true: Block, if_false: Block) {
        let Test { expr, inverted, odds } = self.test(condition, odds);
        let (if_true, if_false) = if inverted { (if_false, if_true) } else { (if_true, if_false) };
        match self.unit.exprs[expr].kind {
            _ if let Some(truth) = self.known_truth(expr) => {
                self.discard(expr);
                self.ir.leave_for(if truth { if_true } else { if_false })
            }
            ExprKind::Logical(op, left, right) => {
                // Only an outcome that needs both operands says anything about the first.
                let second = self.ir.new_block();
                let (on_true, on_false, telling) = match op {
                    LogicalOp::And => (second, if_false, Odds::LIKELY),
                    LogicalOp::Or => (if_true, second, Odds::UNLIKELY),
                };
                self.branch_on(left, if odds == telling { odds } else { Odds::UNKNOWN }, on_true, on_false);
                self.ir.block = second;
                self.begin_expression(right);
                self.begin_tests(expr);
                self.branch_on(right, odds, if_true, if_false);
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.branch_on(second, odds, if_true, if_false);
            }
            _ => {
                let position = self.lines.test_position;
                let predicate = self.bare_predicate(expr, false);
                self.cover(position);
                self.ir.branch(predicate, odds, if_true, if_false);
            }
        }
    }

    pub(super) fn predicate(&mut self, condition: ExprId) -> Value {
        let test = self.test(condition, Odds::UNKNOWN);
        self.bare_predicate(test.expr, test.inverted)
    }

    fn bare_predicate(&mut self, expr: ExprId, inverted: bool) -> Value {
        if let ExprKind::Compare(op, left, right) = self.unit.exprs[expr].kind {
            let (a, b) = (self.value(left), self.value(right));
            if !op.is_equality() {
                self.check_pair(Sanitizers::POINTER_COMPARE, left, [a, b]);
            }
            let is_quiet = self.unit.exprs[expr].flags.contains(ExprFlags::QUIET);
            let compare = if is_quiet { Self::compare_quietly } else { Self::compare };
            let predicate = compare(self, op, self.unit.type_of(left), a, b);
            return if inverted { self.invert(predicate) } else { predicate };
        }
        let value = match self.value(expr) {
            Rvalue::Pair(low, high) => self.ir.binary(Op::Or, low, high),
            value => value.scalar(),
        };
        self.ir.icmp_imm(if inverted { IntCond::Eq } else { IntCond::Ne }, value, 0)
    }

    /// Negates a predicate that nothing uses yet.
    fn invert(&mut self, predicate: Value) -> Value {
        match &mut self.ir.func[predicate].op {
            Op::ICmp(cond) => *cond = cond.negated(),
            Op::FCmp(cond) => *cond = cond.negated(),
            _ => return self.ir.unary(Op::Not, predicate),
        }
        predicate
    }

    /// `&&` or `||` as 0 or 1.
    pub(super) fn logical_value(&mut self, op: LogicalOp, left: ExprId, right: ExprId, ty: Type) -> Rvalue {
        let mut join = self.open_join(ty);
        let mut last = (op, left, right);
        // Nested operators on the right share the join, where the optimiser can see all their tests.
        let right = loop {
            let (op, left, right) = last;
            let (decided, open) = (self.ir.new_block(), self.ir.new_block());
            match op {
                LogicalOp::And => self.branch_on(left, Odds::UNKNOWN, open, decided),
                LogicalOp::Or => self.branch_on(left, Odds::UNKNOWN, decided, open),
            }
            self.ir.block = decided;
            let value = self.constant(ty, (op == LogicalOp::Or).into());
            self.arrive(&mut join, value);
            self.ir.block = open;
            let test = self.test(right, Odds::UNKNOWN);
            match self.unit.exprs[test.expr].kind {
                ExprKind::Logical(op, left, right) if !test.inverted => last = (op, left, right),
                _ => break right,
            }
        };
        let predicate = self.predicate(right);
        let value = self.truth_value(predicate, ty);
        self.arrive(&mut join, value);
        self.close_join(join)
    }
}
