//! Lets the code after a loop use a variable's stepped value, where it used the one from before the step.
//!
//! Folding `(p + 3) + 1` into `p + 4` leaves the old `p` alive beside the new one, which costs a copy in every
//! iteration. Taking the step off again costs at most one instruction, after the loop.

use rustc_hash::FxHashMap;

use crate::analysis::Loop;
use crate::ir::{Access, Function, Inst, InstFlags, Op, Value};
use crate::pass::{Changed, Context};

/// A φ of `id`'s header plus `by` is `next`, which goes round the loop.
#[derive(Clone, Copy)]
struct Step {
    id: Loop,
    next: Value,
    by: i32,
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    // A schedule hides the copy, and would feel the longer chain.
    let steps =
        if context.machine.tuning.in_order.is_some() { FxHashMap::default() } else { steps(f, context) };
    if steps.is_empty() {
        return Changed::Nothing;
    }
    let (loops, dominators, mut changed) = (context.loops(f), context.dominators(f), false);
    for block in f.blocks.keys() {
        let mut position = 0;
        while let Some(&user) = f[block].insts.get(position) {
            for index in 0..if f[user].is_phi() { 0 } else { f[user].args.len() } {
                let old = f[user].args[index];
                let step = f[old].is_phi().then(|| steps.get(&old).copied()).flatten();
                let is_after = |step: &Step| {
                    !loops.contains(step.id, block) && dominators.dominates(f[step.next].block, block)
                };
                let Some(step) = step.filter(is_after) else { continue };
                // The last step may wrap, if the program never took it.
                (f[step.next].flags, changed) = (InstFlags::empty(), true);
                if index > 0 || !absorbs(f, user, step) {
                    let back = f.constant(f.ty(old), -i64::from(step.by));
                    let undone = Inst::new(f[step.next].op, f.ty(old), &[step.next, back]).at(f[user].loc);
                    f[user].args[index] = f.insert(block, position, undone);
                    position += 1;
                }
            }
            position += 1;
        }
    }
    Changed::instructions_if(changed)
}

fn steps(f: &Function, context: &Context) -> FxHashMap<Value, Step> {
    let loops = context.loops(f);
    let step = |id: Loop, phi: Value| {
        let edges = f[f[phi].block].preds.iter().zip(&f[phi].args);
        let mut again = edges.filter(|&(&pred, _)| loops.contains(id, pred)).map(|(_, &next)| next);
        let next = again.next().filter(|&next| again.all(|other| other == next))?;
        let (Op::Add | Op::PtrAdd, &[from, by], None) =
            (f[next].op, &f[next].args[..], f[next].guard.expand())
        else {
            return None;
        };
        let by = i16::try_from(f.as_const(by)?).ok().filter(|_| from == phi && f.ty(phi).is_int())?;
        Some((phi, Step { id, next, by: by.into() }))
    };
    let innermost = loops.iter().filter(|&id| loops[id].is_innermost);
    innermost.flat_map(|id| f.phis(loops[id].header).filter_map(move |phi| step(id, phi))).collect()
}

/// Gives `user` the stepped value as its first operand, if it has a constant that can make up for that.
fn absorbs(f: &mut Function, user: Value, Step { next, by, .. }: Step) -> bool {
    let moved = |access: Access| Some(Access { offset: access.offset.checked_sub(by)?, ..access });
    match f[user].op {
        Op::Load(access) if let Some(access) = moved(access) => f[user].op = Op::Load(access),
        Op::Store(access) if let Some(access) = moved(access) => f[user].op = Op::Store(access),
        Op::Add | Op::PtrAdd if let Some(addend) = f.as_const(f[user].args[1]) => {
            f[user].args[1] = f.constant(f.ty(user), addend.wrapping_sub(by.into()));
            f[user].flags = InstFlags::empty();
        }
        _ => return false,
    }
    f[user].args[0] = next;
    true
}
