//! Joins consecutive tests of one value that lead to the same place.
//!
//! `c >= '0' && c <= '9'` becomes one comparison, whether it is branched on or kept as a truth value. So do
//! two ranges that differ in one bit, as the cases of letters do. `flags & A || flags & B` becomes one test of
//! both bits, and a chain of four or more equalities a `switch`, for which the back end has tables and bit
//! tests.

use crate::analysis::Relation;
use crate::ir::{Block, Builder, Function, Inst, IntCond, Odds, Op, SwitchTable, Type, Value};
use crate::pass::{Changed, Context};

/// Shorter chains are cheaper as they are.
const MIN_CASES: usize = 4;
/// It leaves room for the dead instructions of the tests that were joined already.
const MAX_TEST_SIZE: usize = 8;

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    let mut changed = false;
    for block in f.blocks.keys() {
        changed |= join_all(f, block);
        changed |= !f.is_cut_off(block) && chain_to_switch(f, block).is_some();
    }
    // A test that was joined from two may now join the one before it.
    if changed {
        f.blocks.keys().rev().for_each(|block| _ = join_all(f, block));
    }
    Changed::graph_if(changed)
}

fn join_all(f: &mut Function, block: Block) -> bool {
    let mut changed = false;
    let joins =
        |f: &mut Function, side| join_pair(f, block, side).or_else(|| join_value(f, block, side)).is_some();
    while !f.is_cut_off(block) && (joins(f, 0) || joins(f, 1)) {
        changed = true;
    }
    changed
}

/// What holds when the block's branch goes to its successor number `side`.
fn taken_when(f: &Function, block: Block, side: usize) -> Option<Relation> {
    let branch = &f[f.terminator(block)];
    matches!(branch.op, Op::Branch(_)).then(|| Relation::of(f, branch.args[0], side == 0))?
}

/// The stated chance that control takes any of these edges, of which each is tried if the one before is not taken.
fn chance_of_any(f: &Function, edges: impl IntoIterator<Item = (Block, Block)>) -> Option<f32> {
    let missed = edges.into_iter().map(|(from, to)| match f[f.terminator(from)].op {
        Op::Branch(odds) => if f[from].succs[0] == to { odds.inverted() } else { odds }.probability(),
        _ => None,
    });
    Some(1.0 - missed.product::<Option<f32>>()?)
}

/// Whether only `pred` leads to the block, and it does nothing but work out one test.
fn is_bare_test(f: &Function, block: Block, pred: Block) -> bool {
    let is_cheap = |&value: &Value| {
        matches!(f[value].op, Op::ICmp(_) | Op::Add | Op::And | Op::Or | Op::ZExt | Op::Branch(_) | Op::Jump)
            && f[value].guard.is_none()
    };
    block > pred
        && f[block].preds.len() == 1
        && f[block].insts.len() <= MAX_TEST_SIZE
        && f[block].insts.iter().all(is_cheap)
}

fn phis_agree(f: &Function, block: Block, first: Block, second: Block) -> bool {
    let (first, second) = (f.pred_index(block, first), f.pred_index(block, second));
    f.phis(block).all(|phi| f[phi].args[first] == f[phi].args[second])
}

/// Moves all but the terminator of `from` to the end of `to`.
fn hoist_body(f: &mut Function, from: Block, to: Block) {
    let count = f[from].insts.len() - 1;
    for value in f[from].insts.drain(..count).collect::<Vec<_>>() {
        f.place_before_terminator(to, value);
    }
}

/// If the block and its other successor both branch to the successor number `side`, lets the block decide.
fn join_pair(f: &mut Function, block: Block, side: usize) -> Option<()> {
    let first = taken_when(f, block, side)?;
    let (shared, next) = (f[block].succs[side], f[block].succs[1 - side]);
    let next_side =
        f[next].succs.iter().position(|&succ| succ == shared).filter(|_| is_bare_test(f, next, block))?;
    let second = taken_when(f, next, next_side).filter(|_| phis_agree(f, shared, block, next))?;
    let test = Test::either(f, first, second)?;

    hoist_body(f, next, block);
    let branch = f.terminator(block);
    f[branch].args[0] = f.build_at(block, f.position(branch), |b| test.build(b, side == 0));
    let odds = chance_of_any(f, [(block, shared), (next, shared)]).map_or(Odds::UNKNOWN, Odds::new);
    f[branch].op = Op::Branch(if side == 0 { odds } else { odds.inverted() });
    let other = f[next].succs[1 - next_side];
    f[block].succs[1 - side] = other;
    f.add_pred_like(other, block, next, |arg| arg);
    f[next].preds.clear();
    f.fold_to_unreachable(next);
    Some(())
}

