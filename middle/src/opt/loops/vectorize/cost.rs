//! How long an iteration or a batch takes, in issue slots: as long as its instructions need, or as its longest recurrence.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emit::Stage;
use super::plan::{Order, Plan, Reference, Walk, is_instruction};
use crate::ir::{Block, Function, Op, Value};
use crate::legalize;
use crate::pass::Context;

/// How many iterations an inner loop is taken to make.
const INNER_ITERATIONS: f32 = 16.0;
/// A branch on data, of which some are mispredicted.
const BRANCH: f32 = 3.0;
/// A test that may leave the loop, with its branch.
const EXIT: f32 = 2.5;
/// A load that has to wait for a store to reach the cache.
const STALL: f32 = 40.0;
/// A value's way through a store and a load.
const FORWARDING: f32 = 16.0;
const CHECK: f32 = 4.0;
/// A function of the mathematical library, and its variant for a register.
const CALL: (f32, f32) = (50.0, 70.0);

/// Such a function that is one instruction.
const ROUNDING: f32 = 2.0;

pub(super) struct Cost {
    /// Of each iteration or batch.
    pub(super) each: f32,
    /// What the instructions alone come to. If that is less, more lanes would cost nothing.
    pub(super) slots: f32,
    /// Before and after the loop.
    pub(super) once: f32,
}

pub(super) fn of_iteration(f: &Function, context: &Context, plan: &Plan) -> Cost {
    let frequencies = context.frequencies(f);
    let blocks: Vec<_> = plan.body.blocks().iter().map(|&block| (block, block)).collect();
    let cost = |value: Value| {
        let block = f[value].block;
        let share = if plan.is_masked(block) {
            frequencies.block(block) / frequencies.block(plan.body.header)
        } else {
            1.0
        };
        let decides = !plan.is_outer()
            && matches!(f[value].op, Op::Branch(_))
            && f[block].succs.iter().all(|&succ| plan.body.contains(succ));
        share.min(1.0)
            * if decides {
                BRANCH
            } else if plan.exits.iter().any(|exit| exit.condition == value) {
                EXIT
            } else if let Op::Call(..) = f[value].op {
                if is_instruction(f, context, value) { ROUNDING } else { CALL.0 }
            } else {
                (context.machine.operations.cost)(f, &f[value], context.machine.features_of(f))
            }
    };
    total(f, context, plan, &blocks, cost)
}

pub(super) fn of_batch(
    f: &mut Function,
    context: &Context,
    plan: &Plan,
    order: &Order,
    stage: &Stage,
) -> Cost {
    let mut work: Vec<Value> =
        stage.carried.iter().map(|carried| carried[2]).chain([stage.done]).chain(stage.stays).collect();
    let insts = stage.blocks.iter().flat_map(|pair| &f[pair.0].insts);
    work.extend(insts.filter(|&&value| matches!(f[value].op, Op::Store(_) | Op::Branch(_))));
    let mut live = FxHashSet::default();
    while let Some(value) = work.pop() {
        if f[value].block >= stage.entry && live.insert(value) {
            work.extend(f[value].operands());
        }
    }
    let weigh = |it: Value| {
        (it, if let Op::Call(..) = f[it].op { CALL.1 } else { legalize::cost(f, context.machine, it) })
    };
    let costs: FxHashMap<Value, f32> = live.into_iter().map(weigh).collect();
    let cost = |value: Value| costs.get(&value).copied().unwrap_or(0.0);
    let looped = total(f, context, plan, &stage.blocks, cost);
    let around: f32 =
        [stage.setup, stage.after].iter().flat_map(|&block| &f[block].insts).map(|&it| cost(it)).sum();
    let extra = 1.0 + STALL * order.stalls as f32;
    Cost {
        each: looped.each + extra,
        slots: looped.slots + extra,
        once: around + CHECK * order.checks.len() as f32,
    }
}

/// `blocks` are paired with the originals that they stand for.
fn total(
    f: &Function,
    context: &Context,
    plan: &Plan,
    blocks: &[(Block, Block)],
    cost: impl Fn(Value) -> f32,
) -> Cost {
    let loops = plan.body.loops;
    let mut all = Cost { each: 0.0, slots: 0.0, once: 0.0 };
    for &(header, id) in
        &blocks.iter().filter_map(|pair| Some((pair.0, loops.headed_by(pair.1)?))).collect::<Vec<_>>()
    {
        let own = blocks
            .iter()
            .filter(|pair| loops.innermost(pair.1) == Some(id))
            .flat_map(|pair| &f[pair.0].insts);
        let slots: f32 = own.clone().map(|&value| cost(value)).sum();
        let cycle = |phi: Value| {
            let mut ready = FxHashMap::from_iter([(phi, 0.0)]);
            for &value in own.clone().filter(|&&value| f[value].block != header || !f[value].is_phi()) {
                let start = f[value].operands().filter_map(|it| ready.get(&it).copied()).reduce(f32::max);
                ready.extend(
                    start.map(|start| (value, start + (context.machine.operations.latency)(&f[value]))),
                );
            }
            f[phi].args.iter().filter_map(|arg| ready.get(arg).copied()).fold(0.0, f32::max)
        };
        // What an inner loop keeps in memory will be kept in a register, but only in the batches.
        let is_kept = |it: &Reference| {
            let stays = it.place.is_some_and(|place| !plan.arrays[place.0].form.loops().contains(&id));
            it.writes && it.walk != Walk::Fixed && stays && loops.innermost(f[it.access].block) == Some(id)
        };
        let through_memory = if plan.references.iter().any(is_kept) { FORWARDING } else { 0.0 };
        let longest = f.phis(header).map(cycle).fold(through_memory, f32::max);
        let weight = INNER_ITERATIONS.powi((loops[id].depth - loops[plan.body.id].depth) as i32);
        all.each += weight * slots.max(longest);
        all.slots += weight * slots;
    }
    all
}
