//! Steps a variable as late in its block as possible.
//!
//! `*p++` computes the new `p` before it uses the old one. Both are then alive at once, and where the new
//! one goes round a loop, that costs a copy on every iteration. Moved down to its first use, the addition can
//! overwrite its operand.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use crate::ir::{Effects, Function, Op, Value};
use crate::pass::{Changed, Context};

/// How many additions may be on their way down at once.
const MAX_WAITING: usize = 8;

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    let mut feeds_phi = vec![false; f.insts.len()];
    for phi in f.blocks.keys().flat_map(|block| f.phis(block)) {
        f[phi].args.iter().for_each(|arg| feeds_phi[arg.index()] = true);
    }
    let is_step = |f: &Function, value: Value| {
        feeds_phi[value.index()]
            && matches!(f[value].op, Op::Add | Op::PtrAdd)
            && f[value].guard.is_none()
            && f.as_const(f[value].args[1]).is_some()
    };
    let mut changed = false;
    for block in f.blocks.keys() {
        if f[block].insts.iter().any(|&value| is_step(f, value)) {
            let (order, overtaken) = delayed(f, &f[block].insts, |value| is_step(f, value));
            overtaken.into_iter().for_each(|step| f.displace(step, block));
            changed |= order != f[block].insts;
            f[block].insts = order;
        }
    }
    Changed::instructions_if(changed)
}

/// The new order, and the steps that now come after a write that they came before.
fn delayed(f: &Function, insts: &[Value], is_step: impl Fn(Value) -> bool) -> (Vec<Value>, Vec<Value>) {
    // Nothing comes between the block's last test and the step that it tests, whose flags may serve it.
    let end = match *insts {
        [.., test, branch] if matches!(f[test].op, Op::ICmp(_)) && f[branch].args.contains(&test) => test,
        _ => insts[insts.len() - 1],
    };
    let (mut order, mut overtaken) = (Vec::with_capacity(insts.len()), Vec::new());
    let mut waiting = SmallVec::<[Value; MAX_WAITING]>::new();
    for &value in insts {
        let is_read = |step: Value| f[value].operands().any(|operand| operand == step);
        if value == end {
            waiting.sort_by_key(|&step| is_read(step));
            order.extend(waiting.drain(..));
        } else if !f[value].is_phi() {
            order.extend(waiting.iter().copied().filter(|&step| is_read(step)));
            waiting.retain(|step| !is_read(*step));
        }
        if f[value].effects().contains(Effects::WRITES) {
            overtaken.extend_from_slice(&waiting);
        }
        if is_step(value) && waiting.len() < MAX_WAITING { waiting.push(value) } else { order.push(value) }
    }
    (order, overtaken)
}