/// If the successor number `side` takes a constant truth value from the block, and the outcome of a test from
/// its other successor, lets the block work that value out.
fn join_value(f: &mut Function, block: Block, side: usize) -> Option<()> {
    let first = taken_when(f, block, side)?;
    let (join, next) = (f[block].succs[side], f[block].succs[1 - side]);
    if f[next].succs[..] != [join] || !is_bare_test(f, next, block) {
        return None;
    }
    let (early, late) = (f.pred_index(join, block), f.pred_index(join, next));
    let differing: Vec<Value> = f.phis(join).filter(|&phi| f[phi].args[early] != f[phi].args[late]).collect();
    let &[phi] = &differing[..] else { return None };
    let (Some(constant @ (0 | 1)), outcome) = (f.as_const(f[phi].args[early]), &f[f[phi].args[late]]) else {
        return None;
    };
    let second = (outcome.op == Op::ZExt).then(|| Relation::of(f, outcome.args[0], constant == 1))??;
    let test = Test::either(f, first, second)?;

    hoist_body(f, next, block);
    f[phi].args[early] = f.build_at(block, f[block].insts.len() - 1, |b| {
        let truth = test.build(b, constant == 1);
        b.emit(Op::ZExt, b.func.ty(phi), &[truth])
    });
    f.fold_to_jump(block, join);
    f.fold_to_unreachable(next);
    Some(())
}

/// `((value & mask) + addend) cond limit`.
struct Test {
    value: Value,
    mask: i64,
    addend: i64,
    cond: IntCond,
    limit: i64,
}

impl Test {
    /// One test for whether either relation holds.
    fn either(f: &Function, first: Relation, second: Relation) -> Option<Test> {
        either_span(f, first, second).or_else(|| either_bit(f, first, second))
    }

    /// The predicate that has this truth when the test holds.
    fn build(&self, b: &mut Builder, truth: bool) -> Value {
        let masked = if self.mask == -1 { self.value } else { b.binary_imm(Op::And, self.value, self.mask) };
        let moved = if self.addend == 0 { masked } else { b.binary_imm(Op::Add, masked, self.addend) };
        b.icmp_imm(if truth { self.cond } else { self.cond.negated() }, moved, self.limit)
    }
}

fn either_span(f: &Function, first: Relation, second: Relation) -> Option<Test> {
    let ((value, one), (same, other)) = (first.as_span(f)?, second.as_span(f)?);
    let (span, ignored) = one.union(other).map(|union| (union, 0)).or_else(|| one.twin(other))?;
    let (cond, addend, limit) = span.as_test();
    (value == same).then_some(Test { value, mask: !ignored as i64, addend, cond, limit })
}

fn either_bit(f: &Function, first: Relation, second: Relation) -> Option<Test> {
    let masked = |relation: Relation| match (f[relation.left].op, &f[relation.left].args[..]) {
        (Op::And, &[value, mask]) => Some((value, f.as_const(mask)?)),
        _ => None,
    };
    let ((value, one), (same, other)) = (masked(first)?, masked(second)?);
    if value != same || one & other != 0 {
        return None;
    }
    // What the tested bits hold when the test fails, if that is just one pattern.
    let failing = |relation: Relation, mask: i64| match (relation.cond, f.as_const(relation.right)?) {
        (IntCond::Ne, pattern) if pattern & !mask == 0 => Some(pattern),
        (IntCond::Eq, 0) if f.ty(value).unsigned(mask).is_power_of_two() => Some(mask),
        _ => None,
    };
    let limit = failing(first, one)? | failing(second, other)?;
    Some(Test { value, mask: one | other, addend: 0, cond: IntCond::Ne, limit })
}

/// The value that the block's branch compares with a constant, the constant, and the side for equality.
fn equality(f: &Function, block: Block) -> Option<(Value, i64, usize)> {
    let relation = taken_when(f, block, 0).filter(|relation| relation.cond.is_equality())?;
    Some((relation.left, f.as_const(relation.right)?, usize::from(relation.cond == IntCond::Ne)))
}

/// Only chains whose cases all go one way are joined: where they go different ways, the programmer's order
/// is usually that of likelihood.
fn chain_to_switch(f: &mut Function, block: Block) -> Option<()> {
    let (value, constant, side) = equality(f, block)?;
    let (target, mut default) = (f[block].succs[side], f[block].succs[1 - side]);
    let (mut chain, mut cases) = (vec![block], vec![constant]);
    while is_bare_test(f, default, chain[chain.len() - 1])
        && let Some((same, constant, side)) = equality(f, default)
        && same == value
        && f[default].succs[side] == target
        && phis_agree(f, target, block, default)
    {
        chain.push(default);
        cases.push(constant);
        default = f[default].succs[1 - side];
    }
    if cases.len() < MIN_CASES {
        return None;
    }
    let chance = chance_of_any(f, chain.iter().map(|&link| (link, target)));
    let odds = chance.map(|chance| (constant, Odds::new(chance))).into_iter().collect();
    f.add_pred_like(default, block, chain[chain.len() - 1], |arg| arg);
    f[block].succs = [default, target].into_iter().collect();
    for &link in &chain[1..] {
        hoist_body(f, link, block);
    }
    for &link in chain[1..].iter().rev() {
        f.fold_to_unreachable(link);
    }
    f[chain[1]].preds.clear();
    let branch = f.terminator(block);
    let tested = match f.ty(value) {
        Type::I32 | Type::I64 => value,
        _ => f.insert_before_terminator(block, Inst::new(Op::SExt, Type::I32, &[value]).at(f[branch].loc)),
    };
    cases.sort_unstable();
    cases.dedup();
    let table =
        f.switches.push(SwitchTable { cases: cases.into_iter().map(|case| (case, 1)).collect(), odds });
    f.rewrite(branch, Op::Switch(table), &[tested]);
    Some(())
}
