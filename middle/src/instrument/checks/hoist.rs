//! Moves a check out of a loop if the first iteration is sure to make it, and every iteration gives the same answer.
//!
//! That holds for the test of a pointer that only steps through an array. It holds for a probe only if the loop
//! frees nothing.

use super::prune::object_of;
use super::{may_have_checks, may_poison, root};
use crate::analysis::Shaped;
use crate::ir::{Check, Function, Op, Symbols, Test, Value};
use crate::opt::loops::with_loops;
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if !may_have_checks(f) {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        Changed::instructions_if(loops.iter().fold(false, |changed, body| hoist(f, context, body) | changed))
    })
}

fn hoist(f: &mut Function, context: &Context, body: &Shaped) -> bool {
    let is_calm = !body.insts(f).any(|value| may_poison(f, value));
    let (mut changed, mut is_certain) = (false, true);
    for &block in body.blocks() {
        let runs_always = context.dominators(f).dominates(block, body.latch);
        let mut insts = std::mem::take(&mut f[block].insts);
        insts.retain(|&value| {
            is_certain &= !matches!(f[value].op, Op::Call(..) | Op::Asm(..));
            let moves = is_certain && runs_always && make_invariant(f, context.symbols, body, value, is_calm);
            if moves {
                f.place_before_terminator(body.preheader, value);
            }
            changed |= moves;
            !moves
        });
        f[block].insts = insts;
        if !is_certain || f[block].succs.iter().any(|&succ| !body.contains(succ)) {
            break;
        }
    }
    changed
}

/// Whether the instruction is a check that needs nothing from the loop, once it tests the pointer's root.
fn make_invariant(f: &mut Function, symbols: &Symbols, body: &Shaped, value: Value, is_calm: bool) -> bool {
    match f[value].op {
        Op::Check(Check { test: Test::Pointer { align_log2, size, .. }, .. })
            if size == 0 || object_of(f, symbols, f[value].args[1]).is_none() =>
        {
            let pointer = f[value].args[1];
            if !body.is_invariant(f, pointer) && body.is_invariant(f, root(f, pointer, align_log2)) {
                f[value].args[1] = root(f, pointer, align_log2);
            }
        }
        Op::Check(_) => {}
        Op::Probe(_) if is_calm => {}
        _ => return false,
    }
    f[value].operands().all(|operand| body.is_invariant(f, operand))
}
