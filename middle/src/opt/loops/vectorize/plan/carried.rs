//! The values that one iteration hands to the next, other than induction variables.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Outcome, Plan};
use crate::ir::{Block, FloatCond, Function, InstFlags, IntCond, Op, Type, Value};

pub(in super::super) enum Carried {
    /// It gathers terms with one associative operation, perhaps under conditions. Each lane gathers its own share.
    Reduction {
        phi: Value,
        op: Op,
        flags: InstFlags,
    },
    Selection(Selection),
    /// A floating-point value to which each iteration adds an invariant, where that may be regrouped into a product.
    Ramp {
        phi: Value,
        step: Value,
    },
    /// A first-order recurrence: it is what the iteration before computed, without its help.
    Previous(Value),
    /// Any other recurrence. It stays scalar, and is followed from lane to lane.
    Serial(Value),
}

/// φs that all take a new value when one condition holds, and that nothing else in the loop looks at: the last element
/// that passes a test, or an extremum and its index. Each lane selects for itself, and notes when it last did.
pub(in super::super) struct Selection {
    pub(in super::super) choice: Choice,
    pub(in super::super) phis: SmallVec<[Value; 2]>,
    /// For an extremum: its φ, which is the first, and how a new value stands to the old one that it replaces.
    pub(in super::super) key: Option<Test>,
}

#[derive(Clone, Copy)]
pub(in super::super) enum Test {
    Integer(IntCond),
    Float(FloatCond),
}

/// The φs take their new values when the condition has this truth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) struct Choice {
    pub(in super::super) condition: Value,
    pub(in super::super) truth: bool,
}

