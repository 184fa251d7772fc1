//! Promotion of indirect calls: a call that mostly went to one or two functions of the module tests for
//! those and calls them by name, so that they can be inlined. A divisor or a length that mostly had one value is
//! promoted in the same way.

use crate::ir::{Block, Builder, Function, IntCond, Odds, Op, Symbol, Type, Value};

/// The least share of a call's runs that a function must have had.
const COMMON: f32 = 0.25;
const MOST_CALLEES: usize = 2;
/// The same for a value, whose test saves less and so must hardly ever be mispredicted.
const USUAL: f32 = 0.8;
/// A longer copy gains nothing from a constant length.
const LONGEST_COPY: u64 = 128;

/// `share` of the instruction's runs had these bits as that operand.
pub(super) fn promote_value(f: &mut Function, value: Value, operand: usize, bits: u64, share: f32) {
    let pays = if f.ty(value) == Type::Void { bits <= LONGEST_COPY } else { bits != 0 };
    if share >= USUAL && pays {
        let constant = f.constant(f.ty(f[value].args[operand]), bits as i64);
        test_for(f, value, operand, constant, Odds::new(share.min(0.999)));
    }
}

/// `callees` are those that `call` may name, each with its share of the runs.
pub(super) fn promote(f: &mut Function, mut call: Value, mut callees: Vec<(Symbol, f32)>) {
    callees.sort_by(|left, right| right.1.total_cmp(&left.1).then(left.0.cmp(&right.0)));
    let mut left = 1.0;
    for (callee, share) in callees.into_iter().take_while(|callee| callee.1 >= COMMON).take(MOST_CALLEES) {
        let address = f.global(callee, 0);
        call = test_for(f, call, 0, address, Odds::new((share / left).min(0.999)));
        left -= share;
    }
}

/// Makes a copy of an instruction for when an operand is `expected`. Gives the one that is left for when it is not.
fn test_for(f: &mut Function, value: Value, operand: usize, expected: Value, odds: Odds) -> Value {
    f.resolve_operands(value);
    let (head, mut inst) = (f[value].block, f[value].clone());
    let indirect = f.split_block(head, f.position(value));
    let is_result = |&value: &Value| matches!(f[value].op, Op::Result(_));
    let length = 1 + f[indirect].insts[1..].iter().copied().take_while(is_result).count();
    let (join, direct) = (f.split_block(indirect, length), f.add_block());

    let mut b = Builder { func: f, block: head, loc: inst.loc };
    let is_expected = b.icmp(IntCond::Eq, std::mem::replace(&mut inst.args[operand], expected), expected);
    b.branch(is_expected, odds, direct, indirect);
    b.block = direct;
    let results = match inst.op {
        Op::Call(id, flags) => b.call(expected, b.func.signatures[id].clone(), flags, &inst.args[1..]),
        _ => {
            let copy = b.func.append(direct, inst);
            [copy].into_iter().filter(|&copy| b.func.ty(copy) != Type::Void).collect()
        }
    };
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
