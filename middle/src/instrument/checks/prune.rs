//! Removes the checks and probes that what dominates them makes redundant: an earlier check, an access that would
//! have faulted, or a branch that bounds an operand.
//!
//! A probe stays true until memory may be freed. So the program is cut into *epochs* at each such instruction and
//! at each join of different epochs, and a probe counts only in its own.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fold::{alignment_of_object, passes, probed};
use super::{DEPTH, GUARD_PAGE, may_have_checks, may_poison, root};
use crate::analysis::{Bounds, Dominators, Location, Loops, Relation};
use crate::ir::{AliasTag, Args, Block, CallFlags, Check, Function, IntCond, Op, Symbols, Test, Value};
use crate::pass::{Changed, Context};

/// How many facts are kept about one value.
const FACTS: usize = 16;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if !may_have_checks(f) {
        return Changed::Nothing;
    }
    let dominators = context.dominators(f);
    let epochs = epochs(f, context.loops(f));
    let mut pruner = Pruner {
        symbols: context.symbols,
        dominators,
        block: Block::ENTRY,
        epoch: 0,
        facts: FxHashMap::default(),
        done: FxHashMap::default(),
    };
    let mut changed = false;
    for &block in dominators.preorder() {
        (pruner.block, pruner.epoch) = (block, epochs[block.index()]);
        pruner.enter(f);
        for value in f[block].insts.clone() {
            let is_redundant = match f[value].op {
                Op::Check(check) => pruner.check(f, value, check),
                Op::Probe(_) => pruner.probe(probed(f, value)),
                _ if may_poison(f, value) => {
                    pruner.epoch = epoch_after(f, value);
                    false
                }
                _ => false,
            };
            if is_redundant {
                f.remove(value);
                changed = true;
            }
        }
    }
    Changed::instructions_if(changed)
}

fn epoch_after(f: &Function, value: Value) -> usize {
    f.blocks.len() + value.index()
}

/// The epoch in which each block starts. A new one has the number of its block.
fn epochs(f: &Function, loops: &Loops) -> Vec<usize> {
    let last_poison = |block: Block| f[block].insts.iter().copied().rfind(|&value| may_poison(f, value));
    let poisons: Vec<Option<Value>> = f.blocks.keys().map(last_poison).collect();
    let mut starts: Vec<usize> = Vec::with_capacity(f.blocks.len());
    for (block, data) in &f.blocks {
        let calm_loop = loops
            .headed_by(block)
            .filter(|&id| loops[id].blocks.iter().all(|it| poisons[it.index()].is_none()));
        let entries =
            data.preds.iter().filter(|&&pred| !calm_loop.is_some_and(|id| loops.contains(id, pred)));
        let mut ends = entries.map(|&pred| {
            (pred < block)
                .then(|| poisons[pred.index()].map_or(starts[pred.index()], |it| epoch_after(f, it)))
        });
        let first = ends.next().flatten();
        let common = first.filter(|_| ends.all(|end| end == first));
        starts.push(common.unwrap_or(block.index()));
    }
    starts
}

#[derive(Clone, Copy)]
enum Fact {
    Within(Bounds),
    NonNull,
    Aligned(u8),
    /// The program accesses memory near it, so it is far from both ends of the address space.
    Accessed,
    /// These offsets from it were probed in this epoch.
    Probed(i64, i64, usize),
}

struct Pruner<'a> {
    symbols: &'a Symbols,
    dominators: &'a Dominators,
    block: Block,
    epoch: usize,
    /// Each with the block that established it, in the order of the walk.
    facts: FxHashMap<Value, SmallVec<[(Block, Fact); 2]>>,
    done: FxHashMap<(Test, Args), Block>,
}