impl Plan<'_> {
    pub(super) fn classify_phis(&mut self, f: &Function) -> Outcome<()> {
        let mut phis: Vec<Value> =
            f.phis(self.body.header).filter(|&phi| self.induction(phi).is_none()).collect();
        if !phis.is_empty() && (self.is_outer() || phis.iter().any(|&phi| f.ty(phi) == Type::Pred)) {
            return Err("each iteration needs a value from the one before");
        }
        for phi in phis.clone() {
            if let Some(selection) = self.selection(f, phi, &phis).filter(|_| phis.contains(&phi)) {
                phis.retain(|other| !selection.phis.contains(other));
                self.carried.push(Carried::Selection(selection));
            }
        }
        for phi in phis {
            let carried = match self.reduction(f, phi).or_else(|| self.ramp(f, phi)) {
                Some(carried) => carried,
                None => self.recurrence(f, phi)?,
            };
            self.carried.push(carried);
        }
        Ok(())
    }

    fn users<'s>(&'s self, f: &'s Function, value: Value) -> impl Iterator<Item = Value> + 's {
        self.facts.uses.of(value).iter().copied().filter(|&user| !self.body.is_invariant(f, user))
    }

    fn reduction(&self, f: &Function, phi: Value) -> Option<Carried> {
        use Op::*;
        // The values that hold the running result. Nothing else may look at them.
        let (mut chain, mut op, mut flags) = (vec![phi], None, InstFlags::FLOAT);
        for value in
            self.body.insts(f).filter(|&value| !f[value].is_phi() || f[value].block != self.body.header)
        {
            let inst = &f[value];
            let on_chain: SmallVec<[bool; 4]> = inst.args.iter().map(|arg| chain.contains(arg)).collect();
            let step = match (inst.op, &on_chain[..]) {
                _ if !on_chain.contains(&true) => continue,
                (Select, [false, true, true]) => None,
                (Phi, all) if !all.contains(&false) => None,
                (Sub, [true, false]) => Some(Add),
                (FSub, [true, false]) | (Fma, [false, false, true]) => Some(FAdd),
                (step @ (Add | Mul | And | Or | Xor | SMin | SMax | UMin | UMax | FAdd | FMul), [a, b])
                    if a != b =>
                {
                    Some(step)
                }
                _ => return None,
            };
            if let Some(step) = step {
                (*op.get_or_insert(step) == step).then_some(())?;
                flags &= inst.flags;
            }
            chain.push(value);
        }
        let next = self.body.next(f, phi);
        let stays_inside = |&value: &Value| {
            self.users(f, value).all(|user| chain.contains(&user) && (user != phi || value == next))
        };
        let may_regroup = f.ty(phi).is_int() || flags.contains(InstFlags::REASSOCIATE);
        (may_regroup && chain.contains(&next) && chain.iter().all(stays_inside))
            .then_some(Carried::Reduction { phi, op: op?, flags })
    }

    fn ramp(&self, f: &Function, phi: Value) -> Option<Carried> {
        let next = &f[self.body.next(f, phi)];
        let (Op::FAdd, &[a, b]) = (next.op, &next.args[..]) else { return None };
        let step = if a == phi { b } else { Some(a).filter(|_| b == phi)? };
        (next.flags.contains(InstFlags::REASSOCIATE | InstFlags::NO_TRAP) && self.body.is_invariant(f, step))
            .then_some(Carried::Ramp { phi, step })
    }

    /// When the φ takes a new value and which, if it keeps the old one otherwise.
    fn choice(&self, f: &Function, phi: Value) -> Option<(Choice, Value)> {
        let next = self.body.next(f, phi);
        let (condition, yes, no) = match (f[next].op, &f[next].args[..]) {
            _ if self.body.is_invariant(f, next) || self.is_masked(f[next].block) => return None,
            (Op::Select, &[condition, yes, no]) => (condition, yes, no),
            (Op::Phi, &[a, b]) if f[next].block != self.body.header => {
                let join = f[next].block;
                let fork = self.facts.dominators.idom(join)?;
                let is_arm = |&arm: &Block| {
                    let is_harmless = |&value: &Value| f.is_speculable(value) || f[value].op == Op::Jump;
                    arm == fork || (f[arm].preds[..] == [fork] && f[arm].insts.iter().all(is_harmless))
                };
                f[join].preds.iter().all(is_arm).then_some(())?;
                let first = Some(f[join].preds[0]).filter(|&arm| arm != fork).unwrap_or(join);
                let condition = *f[f.terminator(fork)].args.first()?;
                if f[fork].succs[0] == first { (condition, a, b) } else { (condition, b, a) }
            }
            _ => return None,
        };
        let is_private = self.users(f, next).all(|user| user == phi);
        ((yes == phi) != (no == phi) && is_private)
            .then(|| (Choice { condition, truth: no == phi }, if no == phi { yes } else { no }))
    }

    /// The selection that has this φ for its key, or for a member if it has no key.
    fn selection(&self, f: &Function, phi: Value, all: &[Value]) -> Option<Selection> {
        let is_member = |member: Value, choice: Choice| {
            self.choice(f, member).is_some_and(|found| found.0 == choice)
                && self.users(f, member).all(|user| user == self.body.next(f, member))
        };
        let members = |choice: Choice| all.iter().copied().filter(move |&member| is_member(member, choice));
        if let Some((choice, _)) = self.choice(f, phi).filter(|found| is_member(phi, found.0)) {
            let has_key = f[choice.condition].args.iter().any(|arg| all.contains(arg));
            return (!has_key).then(|| Selection { choice, phis: members(choice).collect(), key: None });
        }
        let next = self.body.next(f, phi);
        let (choice, new) = self.choice(f, phi).or_else(|| {
            // An integer extremum is one instruction, beside the comparison that its index goes by.
            let (Op::SMin | Op::SMax | Op::UMin | Op::UMax, &[a, b]) = (f[next].op, &f[next].args[..]) else {
                return None;
            };
            let choice = all.iter().find_map(|&other| Some(self.choice(f, other)?.0))?;
            let is_plain = !self.is_masked(f[next].block) && self.users(f, next).all(|user| user == phi);
            (is_plain && [a, b].contains(&phi)).then_some((choice, if a == phi { b } else { a }))
        })?;
        let key = Test::of(f, choice, new, phi).filter(|key| key.agrees_with(f[next].op))?;
        let phis: SmallVec<_> = [phi].into_iter().chain(members(choice)).collect();
        let is_update = |value: Value| phis.iter().any(|&member| self.body.next(f, member) == value);
        let only_updates = |user: Value| match f[user].op {
            Op::Branch(_) => {
                let joins = |block: &&Block| self.facts.dominators.idom(**block) == Some(f[user].block);
                let merged = self.body.blocks().iter().filter(joins).flat_map(|&join| f.phis(join));
                let merged: SmallVec<[Value; 4]> = merged.collect();
                !merged.is_empty() && merged.into_iter().all(is_update)
            }
            _ => is_update(user),
        };
        (self.users(f, phi).all(|user| [next, choice.condition].contains(&user))
            && self.users(f, choice.condition).all(only_updates))
        .then_some(Selection { choice, phis, key: Some(key) })
    }

    /// The values of the loop that `start` reaches along `neighbours`.
    fn closure<I: Iterator<Item = Value>>(
        &self,
        f: &Function,
        start: Value,
        neighbours: impl Fn(Value) -> I,
    ) -> FxHashSet<Value> {
        let (mut found, mut work) = (FxHashSet::default(), vec![start]);
        while let Some(value) = work.pop() {
            work.extend(
                neighbours(value).filter(|&next| !self.body.is_invariant(f, next) && found.insert(next)),
            );
        }
        found
    }

    fn recurrence(&mut self, f: &Function, phi: Value) -> Outcome<Carried> {
        let sources = self.closure(f, phi, |value| {
            let block = f[value].block;
            let is_merge = f[value].is_phi() && block != self.body.header;
            let depends = is_merge || (self.is_masked(block) && !f.is_speculable(value));
            let forks = self.body.blocks().iter().filter(move |&&fork| depends && fork < block);
            f[value].operands().chain(forks.flat_map(|&fork| f[f.terminator(fork)].operands()))
        });
        if !sources.contains(&phi) {
            return Ok(Carried::Previous(phi));
        }
        let reached = self.closure(f, phi, |value| self.users(f, value));
        let is_plain = |&value: &Value| match f[value].op {
            Op::Phi => f[value].block == self.body.header,
            op => op.is_lane_wise() && !self.is_masked(f[value].block),
        };
        let decides = |value: &Value| self.users(f, *value).any(|user| f[user].op.is_terminator());
        if !sources.intersection(&reached).all(|value| is_plain(value) && !decides(value)) {
            return Err("each iteration needs a value from the one before");
        }
        self.serial.extend(sources.intersection(&reached));
        self.serial.insert(phi);
        Ok(Carried::Serial(phi))
    }
}

