//! Jump threading: where the way into a block decides the way out, that predecessor gets its own copy of
//! the block, without the test.
//!
//! A test is decided by the constants that the edge brings to φs, or by the branches that led to it. If the
//! block's own test stays open but that of its successor is decided, a frequent edge gets a copy of both. Loop
//! headers are left alone, since a way past one would give the loop a second entry. So is the test of a loop's counter, since
//! with a way round it the loop could not be vectorised.

use smallvec::SmallVec;

use super::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::analysis::{Bounds, Frequencies, Relation};
use crate::ir::{Block, Function, IntCond, Odds, Op, Value, eval};
use crate::pass::{Changed, Context};

/// The most that a copied block may cost, its test included, when optimising for speed and for size.
const MAX_COST: (usize, usize) = (12, 3);
/// How many dominators of a predecessor are searched for a branch that decides the test.
const LOOK_UP: usize = 6;
const MAX_DEPTH: u32 = 4;
/// A copy of two blocks is made only for an edge with this share of their runs, and with this frequency.
const LEAST_SHARE: f32 = 0.3;
const LEAST_FREQUENCY: f32 = 0.1;

/// Control that comes from `pred` into `block` leaves `decided`, which is that block or a successor, for `target`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Thread {
    block: Block,
    decided: Block,
    target: Block,
    pred: Block,
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let mut threads = Vec::new();
    f.blocks.keys().for_each(|block| find_threads(f, context, block, &mut threads));
    threads.sort_unstable();
    if f.measured_heat().is_some() && !threads.is_empty() {
        let frequencies = context.frequencies(f);
        let leaving = threads.chunk_by(|a, b| a.block == b.block).filter(|it| it[0].decided == it[0].block);
        leaving.for_each(|leaving| correct_odds(f, frequencies, leaving));
    }
    let mut duplicator = Duplicator::default();
    for group in threads.chunk_by(|a, b| (a.block, a.target) == (b.block, b.target)) {
        let Thread { block, decided, target, .. } = group[0];
        // Threading an earlier block may have taken its edge to this one away.
        let preds: SmallVec<[Block; 4]> =
            group.iter().map(|thread| thread.pred).filter(|&pred| f[pred].succs.contains(&block)).collect();
        if preds.is_empty() {
            continue;
        }
        if preds.len() == f[block].preds.len() {
            f.fold_to_jump(decided, target);
            continue;
        }
        let replica =
            duplicator.copy(f, &[block, decided][usize::from(block == decided)..], BackEdges::ToOriginal);
        f.fold_to_jump(replica.block(decided), target);
        preds.into_iter().for_each(|pred| replica.take_edge(f, pred));
    }
    duplicator.repair(f);
    Changed::graph_if(!threads.is_empty())
}

/// Adds the threads that enter at `block`. All of them are decided in one place.
fn find_threads(f: &Function, context: &Context, block: Block, threads: &mut Vec<Thread>) {
    let limit = if context.optimizes_for_size() { MAX_COST.1 } else { MAX_COST.0 };
    let (preds, known) = (&f[block].preds, threads.len());
    let can_decide = |decided: Block| {
        matches!(f[f.terminator(decided)].op, Op::Branch(_) | Op::Switch(_))
            && f[decided].insts.len() <= 4 * limit
            && !(tests_counter(f, decided) && context.vector_bits(f) > 0)
    };
    if preds.len() < 2 || preds.iter().any(|&pred| pred >= block) || !can_decide(block) {
        return;
    }
    let Some(cost) = cost_without_test(f, block).filter(|&cost| cost <= limit) else { return };
    let decided_in = |decided: Block| {
        preds.iter().enumerate().filter_map(move |(index, &pred)| {
            let bits = Edge { f, context, block, index }.evaluate(f[f.terminator(decided)].args[0], 0)?;
            Some(Thread { block, decided, target: f.successor_on(decided, bits)?, pred })
        })
    };
    threads.extend(decided_in(block));
    if context.optimizes_for_size() || !matches!(f[f.terminator(block)].op, Op::Branch(_)) {
        return;
    }
    for &succ in f[block].succs.iter().filter(|&&succ| f[succ].preds.len() == 1 && can_decide(succ)) {
        if threads.len() == known && cost_without_test(f, succ).is_some_and(|more| cost + more <= limit + 2) {
            threads.extend(decided_in(succ).filter(|thread| is_frequent(f, context.frequencies(f), thread)));
        }
    }
}

/// What a copy of the block costs. It loses the terminator, however large a switch that is.
fn cost_without_test(f: &Function, block: Block) -> Option<usize> {
    let table = if let Op::Switch(table) = f[f.terminator(block)].op {
        f.switches[table].cases.len() / 2 + 1
    } else {
        0
    };
    copy_cost(f, &[block]).map(|cost| cost - table)
}

