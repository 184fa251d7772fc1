//! Rules for `and`, `or`, `xor` and `not`, on integers and on predicates.

use super::Expr::*;
use super::Simplifier;
use crate::analysis::{Relation, Span};
use crate::ir::Op::*;
use crate::ir::{Inst, IntCond, Op, Type, Value, eval};

impl Simplifier<'_> {
    pub(super) fn bitwise(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let ty = self.f.ty(a);
        let ones = ty.normalize(-1);
        Some(match (op, self.view(a), self.view(b)) {
            (And, _, Number(0)) => b,
            // The first store to a bit-field of a new struct: taking the rest as zero makes it all constant.
            (And, _, Number(_)) if self.f[a].op == Undef => self.int(ty, 0),
            (Or, _, Number(_)) if self.f[a].op == Undef => b,
            (_, _, Number(0)) => a,
            (And, _, Number(mask)) if mask == ones => a,
            (Or, _, Number(mask)) if mask == ones => b,
            (Xor, _, Number(mask)) if mask == ones => self.unary(Not, a),
            (Xor, ..) if a == b => self.int(ty, 0),
            _ if a == b => a,
            (_, Imm(inner, x, first), Number(second)) if inner == op => {
                self.imm(op, x, eval::integer(op, ty, first, second)?)
            }
            (_, _, Number(constant)) => return self.bitwise_imm(op, a, constant),
            (_, Unary(Not, x), Unary(Not, y)) if self.is_single_use(a) && self.is_single_use(b) => {
                let dual = self.binary(
                    if op == And {
                        Or
                    } else if op == Or {
                        And
                    } else {
                        Xor
                    },
                    x,
                    y,
                );
                if op == Xor { dual } else { self.unary(Not, dual) }
            }
            (_, Unary(extend @ (ZExt | SExt), x), Unary(other, y))
                if extend == other
                    && self.f.ty(x) == self.f.ty(y)
                    && self.is_single_use(a)
                    && self.is_single_use(b) =>
            {
                let narrow = self.binary(op, x, y);
                self.convert(extend, ty, narrow)
            }
            (Or | Xor, Imm(And, x, first), Imm(And, y, second)) if x == y => {
                self.imm(And, x, eval::integer(op, ty, first, second)?)
            }
            _ if ty == Type::Pred => self.absorb(op, a, b).or_else(|| self.join_tests(op, a, b))?,
            _ => self
                .absorb(op, a, b)
                .or_else(|| self.absorb(op, b, a))
                .or_else(|| self.rotation(op, a, b))
                .or_else(|| self.factor_masks(op, a, b))?,
        })
    }

    fn bitwise_imm(&mut self, op: Op, a: Value, constant: i64) -> Option<Value> {
        let ty = self.f.ty(a);
        let mask = ty.unsigned(constant);
        Some(match (op, self.view(a)) {
            (And, _) if self.bounds(a).bits & !mask == 0 => a,
            (And, Unary(SExt, x)) if mask == self.f.ty(x).mask() => self.convert(ZExt, ty, x),
            (And, Imm(Or, x, set)) if set & constant != 0 && self.is_single_use(a) => {
                let kept = self.imm(And, x, constant & !set);
                self.imm(Or, kept, set & constant)
            }
            (And, _) => {
                let bare = self.demanded(a, mask)?;
                self.imm(And, bare, constant)
            }
            (Or, Imm(Xor, x, flipped)) if self.bounds(x).bits & mask == 0 => {
                self.imm(Xor, x, flipped | constant)
            }
            (Or, _) => {
                let bare = self.demanded(a, ty.mask() & !mask)?;
                self.imm(Or, bare, constant)
            }
            (Xor, Unary(Not, x)) => self.imm(Xor, x, !constant),
            (Xor, Unary(ZExt, test)) if constant == 1 && self.f.ty(test) == Type::Pred => {
                let opposite = self.unary(Not, test);
                self.convert(ZExt, ty, opposite)
            }
            _ => return None,
        })
    }

    /// Takes a common mask out of two conjunctions. With its complement on one side, that is the bitwise choice of
    /// the hashes: `(m & x) | (~m & y)` is `y ^ (m & (x ^ y))`.
    fn factor_masks(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let (Binary(And, p, q), Binary(And, r, s)) = (self.view(a), self.view(b)) else { return None };
        (op != And && self.is_single_use(a) && self.is_single_use(b)).then_some(())?;
        let pairings = [[p, q, r, s], [p, q, s, r], [q, p, r, s], [q, p, s, r]];
        if let Some([mask, x, _, y]) = pairings.into_iter().find(|it| it[0] == it[2]) {
            let joined = self.binary(op, x, y);
            return Some(self.binary(And, mask, joined));
        }
        // That is one step longer, which a machine that issues in order would feel.
        self.context.machine.tuning.in_order.is_none().then_some(())?;
        let both_ways = pairings.into_iter().flat_map(|[m, x, n, y]| [[m, x, n, y], [n, y, m, x]]);
        let is_complement =
            |m: Value, n: Value| matches!(self.view(n), Unary(Not, of) if of == m) && self.is_single_use(n);
        let [mask, x, _, y] = both_ways.into_iter().find(|it| is_complement(it[0], it[2]))?;
        let difference = self.binary(Xor, x, y);
        let chosen = self.binary(And, mask, difference);
        Some(self.binary(Xor, y, chosen))
    }

    /// Rules for an operation on `a` and something made from `a`.
    fn absorb(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        Some(match (op, self.view(b)) {
            (_, Unary(Not, x)) if x == a => self.int(self.f.ty(a), if op == And { 0 } else { -1 }),
            (Xor, Binary(Xor, x, y)) if x == a => y,
            (Xor, Binary(Xor, x, y)) if y == a => x,
            (And | Or, Binary(inner @ (And | Or), x, y)) if x == a || y == a => {
                if inner == op {
                    b
                } else {
                    a
                }
            }
            _ => return None,
        })
    }

    /// One comparison for the conjunction or disjunction of two.
    fn join_tests(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        // By De Morgan's law a conjunction is a disjunction of the failures, negated.
        let truth = match op {
            Or => true,
            And => false,
            _ => return None,
        };
        let (first, second) = (Relation::of(self.f, a, truth)?, Relation::of(self.f, b, truth)?);
        if let (Some((x, one)), Some((y, other))) = (first.as_span(self.f), second.as_span(self.f))
            && x == y
            && let Some(either) = one.union(other)
        {
            return Some(self.test_span(x, if truth { either } else { either.complement() }));
        }
        let tests_bits = |test: Relation| test.cond == IntCond::Ne && self.f.as_const(test.right) == Some(0);
        if !tests_bits(first) || !tests_bits(second) || self.f.ty(first.left) != self.f.ty(second.left) {
            return None;
        }
        let bits = self.binary(Or, first.left, second.left);
        Some(self.icmp_imm(if truth { IntCond::Ne } else { IntCond::Eq }, bits, 0))
    }

    fn test_span(&mut self, value: Value, span: Span) -> Value {
        let (cond, addend, limit) = span.as_test();
        let moved = self.imm(Add, value, addend);
        self.icmp_imm(cond, moved, limit)
    }

    pub(super) fn complement(&mut self, a: Value) -> Option<Value> {
        let (ty, operands) = (self.f.ty(a), self.f[a].args.clone());
        Some(match (self.f[a].op, self.view(a)) {
            (ICmp(cond), _) => self.build(Inst::new(ICmp(cond.negated()), ty, &operands)),
            (FCmp(cond), _) => self.build(Inst::new(FCmp(cond.negated()), ty, &operands)),
            (_, Unary(Not, x)) => x,
            (_, Unary(Neg, x)) => self.imm(Add, x, -1),
            (_, Imm(Xor, x, mask)) => self.imm(Xor, x, !mask),
            (_, Imm(Add, x, -1)) => self.unary(Neg, x),
            _ => return None,
        })
    }
}
