//! Turns the branches that only pick a truth value, an extremum or a magnitude into `select`s, which
//! simplification then makes plain arithmetic.
//!
//! That always pays, and it lets other passes see through the choice. Every other choice is a matter of
//! cost, and waits for if-conversion.

use crate::analysis::Relation;
use crate::ir::{Block, Function, Inst, Op, Type, Value};
use crate::pass::{Changed, Context};

/// A branch that is stated to go one way less often than this costs next to nothing, and stays.
const RARE: f32 = 0.06;

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    let mut changed = false;
    for block in f.blocks.keys() {
        changed |= convert(f, block).is_some();
    }
    Changed::graph_if(changed)
}

fn convert(f: &mut Function, head: Block) -> Option<()> {
    let branch = f.terminator(head);
    let (Op::Branch(odds), &[yes, no]) = (f[branch].op, &f[head].succs[..]) else { return None };
    // Each side is the last block before the join, and the join.
    let side = |arm: Block| match f[arm].insts[..] {
        [_] | [_, _] if f[arm].preds.len() > 1 || f[arm].succs.len() != 1 || f.has_fixed_edges(arm) => {
            (head, arm)
        }
        [_] => (arm, f[arm].succs[0]),
        [only, _] if f[only].op == Op::Neg => (arm, f[arm].succs[0]),
        _ => (head, arm),
    };
    let ((from_yes, join), (from_no, same)) = (side(yes), side(no));
    if join != same || join <= head {
        return None;
    }
    let (on_yes, on_no, test) =
        (f.pred_index(join, from_yes), f.pred_index(join, from_no), f[branch].args[0]);
    let differing: Vec<Value> =
        f.phis(join).filter(|&phi| f[phi].args[on_yes] != f[phi].args[on_no]).collect();
    let &[phi] = &differing[..] else { return None };
    let (a, b) = (f[phi].args[on_yes], f[phi].args[on_no]);
    let is_truth = matches!((f.as_const(a), f.as_const(b)), (Some(0), Some(1)) | (Some(1), Some(0)));
    // Among many ways into the join, a truth value is more likely to be tested again than to be used.
    let is_predictable = odds.probability().is_some_and(|chance| chance.min(1.0 - chance) < RARE);
    let pays =
        if is_truth { f[join].preds.len() == 2 } else { !is_predictable && is_arithmetic(f, test, a, b) };
    if !pays || !(f.ty(phi).is_int() || f.ty(phi) == Type::Pred) {
        return None;
    }
    for arm in [from_yes, from_no] {
        if arm != head && f[arm].insts.len() == 2 {
            let negation = f[arm].insts.remove(0);
            f.place_before_terminator(head, negation);
        }
    }
    let select =
        f.insert_before_terminator(head, Inst::new(Op::Select, f.ty(phi), &[test, a, b]).at(f[branch].loc));
    f[phi].args[on_yes] = select;
    f.fold_to_jump(head, yes);
    if from_no != head {
        f.fold_to_unreachable(from_no);
    }
    Some(())
}

/// Whether `test ? a : b` is a minimum, a maximum or a magnitude.
fn is_arithmetic(f: &Function, test: Value, a: Value, b: Value) -> bool {
    let Some(Relation { cond, left, right }) = Relation::of(f, test, true) else { return false };
    let other = if a == left { b } else { a };
    let near = |x: Option<i64>, y: Option<i64>| x.zip(y).is_some_and(|(x, y)| x.abs_diff(y) <= 1);
    let is_negation = f[other].op == Op::Neg && f[other].args[0] == left && near(f.as_const(right), Some(0));
    (a == left || b == left)
        && !cond.is_equality()
        && (other == right || near(f.as_const(other), f.as_const(right)) || is_negation)
}
