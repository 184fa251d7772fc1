//! Takes saturation off a loop's recurrence, for a processor that predicts branches.
//!
//! A filter or a codec clamps each result to the range of a narrower type, and hardly ever meets the limits. The minimum
//! and the maximum still delay the next iteration by four cycles. One test of the range, with the clamp in a block of
//! its own, delays nothing.

use cranelift_entity::SecondaryMap;

use super::with_loops;
use crate::analysis::{Induction, Shaped};
use crate::ir::{Builder, Function, IntCond, Odds, Op, Value};
use crate::pass::{Changed, Context};

/// The limits of fewer bits, such as those of a pixel, are met too often.
const LEAST_BITS: u32 = 16;
const CHANCE: f32 = 0.005;

/// `outer` is `operand`, clamped by way of `inner`.
#[derive(Clone, Copy)]
struct Saturation {
    operand: Value,
    inner: Value,
    outer: Value,
    low: i64,
    high: i64,
}

impl Saturation {
    fn of(f: &Function, outer: Value) -> Option<Saturation> {
        let limit = |value: Value| match (f[value].op, &f[value].args[..], f[value].guard.expand()) {
            (op @ (Op::SMin | Op::SMax), &[operand, limit], None) => Some((op, operand, f.as_const(limit)?)),
            _ => None,
        };
        let (outer_op, inner, first) = limit(outer).filter(|_| f.ty(outer).is_int())?;
        let (_, operand, second) = limit(inner).filter(|&(inner_op, ..)| inner_op != outer_op)?;
        let (low, high) = if outer_op == Op::SMax { (first, second) } else { (second, first) };
        let size = u64::try_from(high).ok()? + 1;
        let is_signed_range =
            size.is_power_of_two() && size >= 1 << (LEAST_BITS - 1) && (low == !high || low == -high);
        is_signed_range.then_some(Saturation { operand, inner, outer, low, high })
    }

    fn branch_around(self, f: &mut Function) {
        let (block, ty, loc) = (f[self.outer].block, f.ty(self.outer), f[self.outer].loc);
        let (join, rare) = (f.split_block(block, f.position(self.outer)), f.add_block());
        let operand = f.resolve(self.operand);
        let mut b = Builder { func: f, block, loc };
        let moved = b.binary_imm(Op::Add, operand, self.low.wrapping_neg());
        let is_outside = b.icmp_imm(IntCond::Ugt, moved, self.high.wrapping_sub(self.low));
        b.branch(is_outside, Odds::new(CHANCE), rare, join);
        b.block = rare;
        let raised = b.binary_imm(Op::SMax, operand, self.low);
        let clamped = b.binary_imm(Op::SMin, raised, self.high);
        b.jump(join);
        let phi = f.add_phi(join, ty, &[operand, clamped]);
        f.replace(self.outer, phi);
    }
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.machine.tuning.in_order.is_some()
        || !f.placed().any(|value| Saturation::of(f, value).is_some())
    {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, _, loops| {
        let mut recurrences = Recurrences::default();
        let innermost = loops.iter().filter(|body| body.is_innermost());
        let found: Vec<Saturation> = innermost.flat_map(|body| recurrences.saturations(f, body)).collect();
        // From the last to the first, so that each instruction moves to a new block only once.
        found.iter().rev().for_each(|saturation| saturation.branch_around(f));
        Changed::graph_if(!found.is_empty())
    })
}

/// The values that depend on what an earlier iteration carried over, and those that a later one depends on.
#[derive(Default)]
struct Recurrences {
    follows: SecondaryMap<Value, bool>,
    leads: SecondaryMap<Value, bool>,
}

impl Recurrences {
    fn saturations(&mut self, f: &Function, body: &Shaped) -> Vec<Saturation> {
        for phi in f.phis(body.header).filter(|&phi| Induction::of(f, body, phi).is_none()) {
            (self.follows[phi], self.leads[body.next(f, phi)]) = (true, true);
        }
        let insts: Vec<Value> =
            body.insts(f).filter(|&value| !(f[value].is_phi() && f[value].block == body.header)).collect();
        for &value in &insts {
            self.follows[value] = f[value].operands().any(|operand| self.follows[operand]);
        }
        for &value in insts.iter().rev() {
            if self.leads[value] {
                f[value].operands().for_each(|operand| self.leads[operand] = true);
            }
        }
        let recurring = insts.into_iter().filter(|&value| self.follows[value] && self.leads[value]);
        recurring
            .filter_map(|value| Saturation::of(f, value))
            .filter(|it| body.contains(f[it.inner].block))
            .collect()
    }
}
