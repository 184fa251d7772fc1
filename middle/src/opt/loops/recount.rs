//! Gives a loop that walks a pointer over a known number of elements a counter, from which complete unrolling and
//! the scheduler can read that number. The test that guards such a loop is folded too.

use super::complete_unroll::MAX_ITERATIONS;
use super::with_loops;
use crate::analysis::{Counted, Induction, Location, Shaped};
use crate::ir::{AliasTag, Function, Inst, IntCond, Op, Type, Value};
use crate::pass::{Changed, Context};

/// No object is taken to lie so near the end of memory that an offset of this size wraps.
const LARGEST_DISTANCE: u64 = 1 << 20;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    // Without a scheduler, the counter is of use only in a loop that may be unrolled completely.
    let most = if context.machine.tuning.in_order.is_some() { i64::MAX } else { MAX_ITERATIONS as i64 };
    with_loops(f, context, |f, _, loops| {
        let mut changed = false;
        for body in &loops {
            changed |= hoist_limit(f, body);
            let Some(counted) = Counted::of(f, body) else { continue };
            let (counter, goes_on) = (counted.counter, counted.goes_on);
            let Some(distance) = distance(f, counter.initial, goes_on.right) else { continue };
            let first = if goes_on.left == counter.next { counted.step } else { 0 };
            let room = (distance - first) * counted.step.signum()
                + i64::from(goes_on.cond.accepts(std::cmp::Ordering::Equal));
            let stride = counted.step.abs();
            if f[counter.next].op != Op::PtrAdd
                || goes_on.cond.is_signed()
                || room < 0
                || room / stride >= most
                || (goes_on.cond == IntCond::Ne && room % stride != 0)
            {
                continue;
            }
            let branch = f.terminator(body.latch);
            let [zero, one, iterations] =
                [0, 1, (room + stride - 1) / stride + 1].map(|number| f.constant(f.pointer, number));
            let count = Induction::create(f, body, Op::Add, zero, one, branch);
            let cond = if f[body.latch].succs[0] == body.header { IntCond::Ne } else { IntCond::Eq };
            let test = Inst::new(Op::ICmp(cond), Type::Pred, &[count.next, iterations]).at(f[branch].loc);
            f[branch].args[0] = f.insert_before_terminator(body.latch, test);
            if let [guard] = f[body.preheader].preds[..] {
                fold_guard(f, f.terminator(guard));
            }
            changed = true;
        }
        Changed::instructions_if(changed)
    })
}

/// Moves a limit such as `first + 4` out of the loop, since this runs ahead of LICM.
fn hoist_limit(f: &mut Function, body: &Shaped) -> bool {
    let Some(&test) =
        f[f.terminator(body.latch)].args.first().filter(|&&test| matches!(f[test].op, Op::ICmp(_)))
    else {
        return false;
    };
    let is_limit = |&value: &Value| {
        f[value].op == Op::PtrAdd
            && !body.is_invariant(f, value)
            && f[value].operands().all(|operand| body.is_invariant(f, operand))
    };
    let Some(limit) = f[test].args.iter().copied().find(is_limit) else { return false };
    let home = f[limit].block;
    f[home].insts.retain(|&value| value != limit);
    f.place_before_terminator(body.preheader, limit);
    true
}

/// How far one address is beyond another, if both are in one object at known offsets.
fn distance(f: &Function, from: Value, to: Value) -> Option<i64> {
    let [from, to] = [from, to].map(|address| Location::new(f, address, 0, None, AliasTag::ANY));
    let distance = match (f[from.base].op, f[to.base].op) {
        (Op::Global(a, start), Op::Global(b, end)) if a == b => end.checked_sub(start)?,
        _ => (from.base == to.base).then_some(0)?,
    };
    distance
        .checked_add(to.offset)?
        .checked_sub(from.offset)
        .filter(|distance| distance.unsigned_abs() < LARGEST_DISTANCE)
}

fn fold_guard(f: &mut Function, branch: Value) {
    let (Op::Branch(_), &[test]) = (f[branch].op, &f[branch].args[..]) else { return };
    if let (Op::ICmp(cond), &[a, b]) = (f[test].op, &f[test].args[..])
        && let Some(distance) = distance(f, a, b).filter(|_| !cond.is_signed())
    {
        f[branch].args[0] = f.boolean(cond.accepts(0.cmp(&distance)));
    }
}