impl Pruner<'_> {
    fn known(&self, value: Value) -> impl Iterator<Item = Fact> {
        let facts = self.facts.get(&value).into_iter().flatten();
        facts.filter(|(block, _)| self.dominators.dominates(*block, self.block)).map(|&(_, fact)| fact)
    }

    fn learn(&mut self, value: Value, fact: Fact) {
        let facts = self.facts.entry(value).or_default();
        // The walk never comes back to a subtree that it has left.
        facts.retain(|&mut (block, old)| {
            self.dominators.dominates(block, self.block)
                && !matches!(old, Fact::Probed(.., epoch) if epoch != self.epoch && block == self.block)
        });
        if facts.len() == FACTS {
            facts.remove(FACTS / 2);
        }
        facts.push((self.block, fact));
    }

    fn bounds(&self, f: &Function, value: Value, depth: u32) -> Bounds {
        let ty = f.ty(value);
        let own = match f[value].op {
            Op::Const(bits) => return Bounds::exactly(ty, bits),
            Op::Phi => self.counter_bounds(f, value).unwrap_or(Bounds::full(ty)),
            _ if depth == 0 => Bounds::full(ty),
            _ => Bounds::of(f, value, |operand| self.bounds(f, operand, depth - 1)),
        };
        self.known(value).fold(own, |bounds, fact| match fact {
            Fact::Within(other) => bounds.assuming(ty, IntCond::Eq, other),
            _ => bounds,
        })
    }

    /// A counter that goes up by one while it is below a limit never falls below its start.
    fn counter_bounds(&self, f: &Function, phi: Value) -> Option<Bounds> {
        let &[first, second] = &f[phi].args[..] else { return None };
        let (start, next) = if f.as_const(first).is_some() { (first, second) } else { (second, first) };
        let (ty, header) = (f.ty(phi), f[phi].block);
        let branch = &f[f.terminator(header)];
        let (Op::Branch(_), Op::Add, &[from, step]) = (branch.op, f[next].op, &f[next].args[..]) else {
            return None;
        };
        let (test, body) = (Relation::of(f, branch.args[0], true)?, f[header].succs[0]);
        let is_limited = (test.left, test.cond, from, f.as_const(step)) == (phi, IntCond::Slt, phi, Some(1))
            && f[body].preds.len() == 1
            && self.dominators.dominates(body, f[next].block);
        is_limited.then_some(Bounds::full(ty).assuming(
            ty,
            IntCond::Sge,
            Bounds::exactly(ty, f.as_const(start)?),
        ))
    }

    fn assume(&mut self, f: &Function, predicate: Value, truth: bool) {
        let Some(relation) = Relation::of(f, predicate, truth) else { return };
        for Relation { cond, left, right } in [relation, relation.swapped()] {
            if cond == IntCond::Ne && f.as_const(right) == Some(0) {
                self.learn(left, Fact::NonNull);
            }
            if f.as_const(left).is_none() {
                let before = self.bounds(f, left, 2);
                let after = before.assuming(f.ty(left), cond, self.bounds(f, right, 2));
                if after != before {
                    self.learn(left, Fact::Within(after));
                }
            }
        }
    }

    fn enter(&mut self, f: &Function) {
        if let [pred] = f[self.block].preds[..]
            && let branch = &f[f.terminator(pred)]
            && let Op::Branch(_) = branch.op
        {
            self.assume(f, branch.args[0], f[pred].succs[0] == self.block);
        }
        for &value in &f[self.block].insts {
            let Some(place) = Location::read_by(f, value).or_else(|| Location::written_by(f, value)) else {
                continue;
            };
            if place.size.is_some_and(|size| size > 0) && !self.is_accessed(place.base) {
                self.learn(place.base, Fact::Accessed);
            }
        }
    }

    fn is_accessed(&self, pointer: Value) -> bool {
        self.known(pointer).any(|fact| matches!(fact, Fact::Accessed))
    }

    fn probe(&mut self, place: Location) -> bool {
        let (start, end) = (place.offset, place.offset.saturating_add(place.size.unwrap_or(0) as i64));
        let covers = |fact| matches!(fact, Fact::Probed(from, to, epoch) if epoch == self.epoch && from <= start && end <= to);
        let is_covered = self.known(place.base).any(covers);
        if !is_covered {
            self.learn(place.base, Fact::Probed(start, end, self.epoch));
        }
        is_covered
    }

    /// Whether the check is redundant.
    fn check(&mut self, f: &Function, value: Value, check: Check) -> bool {
        let operands = &f[value].args[1..];
        if passes(f, self.symbols, check, operands, |operand| self.bounds(f, operand, DEPTH)) {
            return true;
        }
        let tested = match (check.test, operands) {
            (Test::Pointer { non_null, align_log2, size }, &[pointer]) => {
                let is_known = self.pointer(f, pointer, non_null, align_log2);
                if size == 0 || object_of(f, self.symbols, pointer).is_none() {
                    return is_known;
                }
                operands
            }
            (Test::Advance, &[pointer, offset]) if self.cannot_wrap(f, pointer, offset) => return true,
            (Test::Predicate, &[predicate, ..]) => {
                self.assume(f, predicate, false);
                &operands[..1]
            }
            _ => operands,
        };
        let key = (check.test, Args::from(tested));
        let is_repeated =
            self.done.get(&key).is_some_and(|&earlier| self.dominators.dominates(earlier, self.block));
        if !is_repeated {
            self.done.insert(key, self.block);
        }
        is_repeated
    }

    /// Whether the pointer is known to be as the check wants. From now on it is.
    fn pointer(&mut self, f: &Function, pointer: Value, non_null: bool, align_log2: u8) -> bool {
        let (object, aligned) = (root(f, pointer, 0), root(f, pointer, align_log2));
        let is_non_null = |it: Value| {
            alignment_of_object(f, self.symbols, it).is_some()
                || self.known(it).any(|fact| matches!(fact, Fact::NonNull))
        };
        let lacks_null_test = non_null && !is_non_null(object) && !is_non_null(pointer);
        let lacks_alignment = align_log2 > 0
            && alignment_of_object(f, self.symbols, aligned).is_none_or(|known| known < align_log2.into())
            && !self.known(aligned).any(|fact| matches!(fact, Fact::Aligned(known) if known >= align_log2));
        if lacks_null_test {
            self.learn(object, Fact::NonNull);
        }
        if lacks_alignment {
            self.learn(aligned, Fact::Aligned(align_log2));
        }
        !lacks_null_test && !lacks_alignment
    }

    /// Objects lie in the lower half of a 64-bit address space, or far from the end of the upper one.
    fn cannot_wrap(&self, f: &Function, pointer: Value, offset: Value) -> bool {
        let place = Location::new(f, pointer, 0, None, AliasTag::ANY);
        let Bounds { min, max, .. } = self.bounds(f, offset, DEPTH);
        let is_real =
            self.is_accessed(place.base) || alignment_of_object(f, self.symbols, place.base).is_some();
        let reach = if f.pointer.bits() == 64 { 1 << 40 } else { GUARD_PAGE };
        is_real && min.saturating_add(place.offset) > -GUARD_PAGE && max.saturating_add(place.offset) < reach
    }
}

/// The start and the size of the object that a pointer was derived from, if the function shows them.
pub(super) fn object_of(f: &Function, symbols: &Symbols, pointer: Value) -> Option<(Value, u64)> {
    let start = root(f, pointer, 0);
    let size = match f[start].op {
        Op::Slot(slot) => f.slots[slot].size,
        Op::Global(symbol, _) if symbols[symbol].is_final() && symbols[symbol].section.is_none() => {
            symbols[symbol].data()?.size
        }
        Op::Alloca(_) => f.as_const(f[start].args[0])? as u64,
        Op::Call(id, flags) if !flags.contains(CallFlags::CATCHES) => {
            let (made, argument) =
                (f.signatures[id].allocation?, |index: u8| f.as_const(f[start].args[1 + usize::from(index)]));
            u64::try_from(argument(made.size)?.checked_mul(made.count.map_or(Some(1), argument)?)?).ok()?
        }
        _ => return None,
    };
    Some((start, size))
}
