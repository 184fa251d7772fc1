//! Partial unrolling of hot innermost loops, for a machine that issues in order and needs the independent
//! work of several trips to fill its slots.
//!
//! A counted loop of one block gets a [batched](super::batch) twin with one test for all its trips. Any other
//! small loop is repeated with its tests, which still saves the taken branches.

use rustc_hash::FxHashMap;

use super::batch::Batch;
use super::induction::Counted;
use super::{Shaped, with_loops};
use crate::analysis::Uses;
use crate::ir::{Function, Op, Target, Value};
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pipeline::{Changed, Context};

/// The most that an unrolled body may cost, if it is counted and if it is not.
const MAX_COST: (usize, usize) = (112, 40);
const MAX_FACTOR: usize = 8;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.target != Target::St231 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        let cost = |body: &Shaped| {
            let is_hot = context.frequencies(f).block(body.preheader) >= 0.05;
            let calls = body.insts(f).any(|value| is_call(f, value));
            copy_cost(f, body.blocks()).filter(|_| body.is_innermost() && is_hot && !calls)
        };
        let plans: Vec<_> =
            loops.iter().filter_map(|body| Some((body, cost(body)?.max(1), Batch::count(f, body)))).collect();
        let (uses, mut duplicator, mut changed) = (Uses::compute(f), Duplicator::default(), false);
        for (body, cost, counted) in plans {
            let factor = match counted {
                Some(counted) => (MAX_COST.0 / cost)
                    .min(MAX_FACTOR)
                    .min(counted.constant_trips(f).map_or(usize::MAX, |trips| trips as usize / 2)),
                None => (MAX_COST.1 / cost).min(2),
            };
            match (counted, factor.checked_ilog2()) {
                (_, None | Some(0)) => continue,
                (Some(counted), Some(log2)) => batch(f, body, counted, 1 << log2, &uses, &mut duplicator),
                (None, _) => {
                    let replica = duplicator.copy(f, body.blocks(), BackEdges::ToOriginal);
                    replica.take_edge(f, body.latch);
                }
            }
            changed = true;
        }
        duplicator.repair(f);
        Changed::graph_if(changed)
    })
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
    batch.install(f, duplicator, copies[&counted.counter.next], |_, _| None);
}
