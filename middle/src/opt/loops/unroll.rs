//! Unrolling for a machine that issues in order, and needs the independent work of several iterations to fill its
//! slots. A loop that the back end is going to pipeline is left to it, since only the back end knows what each
//! operation takes.
//!
//! A counted loop of one block gets a [batched](super::batch) twin with one test for all its iterations. Any other
//! small loop is repeated with its tests, which still saves the taken branches.

use std::num::NonZeroU16;

use rustc_hash::FxHashMap;

use super::batch::Batch;
use super::strength::reduce_products;
use super::{complete_unroll, with_loops};
use crate::analysis::{Counted, Shaped, Uses};
use crate::ir::{Function, FunctionFlags, Odds, Op, Switches, Value};
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pass::{Changed, Context};

/// The most that the unrolled body of a counted loop may cost, and that of another loop.
const MAX_BATCH_COST: usize = 112;
const MAX_REPEATED_COST: usize = 40;
const MAX_BATCH: usize = 8;
const MAX_DEMANDED_BATCH: u32 = 64;
/// A loop that is entered less often than this, for each call of its function, is left alone.
const LEAST_FREQUENCY: f32 = 0.05;

enum Plan {
    /// With so many iterations to a batch.
    Batch(Counted, u32),
    Repeat,
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.machine.tuning.in_order.is_none() || f.flags.contains(FunctionFlags::COLD) {
        return Changed::Nothing;
    }
    if !context.switches.allows(Switches::UNROLL_LOOPS) {
        // That goes for the back end too, but not for a loop with a pragma.
        let loops = context.loops(f);
        loops.iter().for_each(|id| _ = f[loops[id].header].hints.unroll.get_or_insert(NonZeroU16::MIN));
    } else if context.switches.allows(Switches::PEEL_LOOPS) {
        // If-conversion has made some loops cheap enough to unroll completely.
        let whole = complete_unroll::run(f, context);
        if whole != Changed::Nothing {
            return whole;
        }
    }
    // In the copies of a body, a product of the counter would no longer be known for one.
    let reduced = with_loops(f, context, |f, context, mut loops| {
        loops.retain(|body| plan(f, context, body).is_some());
        Changed::instructions_if(
            loops.iter().fold(false, |any, body| any | reduce_products(f, context, body)),
        )
    });
    context.finish(f, reduced);
    let unrolled = with_loops(f, context, |f, context, loops| {
        let plans: Vec<_> = loops.iter().filter_map(|body| Some((body, plan(f, context, body)?))).collect();
        if plans.is_empty() {
            return Changed::Nothing;
        }
        let (uses, mut duplicator) = (Uses::compute(f), Duplicator::default());
        for (body, plan) in plans {
            f[body.header].hints.unroll = Some(NonZeroU16::MIN);
            match plan {
                Plan::Batch(counted, size) => batch(f, body, counted, size, &uses, &mut duplicator),
                Plan::Repeat => {
                    duplicator.copy(f, body.blocks(), BackEdges::ToOriginal).take_edge(f, body.latch)
                }
            }
        }
        duplicator.repair(f);
        Changed::Graph
    });
    unrolled.max(reduced)
}

fn plan(f: &Function, context: &Context, body: &Shaped) -> Option<Plan> {
    if let Some(size) = body.hints(f).unroll.map(|copies| u32::from(copies.get())) {
        // A pragma that no batch can meet is left to the pass that repeats any loop.
        let fits = size > 1
            && size.is_power_of_two()
            && size <= MAX_DEMANDED_BATCH
            && copy_cost(f, body.blocks()).is_some_and(|cost| cost <= MAX_BATCH_COST);
        return Some(Plan::Batch(Batch::count(f, body).filter(|_| fits)?, size));
    }
    let is_one_path = body.blocks()[1..].iter().all(|&block| f[block].preds.len() == 1);
    if !body.is_innermost()
        || (is_one_path && context.switches.allows(Switches::MODULO_SCHED))
        || context.frequencies(f).block(body.preheader) < LEAST_FREQUENCY
        || body.insts(f).any(|value| is_call(f, value))
    {
        return None;
    }
    let cost = copy_cost(f, body.blocks())?.max(1);
    let Some(counted) = Batch::count(f, body) else {
        return (2 * cost <= MAX_REPEATED_COST).then_some(Plan::Repeat);
    };
    // A batch should run at least twice.
    let iterations = counted.expected_iterations(f, body).unwrap_or(u64::MAX);
    let size = (iterations / 2).min((MAX_BATCH_COST / cost).min(MAX_BATCH) as u64);
    (size > 1).then(|| Plan::Batch(counted, 1 << size.ilog2()))
}

/// Whether the instruction is a call, or becomes one on the ST231.
fn is_call(f: &Function, value: Value) -> bool {
    let inst = &f[value];
    match inst.op {
        Op::Call(..) | Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => true,
        Op::FAdd | Op::FSub | Op::FMul | Op::FDiv | Op::FCmp(_) => true,
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem => f.as_const(inst.args[1]).is_none(),
        _ => false,
    }
}

fn batch(
    f: &mut Function,
    body: &Shaped,
    counted: Counted,
    size: u32,
    uses: &Uses,
    duplicator: &mut Duplicator,
) {
    let iterations = counted.expected_iterations(f, body);
    let mut batch = Batch::new(f, body, counted, size);
    let (phis, work): (Vec<Value>, Vec<Value>) = body
        .insts(f)
        .filter(|&value| !f[value].op.is_terminator())
        .partition(|&value| f[value].op == Op::Phi);
    let twins: Vec<Value> = phis.iter().map(|&phi| batch.phi(f, phi)).collect();
    let mut carried = twins.clone();
    let mut copies: FxHashMap<Value, Value> = FxHashMap::default();
    for _ in 0..size {
        copies.extend(phis.iter().copied().zip(carried));
        for &value in &work {
            let mut inst = f[value].clone();
            inst.map_operands(|operand| copies.get(&operand).copied().unwrap_or(operand));
            copies.insert(value, f.append(batch.batched, inst));
        }
        carried = phis
            .iter()
            .map(|&phi| body.next(f, phi))
            .map(|next| copies.get(&next).copied().unwrap_or(next))
            .collect();
    }
    for ((&phi, twin), next) in phis.iter().zip(twins).zip(carried) {
        batch.carry(twin, body.initial(f, phi), next);
        batch.resume(phi, next);
    }
    for value in batch.live_out(f, uses) {
        batch.result(value, copies[&value]);
    }
    let batched = batch.batched;
    f[batched].hints = f[body.header].hints;
    batch.install(f, duplicator, copies[&counted.counter.next], |_, _| None);
    if let Some(iterations) = iterations {
        let branch = f.terminator(batched);
        f[branch].op = Op::Branch(Odds::new(size as f32 / iterations as f32).inverted());
    }

    // The original is left with half a batch on average.
    let (leaves, latch) = (Odds::new(2.0 / size as f32), f.terminator(body.latch));
    f[latch].op = Op::Branch(if f[body.latch].succs[0] == body.header { leaves.inverted() } else { leaves });
}
