//! Promotion of indirect calls: a call that mostly went to one or two functions of the module tests for
//! those and calls them by name, so that they can be inlined.

use crate::ir::{Block, Builder, Function, IntCond, Odds, Op, Symbol, Value};

/// The least share of a call's runs that a function must have had.
const COMMON: f32 = 0.25;
const MOST_CALLEES: usize = 2;

/// `callees` are those that `call` may name, each with its share of the runs.
pub(super) fn promote(f: &mut Function, mut call: Value, mut callees: Vec<(Symbol, f32)>) {
    callees.sort_by(|left, right| right.1.total_cmp(&left.1).then(left.0.cmp(&right.0)));
    let mut left = 1.0;
    for (callee, share) in callees.into_iter().take_while(|callee| callee.1 >= COMMON).take(MOST_CALLEES) {
        call = test_for(f, call, callee, Odds::new((share / left).min(0.999)));
        left -= share;
    }
}

/// Gives the indirect call that is left for when the test fails.
fn test_for(f: &mut Function, call: Value, callee: Symbol, odds: Odds) -> Value {
    let (head, inst) = (f[call].block, f[call].clone());
    let Op::Call(signature, flags) = inst.op else { unreachable!("only calls are counted") };
    let indirect = f.split_block(head, f.position(call));
    let is_result = |&value: &Value| matches!(f[value].op, Op::Result(_));
    let length = 1 + f[indirect].insts[1..].iter().copied().take_while(is_result).count();
    let (join, direct) = (f.split_block(indirect, length), f.add_block());
    let (address, signature) = (f.global(callee, 0), f.signatures[signature].clone());

    let mut b = Builder { func: f, block: head, loc: inst.loc };
    let is_callee = b.icmp(IntCond::Eq, inst.args[0], address);
    b.branch(is_callee, odds, direct, indirect);
    b.block = direct;
    let results = b.call(address, signature, flags, &inst.args[1..]);
    b.jump(join);
    b.block = indirect;
    b.jump(join);
    merge_results(f, indirect, join, &results);
    f[indirect].insts[0]
}

/// Gives the users of the indirect call's results the φs of `join` instead.
fn merge_results(f: &mut Function, indirect: Block, join: Block, direct_results: &[Value]) {
    for position in 0..f[indirect].insts.len() - 1 {
        let old = f[indirect].insts[position];
        let index = match f[old].op {
            Op::Result(index) => usize::from(index),
            _ if direct_results.len() == 1 => 0,
            _ => continue,
        };
        // The users keep the value that they name, and the instruction moves to a new one.
        let new = f.create(indirect, f[old].clone());
        f[indirect].insts[position] = new;
        let phi = f.add_phi(join, f.ty(old), &[direct_results[index], new]);
        f.replace(old, phi);
    }
}