impl Selection {
    /// Whether it matters which of two equal keys is kept. Floating-point zeros of either sign are equal.
    pub(in super::super) fn needs_dates(&self, f: &Function) -> bool {
        let has_one_zero =
            f.ty(self.phis[0]).is_int() || f[self.choice.condition].flags.contains(InstFlags::NO_SIGNED_ZERO);
        self.key.is_none() || self.phis.len() > 1 || !has_one_zero
    }
}

impl Test {
    /// The order in which the choice puts the new value and the old one.
    fn of(f: &Function, choice: Choice, new: Value, old: Value) -> Option<Test> {
        let inst = &f[choice.condition];
        let is_swapped = inst.args[..] == [old, new];
        (is_swapped || inst.args[..] == [new, old]).then_some(())?;
        match inst.op {
            Op::ICmp(cond) if !cond.is_equality() => {
                let cond = if choice.truth { cond } else { cond.negated() };
                Some(Test::Integer(if is_swapped { cond.swapped() } else { cond }))
            }
            Op::FCmp(cond) => {
                use FloatCond::*;
                let cond = if choice.truth { cond } else { cond.negated() };
                // If a NaN is taken, then so is whatever follows it, and that is no extremum.
                Some(Test::Float(
                    match (
                        if is_swapped { cond.swapped() } else { cond },
                        inst.flags.contains(InstFlags::FINITE),
                    ) {
                        (cond @ (Lt | Le | Gt | Ge), _) => cond,
                        (NotLt, true) => Ge,
                        (NotLe, true) => Gt,
                        (NotGt, true) => Le,
                        (NotGe, true) => Lt,
                        _ => return None,
                    },
                ))
            }
            _ => None,
        }
    }

    fn agrees_with(self, update: Op) -> bool {
        use IntCond::*;
        matches!(
            (update, self),
            (Op::Select | Op::Phi, _)
                | (Op::SMin, Test::Integer(Slt | Sle))
                | (Op::SMax, Test::Integer(Sgt | Sge))
                | (Op::UMin, Test::Integer(Ult | Ule))
                | (Op::UMax, Test::Integer(Ugt | Uge))
        )
    }

    /// The comparison, and the one for equality.
    pub(in super::super) fn operations(self) -> [Op; 2] {
        match self {
            Test::Integer(cond) => [cond, IntCond::Eq].map(Op::ICmp),
            Test::Float(cond) => [cond, FloatCond::Eq].map(Op::FCmp),
        }
    }

    /// Whether the last of equal values is kept, and not the first.
    pub(in super::super) fn keeps_last(self) -> bool {
        match self {
            Test::Integer(cond) => cond.accepts(std::cmp::Ordering::Equal),
            Test::Float(cond) => cond.accepts(Some(std::cmp::Ordering::Equal)),
        }
    }
}
