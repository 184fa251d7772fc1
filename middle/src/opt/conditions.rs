//! Joins consecutive tests of one value that lead to the same place.
//!
//! `c >= '0' && c <= '9'` becomes one comparison, `flags & A || flags & B` one test of both bits, and a
//! chain of four or more equalities a `switch`, for which the back end has tables and bit tests.

use crate::analysis::{Relation, Span};
use crate::ir::{Block, Function, Inst, IntCond, Odds, Op, SwitchTable, Type, Value};
use crate::pipeline::{Changed, Context};

/// Shorter chains are cheaper as they are.
const MIN_CASES: usize = 4;

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    let mut changed = false;
    for block in f.blocks.keys() {
        if block != Block::ENTRY && f[block].preds.is_empty() {
            continue;
        }
        while [0, 1].into_iter().any(|side| join_pair(f, block, side).is_some()) {
            changed = true;
        }
        changed |= chain_to_switch(f, block).is_some();
    }
    Changed::graph_if(changed)
}

/// What holds when the block's branch goes to its successor number `side`.
fn taken_when(f: &Function, block: Block, side: usize) -> Option<Relation> {
    let branch = &f[f.terminator(block)];
    (branch.op == Op::Branch(Odds::UNKNOWN)).then(|| Relation::of(f, branch.args[0], side == 0))?
}

/// Whether only `pred` leads to the block, and it does nothing but work out one test.
fn is_bare_test(f: &Function, block: Block, pred: Block) -> bool {
    let is_cheap = |&value: &Value| {
        matches!(f[value].op, Op::ICmp(_) | Op::Add | Op::And | Op::Branch(_)) && f[value].guard.is_none()
    };
    block > pred
        && f[block].preds.len() == 1
        && f[block].insts.len() <= 3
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
    let test = either_span(f, first, second).or_else(|| either_bit(f, first, second))?;

    hoist_body(f, next, block);
    let branch = f.terminator(block);
    let (ty, loc) = (f.ty(test.value), f[branch].loc);
    let (operand, limit) = (f.constant(ty, test.operand), f.constant(ty, test.limit));
    let moved = f.insert_before_terminator(block, Inst::new(test.op, ty, &[test.value, operand]).at(loc));
    let cond = if side == 0 { test.cond } else { test.cond.negated() };
    f[branch].args[0] =
        f.insert_before_terminator(block, Inst::new(Op::ICmp(cond), Type::Pred, &[moved, limit]).at(loc));
    let other = f[next].succs[1 - next_side];
    f[block].succs[1 - side] = other;
    f.add_pred_like(other, block, next, |arg| arg);
    f[next].preds.clear();
    f.fold_to_unreachable(next);
    Some(())
}

/// `(value op operand) cond limit`.
struct Test {
    value: Value,
    op: Op,
    operand: i64,
    cond: IntCond,
    limit: i64,
}

fn either_span(f: &Function, first: Relation, second: Relation) -> Option<Test> {
    let ((value, one), (same, other)) = (first.as_span(f)?, second.as_span(f)?);
    let (cond, operand, limit) = Span::union(one, other).filter(|_| value == same)?.as_test();
    Some(Test { value, op: Op::Add, operand, cond, limit })
}

fn either_bit(f: &Function, first: Relation, second: Relation) -> Option<Test> {
    let masked = |relation: Relation| match (f[relation.left].op, &f[relation.left].args[..]) {
        (Op::And, &[value, mask]) if f.as_const(relation.right) == Some(0) => {
            Some((value, f.as_const(mask)?))
        }
        _ => None,
    };
    let ((value, one), (same, other)) = (masked(first)?, masked(second)?);
    if value != same || one & other != 0 {
        return None;
    }
    // What the tested bits hold when the test fails, if that is just one pattern.
    let failing = |cond: IntCond, mask: i64| match cond {
        IntCond::Ne => Some(0),
        IntCond::Eq if f.ty(value).unsigned(mask).is_power_of_two() => Some(mask),
        _ => None,
    };
    let limit = failing(first.cond, one)? | failing(second.cond, other)?;
    Some(Test { value, op: Op::And, operand: one | other, cond: IntCond::Ne, limit })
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
    let table = f
        .switches
        .push(SwitchTable { cases: cases.into_iter().map(|case| (case, 1)).collect(), odds: Vec::new() });
    f.rewrite(branch, Op::Switch(table), &[tested]);
    Some(())
}
