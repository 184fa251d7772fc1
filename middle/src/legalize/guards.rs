//! Predication, for a machine that lacks it: ψs become `select`s, and guards branches.

use super::{Abilities, rewrite_all};
use crate::ir::{Block, Builder, Function, Inst, Odds, Op, Type, Value};

/// Whether it is a ψ, or has a guard, that the selector does not take.
pub(super) fn is_refused(f: &Function, inst: &Inst, abilities: Abilities) -> bool {
    let is_scalar =
        || inst.operands().map(|operand| f.ty(operand)).chain([inst.ty]).all(|ty| !ty.is_vector());
    // A load that has a guard is extended under the same one.
    let is_simple = matches!(inst.op, Op::Psi | Op::Load(_) | Op::Store(_) | Op::SExt | Op::ZExt);
    (inst.guard.is_some() || inst.op == Op::Psi)
        && !(abilities.machine.operations.takes_predication && is_simple && is_scalar())
}

pub(super) fn replace_psis(f: &mut Function, abilities: Abilities) {
    rewrite_all(f, |b, psi, inst| {
        (inst.op == Op::Psi && is_refused(b.func, inst, abilities)).then(|| {
            let pairs = inst.args[2..].chunks(2);
            let chain = pairs.fold(inst.args[1], |otherwise, pair| b.select(pair[0], pair[1], otherwise));
            b.func.replace(psi, chain);
        })
    });
    f.sweep();
}

pub(super) fn replace_guards(f: &mut Function, abilities: Abilities) {
    for block in f.blocks.keys() {
        // Splitting a block moves its tail, so going backwards moves each instruction once.
        for position in (0..f[block].insts.len()).rev() {
            let value = f[block].insts[position];
            if !is_refused(f, &f[value], abilities) {
                continue;
            }
            let Some(guard) = f[value].guard.take() else { continue };
            if !f.is_speculable(value) && !matches!(f[value].op, Op::Result(_)) {
                branch_round(f, block, position, guard);
            }
        }
    }
}

/// Moves the instruction at `position`, with its `result`s, to a block that runs only if `guard` is true.
fn branch_round(f: &mut Function, block: Block, position: usize, guard: Value) {
    let results =
        f[block].insts[position + 1..].iter().take_while(|&&next| matches!(f[next].op, Op::Result(_)));
    let join = f.split_block(block, position + 1 + results.count());
    let (moved, guarded) = (f[block].insts.split_off(position), f.add_block());
    let mut b = Builder { loc: f[moved[0]].loc, func: f, block };
    b.branch(guard, Odds::UNKNOWN, guarded, join);
    b.block = guarded;
    for value in moved {
        let copy = b.func.append(guarded, b.func[value].clone());
        let merged = match b.func.ty(value) {
            Type::Void => copy,
            ty => {
                let nothing = b.func.undef(ty);
                b.func.add_phi(join, ty, &[nothing, copy])
            }
        };
        b.func.replace(value, merged);
    }
    b.jump(join);
}