fn is_frequent(
    f: &Function,
    frequencies: &Frequencies,
    &Thread { block, decided, pred, .. }: &Thread,
) -> bool {
    let share = frequencies.edge(pred, f.succ_index(pred, block)) / frequencies.block(block);
    share >= LEAST_SHARE && share * frequencies.block(decided) >= LEAST_FREQUENCY
}

/// Whether the block goes round a loop again as long as a variable of that loop, just stepped by a constant, passes a test.
fn tests_counter(f: &Function, block: Block) -> bool {
    let test = &f[f[f.terminator(block)].args[0]];
    let (Op::ICmp(_), Some(&next)) = (test.op, test.args.first()) else { return false };
    let (Op::Add | Op::PtrAdd, &[phi, step]) = (f[next].op, &f[next].args[..]) else { return false };
    f[phi].is_phi()
        && f[block].succs.contains(&f[phi].block)
        && f[phi].args.contains(&next)
        && f.as_const(step).is_some()
}

/// Gives a block's branch the odds of the runs that still come to it once these threads have left.
fn correct_odds(f: &mut Function, frequencies: &Frequencies, leaving: &[Thread]) {
    let block = leaving[0].block;
    let branch = f.terminator(block);
    if !matches!(f[branch].op, Op::Branch(odds) if odds != Odds::UNKNOWN) {
        return;
    }
    let mut left = [0, 1].map(|side| frequencies.edge(block, side));
    for &Thread { target, pred, .. } in leaving {
        left[f.succ_index(block, target)] -= frequencies.edge(pred, f.succ_index(pred, block));
    }
    // The figures are averages over all callers, so what is taken may exceed what was there.
    let [yes, no] = [0, 1].map(|side| left[side].max(frequencies.edge(block, side) / 32.0));
    f[branch].op = Op::Branch(Odds::new(yes / (yes + no)));
}

/// The way into `block` from its predecessor number `index`.
struct Edge<'a> {
    f: &'a Function,
    context: &'a Context<'a>,
    block: Block,
    index: usize,
}

impl Edge<'_> {
    /// The constant that a value of the block is, when control comes this way.
    fn evaluate(&self, value: Value, depth: u32) -> Option<i64> {
        let f = self.f;
        let value = self.translate(value);
        let inst = &f[value];
        if let Op::Const(bits) = inst.op {
            return Some(bits);
        }
        if let Some(asked) = Relation::of(f, value, true) {
            let (left, right) = (self.translate(asked.left), self.translate(asked.right));
            if let Some(truth) = self.decide(Relation { left, right, ..asked }) {
                return Some(truth.into());
            }
        } else if let Some((_, truth)) = self.outcomes().find(|outcome| outcome.0 == value) {
            return Some(truth.into());
        }
        if depth == MAX_DEPTH
            || inst.is_phi()
            || inst.args.len() > 3
            || !f.is_speculable(value)
            || inst.ty.bits() > 64
        {
            return None;
        }
        let operand =
            |&arg: &Value| self.evaluate(arg, depth + 1).map(|bits| u128::from(f.ty(arg).unsigned(bits)));
        let bits: SmallVec<[u128; 3]> = inst.args.iter().map(operand).collect::<Option<_>>()?;
        Some(inst.ty.normalize(eval::evaluate(f, inst, &bits)? as i64))
    }

    fn translate(&self, value: Value) -> Value {
        let inst = &self.f[value];
        if inst.is_phi() && inst.block == self.block { inst.args[self.index] } else { value }
    }

    fn decide(&self, asked: Relation) -> Option<bool> {
        let f = self.f;
        let is_address = match f[asked.left].op {
            Op::Global(symbol, 0..) => self.context.is_never_null(symbol),
            op => matches!(op, Op::Slot(_)),
        };
        if is_address && asked.cond.is_equality() && f.as_const(asked.right) == Some(0) {
            return Some(asked.cond == IntCond::Ne);
        }
        let mut known = self.outcomes().filter_map(|(predicate, truth)| Relation::of(f, predicate, truth));
        known.find_map(|fact| fact.decides(f, asked)).or_else(|| {
            let [left, right] = [asked.left, asked.right].map(|side| Bounds::local(f, side, 2));
            left.compare(f.ty(asked.left), asked.cond, right)
        })
    }

    /// The predicates of the latest branches on the way here, each with its truth.
    fn outcomes(&self) -> impl Iterator<Item = (Value, bool)> + '_ {
        let f = self.f;
        let pred = f[self.block].preds[self.index];
        let above = std::iter::successors(Some(pred), |&block| self.context.dominators(self.f).idom(block))
            .take(LOOK_UP);
        let edges = above.filter(|&block| f[block].preds.len() == 1).map(|block| (f[block].preds[0], block));
        [(pred, self.block)].into_iter().chain(edges).filter_map(|(from, to)| {
            let branch = &f[f.terminator(from)];
            matches!(branch.op, Op::Branch(_)).then(|| (branch.args[0], f[from].succs[0] == to))
        })
    }
}
