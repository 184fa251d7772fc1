//! What is known at one point of a walk down the dominator tree: the bounds that each value has from its
//! definition, and the outcomes of the branches that led here.
//!
//! The facts about a value form a stack. Leaving a subtree pops those that were learned in it.

use cranelift_entity::SecondaryMap;

use super::NSW;
use crate::analysis::{Bounds, Dominators, Relation};
use crate::ir::{Block, Function, IntCond, Op, Type, Value};

/// How many of the latest facts about a value a query looks at.
const LOOK_BACK: usize = 6;

#[derive(Clone, Copy)]
enum Claim {
    Truth(bool),
    /// The relation's left side, or what that adds a constant to, is the subject.
    Relation(Relation),
}

struct Fact {
    subject: Value,
    claim: Claim,
    /// It holds in all that this block dominates.
    scope: Block,
    /// The subject's previous fact.
    previous: Option<u32>,
}

pub(super) struct Facts<'a> {
    dominators: &'a Dominators,
    defined: SecondaryMap<Value, Option<Bounds>>,
    latest: SecondaryMap<Value, Option<u32>>,
    stack: Vec<Fact>,
}

impl<'a> Facts<'a> {
    pub(super) fn new(f: &Function, dominators: &'a Dominators) -> Facts<'a> {
        let (defined, latest) = (SecondaryMap::with_capacity(f.insts.len()), SecondaryMap::new());
        Facts { dominators, defined, latest, stack: Vec::new() }
    }

    pub(super) fn enter(&mut self, f: &mut Function, block: Block) {
        while let Some(fact) = self.stack.pop_if(|fact| !self.dominators.dominates(fact.scope, block)) {
            self.latest[fact.subject] = fact.previous;
        }
        let &[pred] = &f[block].preds[..] else { return };
        let (terminator, is_first) = (f.terminator(pred), f[pred].succs[0] == block);
        match f[terminator].op {
            Op::Branch(_) => self.assume(f, block, f.resolve(f[terminator].args[0]), is_first, 0),
            Op::Switch(table) if !is_first && f.switches[table].cases.len() <= 512 => {
                let index = f.succ_index(pred, block);
                let mut cases = f.switches[table].cases.iter().filter(|case| case.1 as usize == index);
                let Some(&(least, _)) = cases.next() else { return };
                let greatest = cases.next_back().map(|case| case.0);
                let left = f.resolve(f[terminator].args[0]);
                let limits = match greatest {
                    None => &[(IntCond::Eq, least)][..],
                    Some(greatest) => &[(IntCond::Sge, least), (IntCond::Sle, greatest)],
                };
                for &(cond, limit) in limits {
                    let right = f.constant(f.ty(left), limit);
                    self.push(f, block, left, Claim::Relation(Relation { cond, left, right }));
                }
            }
            _ => {}
        }
    }

    fn assume(&mut self, f: &Function, scope: Block, predicate: Value, truth: bool, depth: u32) {
        self.push(f, scope, predicate, Claim::Truth(truth));
        if let Some(relation) = Relation::of(f, predicate, truth) {
            self.push(f, scope, relation.left, Claim::Relation(relation));
            self.push(f, scope, relation.right, Claim::Relation(relation.swapped()));
            if let Some((subject, _)) = relation.as_span(f).filter(|test| test.0 != relation.left) {
                self.push(f, scope, subject, Claim::Relation(relation));
            }
        } else if matches!((f[predicate].op, truth), (Op::And, true) | (Op::Or, false)) && depth < 3 {
            for &part in &f[predicate].args {
                self.assume(f, scope, f.resolve(part), truth, depth + 1);
            }
        }
    }

    fn push(&mut self, f: &Function, scope: Block, subject: Value, claim: Claim) {
        if f.as_const(subject).is_none() {
            let previous = self.latest[subject].replace(self.stack.len() as u32);
            self.stack.push(Fact { subject, claim, scope, previous });
        }
    }

    fn claims(&self, subject: Value) -> impl Iterator<Item = Claim> + '_ {
        let indices =
            std::iter::successors(self.latest[subject], |&index| self.stack[index as usize].previous);
        indices.take(LOOK_BACK).map(|index| self.stack[index as usize].claim)
    }

