//! Induction variables, and the number of iterations that one of them allows.

use super::{Bounds, Relation, Shaped};
use crate::ir::{Builder, Function, Inst, InstFlags, IntCond, Op, Type, Value};

/// A φ of the header to which each iteration adds an invariant.
#[derive(Clone, Copy)]
pub(crate) struct Induction {
    pub(crate) phi: Value,
    pub(crate) initial: Value,
    /// The `add` or `ptradd` that gives the next iteration's value.
    pub(crate) next: Value,
    pub(crate) step: Value,
}

impl Induction {
    pub(crate) fn of(f: &Function, body: &Shaped, phi: Value) -> Option<Induction> {
        if !f[phi].is_phi() || f[phi].block != body.header || !f.ty(phi).is_int() {
            return None;
        }
        let next = body.next(f, phi);
        let &[a, b] = &f[next].args[..] else { return None };
        let step = match (f[next].op, f.resolve(a), f.resolve(b)) {
            (Op::Add | Op::PtrAdd, from, step) | (Op::Add, step, from) if from == phi => step,
            _ => return None,
        };
        body.is_invariant(f, step).then(|| Induction { phi, initial: body.initial(f, phi), next, step })
    }

    pub(crate) fn all(f: &Function, body: &Shaped) -> Vec<Induction> {
        f.phis(body.header).filter_map(|phi| Induction::of(f, body, phi)).collect()
    }

    /// Adds one that is stepped by `op` just before the instruction `at`.
    pub(crate) fn create(
        f: &mut Function,
        body: &Shaped,
        op: Op,
        initial: Value,
        step: Value,
        at: Value,
    ) -> Induction {
        let ty = f.ty(initial);
        let phi = f.add_phi(body.header, ty, &[initial, initial]);
        let next = f.insert(f[at].block, f.position(at), Inst::new(op, ty, &[phi, step]).at(f[at].loc));
        let from_latch = f.pred_index(body.header, body.latch);
        f[phi].args[from_latch] = next;
        Induction { phi, initial, next, step }
    }
}

/// A loop whose latch goes round again while an induction variable with a constant step has not reached an
/// invariant limit. It may have other exits.
#[derive(Clone, Copy)]
pub(crate) struct Counted {
    pub(crate) counter: Induction,
    pub(crate) step: i64,
    /// What holds of the counter, on the left, when there is another iteration.
    pub(crate) goes_on: Relation,
}

impl Counted {
    /// What holds of a value, on the left, and an invariant when the latch goes round again and does not leave.
    pub(crate) fn condition(f: &Function, body: &Shaped) -> Option<Relation> {
        let branch = &f[f.terminator(body.latch)];
        let (Op::Branch(_), &[yes, no]) = (branch.op, &f[body.latch].succs[..]) else { return None };
        let stays = Relation::of(f, f.resolve(branch.args[0]), yes == body.header)?;
        let goes_on = if body.is_invariant(f, stays.left) { stays.swapped() } else { stays };
        (body.contains(yes) != body.contains(no) && body.is_invariant(f, goes_on.right)).then_some(goes_on)
    }

    pub(crate) fn of(f: &Function, body: &Shaped) -> Option<Counted> {
        let goes_on = Counted::condition(f, body)?;
        let counter =
            Induction::all(f, body).into_iter().find(|iv| [iv.phi, iv.next].contains(&goes_on.left))?;
        let step = f.as_const(counter.step).filter(|step| (1..1 << 24).contains(&step.unsigned_abs()))?;
        let counted = Counted { counter, step, goes_on };
        counted.cannot_pass_limit(f).then_some(counted)
    }

    /// Whether the counter moves towards the limit and cannot wrap around instead of reaching it.
    fn cannot_pass_limit(&self, f: &Function) -> bool {
        use IntCond::*;
        let (cond, ty, next) = (self.goes_on.cond, f.ty(self.counter.phi), &f[self.counter.next]);
        let limit = Bounds::local(f, self.goes_on.right, 3);
        let has_room = match (self.step > 0, cond.is_signed()) {
            (true, true) => limit.max <= ty.signed_max().saturating_sub(self.step),
            (true, false) => limit.unsigned_max(ty) <= ty.mask().saturating_sub(self.step as u64),
            (false, true) => limit.min >= ty.signed_min().saturating_sub(self.step),
            (false, false) => limit.min >= -self.step - i64::from(cond == Ugt),
        };
        let is_promised = match next.op {
            Op::PtrAdd => !cond.is_signed(),
            _ if matches!(cond, Ult | Ule) => next.flags.contains(InstFlags::NO_UNSIGNED_WRAP),
            _ => next.flags.contains(InstFlags::NO_SIGNED_WRAP) && (cond.is_signed() || cond == Ne),
        };
        let by_one = self.step.abs() == 1;
        match (cond, self.step > 0) {
            (Ne, _) => by_one || is_promised,
            (Slt | Ult, true) | (Sgt | Ugt, false) => by_one || is_promised || has_room,
            (Sle | Ule, true) | (Sge | Uge, false) => is_promised || has_room,
            _ => false,
        }
    }