    fn relations(&self, subject: Value) -> impl Iterator<Item = Relation> + '_ {
        self.claims(subject).filter_map(|claim| match claim {
            Claim::Relation(relation) => Some(relation),
            Claim::Truth(_) => None,
        })
    }

    /// The truth of a predicate here, if it is known.
    pub(super) fn truth(&self, f: &Function, predicate: Value) -> Option<bool> {
        match (f.as_const(predicate), self.claims(predicate).next()) {
            (Some(bits), _) => Some(bits != 0),
            (_, Some(Claim::Truth(truth))) => Some(truth),
            _ => self.decide(f, Relation::of(f, predicate, true)?),
        }
    }

    /// Whether the relation holds here, if that is known.
    pub(super) fn decide(&self, f: &Function, asked: Relation) -> Option<bool> {
        let behind_addition = asked.as_span(f).map(|test| test.0).filter(|&subject| subject != asked.left);
        let mut known =
            self.relations(asked.left).chain(behind_addition.into_iter().flat_map(|v| self.relations(v)));
        known.find_map(|fact| fact.decides(f, asked)).or_else(|| {
            self.bounds(f, asked.left).compare(f.ty(asked.left), asked.cond, self.bounds(f, asked.right))
        })
    }

    #[inline]
    fn defined_bounds(&self, f: &Function, value: Value) -> Bounds {
        match f[value].op {
            Op::Const(bits) => Bounds::exactly(f.ty(value), bits),
            _ => self.defined[value].unwrap_or_else(|| Bounds::incoming(f, value)),
        }
    }

    /// The bounds of an integer here.
    #[inline]
    pub(super) fn bounds(&self, f: &Function, value: Value) -> Bounds {
        let (ty, defined) = (f.ty(value), self.defined_bounds(f, value));
        if self.latest[value].is_none() {
            return defined;
        }
        self.relations(value).fold(defined, |bounds, relation| {
            if relation.left == value {
                return bounds.assuming(ty, relation.cond, self.defined_bounds(f, relation.right));
            }
            match relation.as_span(f).and_then(|(_, span)| span.signed_ends()) {
                Some((min, max)) => bounds.assuming(ty, IntCond::Sge, Bounds::exactly(ty, min)).assuming(
                    ty,
                    IntCond::Sle,
                    Bounds::exactly(ty, max),
                ),
                None => bounds,
            }
        })
    }

    /// Works out and notes the bounds of an instruction that stands here.
    pub(super) fn bound(&mut self, f: &Function, value: Value) -> Bounds {
        let bounds = Bounds::of(f, value, |operand| self.bounds(f, operand));
        self.defined[value] = Some(bounds);
        bounds
    }

    pub(super) fn defined_bounds_contain(&self, wider: Value, narrower: Value) -> bool {
        self.defined[wider]
            .is_none_or(|wider| self.defined[narrower].is_some_and(|other| wider.contains(other)))
    }

    /// A φ is bounded by its operands. One that comes round a loop has not been seen yet, but if it only
    /// ever adds to the φ without wrapping, the φ stays on one side of its start.
    pub(super) fn bound_phi(&mut self, f: &Function, phi: Value) {
        let ty = f.ty(phi);
        if !ty.is_int() {
            return;
        }
        let (mut starts, mut rises, mut falls) = (None::<Bounds>, false, false);
        for arg in f[phi].args.iter().map(|&arg| f.resolve(arg)).filter(|&arg| arg != phi) {
            let inst = &f[arg];
            let steps = inst.op == Op::Add && inst.flags.contains(NSW) && f.resolve(inst.args[0]) == phi;
            match steps.then(|| f.as_const(inst.args[1])).flatten() {
                Some(step) => (rises, falls) = (rises || step > 0, falls || step < 0),
                None => {
                    let bounds = self.defined[arg].unwrap_or_else(|| Bounds::local(f, arg, 2));
                    starts = Some(starts.map_or(bounds, |others| others.union(bounds)));
                }
            }
        }
        self.defined[phi] = starts.and_then(|starts| match (rises, falls) {
            (false, false) => Some(starts),
            (true, false) => Some(Bounds::full(ty).assuming(ty, IntCond::Sge, starts)),
            (false, true) => Some(Bounds::full(ty).assuming(ty, IntCond::Sle, starts)),
            (true, true) => None,
        });
    }

    /// Puts constants in place of the operands that a branch found equal to one.
    pub(super) fn substitute_constants(&self, f: &mut Function, value: Value) -> bool {
        let mut changed = false;
        for index in 0..f[value].args.len() {
            let arg = f[value].args[index];
            let constant = self.claims(arg).find_map(|claim| match claim {
                Claim::Truth(truth) => Some(i64::from(truth)),
                Claim::Relation(Relation { cond: IntCond::Eq, left, right }) if left == arg => {
                    f.as_const(right)
                }
                Claim::Relation(_) => None,
            });
            if let Some(bits) = constant {
                let ty: Type = f.ty(arg);
                f[value].args[index] = f.constant(ty, bits);
                changed = true;
            }
        }
        changed
    }
}