    /// About how often the body runs, if the counter starts and ends at constants.
    pub(crate) fn constant_iterations(&self, f: &Function) -> Option<u64> {
        let distance = f.as_const(self.goes_on.right)?.abs_diff(f.as_const(self.counter.initial)?);
        Some(
            (distance / self.step.unsigned_abs())
                .saturating_add(u64::from(self.goes_on.cond.accepts(std::cmp::Ordering::Equal))),
        )
    }

    /// Just how often the body runs if it leaves by the latch, where that is a constant and the counter never wraps.
    pub(crate) fn exact_iterations(&self, f: &Function) -> Option<u64> {
        let Relation { cond, left, right } = self.goes_on;
        let read = |bits: i64| match cond.is_signed() || cond.is_equality() {
            true => i128::from(f.ty(left).normalize(bits)),
            false => i128::from(f.ty(left).unsigned(bits)),
        };
        let ahead = if left == self.counter.next { self.step } else { 0 };
        let first = read(f.as_const(self.counter.initial)?.wrapping_add(ahead));
        let gap = (read(f.as_const(right)?) - first) * i128::from(self.step.signum());
        let stride = i128::from(self.step.abs());
        let repeats = match cond {
            IntCond::Ne if gap < 0 || gap % stride != 0 => return None,
            _ if cond.accepts(std::cmp::Ordering::Equal) => (gap + stride).max(0) / stride,
            _ => (gap + stride - 1).max(0) / stride,
        };
        u64::try_from(repeats + 1).ok().filter(|&iterations| iterations < 1 << 40)
    }

    /// The iterations that a loop with one exit makes on average, if its bounds or a profile say.
    pub(crate) fn expected_iterations(&self, f: &Function, body: &Shaped) -> Option<u64> {
        let Op::Branch(odds) = f[f.terminator(body.latch)].op else { return None };
        let leaves = if f[body.latch].succs[0] == body.header { odds.inverted() } else { odds };
        let measured =
            f.measured_heat().and(leaves.probability()).map(|chance| chance.recip().round() as u64);
        self.constant_iterations(f).or(measured)
    }

    /// How often the latch goes round again, as a number of any integer type. That always fits the counter's.
    pub(crate) fn repeats(&self, b: &mut Builder, ty: Type) -> Value {
        let iterations = self.iterations(b);
        let repeats = b.binary_imm(Op::Add, iterations, -1);
        b.resize(repeats, ty, false)
    }

    /// How often the body runs if it leaves by the latch, as an unsigned number of the counter's type. Zero
    /// stands for one more than the largest.
    pub(crate) fn iterations(&self, b: &mut Builder) -> Value {
        let Relation { cond, left, right: limit } = self.goes_on;
        let stride = self.step.abs();
        let first = b.binary_imm(
            Op::Add,
            self.counter.initial,
            if left == self.counter.next { self.step } else { 0 },
        );
        let is_strict = !cond.accepts(std::cmp::Ordering::Equal);
        let distance = |b: &mut Builder, end: Value| match self.step > 0 {
            true => b.binary(Op::Sub, end, first),
            false => b.binary(Op::Sub, first, end),
        };
        if stride == 1 && is_strict {
            // The test that guards the loop mostly shows which of the two this is.
            let end = match cond {
                IntCond::Slt => b.binary(Op::SMax, limit, first),
                IntCond::Ult => b.binary(Op::UMax, limit, first),
                IntCond::Sgt => b.binary(Op::SMin, limit, first),
                IntCond::Ugt => b.binary(Op::UMin, limit, first),
                _ => limit,
            };
            let gap = distance(b, end);
            return b.binary_imm(Op::Add, gap, 1);
        }
        let gap = distance(b, limit);
        let gap = b.binary_imm(Op::Add, gap, -i64::from(is_strict));
        let steps = b.binary_imm(Op::UDiv, gap, stride);
        let iterations = b.binary_imm(Op::Add, steps, 2);
        let (repeats, once) = (b.icmp(cond, first, limit), b.constant(b.func.ty(iterations), 1));
        b.select(repeats, iterations, once)
    }
}
