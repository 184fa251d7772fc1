//! The loop vectoriser, for vectors of 128 bits.
//!
//! It takes counted loops of one block; if-conversion has already made `select`s of their conditions. Every
//! φ has to be an induction variable or a [reduction], and every access has to walk memory an element at a
//! time, all in one direction. A [batch](super::batch) is as many iterations as the narrowest element has
//! lanes. Its code is [generated](lanes) first and weighed afterwards, so the cost model sees the very
//! instructions that would run. Where [dependences](memory) cannot be ruled out, addresses are compared at run
//! time.

mod lanes;
mod memory;
mod reduction;
mod resize;

use self::lanes::Lanes;
use self::memory::Streams;
use self::reduction::Reduction;
use super::batch::Batch;
use super::with_loops;
use crate::analysis::{Aliases, Induction, Shaped, Uses};
use crate::ir::{Block, Function, Op, Value};
use crate::machine::Machine;
use crate::opt::duplicate::{Duplicator, copy_cost};
use crate::pass::{Changed, Context};

const MAX_COST: usize = 120;
/// The batched loop has to cost less than this share of the iterations that it stands for.
const MAX_SHARE: f32 = 0.75;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.vector_bits(f) == 0 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, mut loops| {
        loops.retain(|body| {
            let is_plain = |value: Value| {
                let is_access = matches!(f[value].op, Op::Load(_) | Op::Store(_)) && !f[value].is_volatile();
                let is_allowed =
                    is_access || f.is_arithmetic(value) || matches!(f[value].op, Op::Phi | Op::Branch(_));
                is_allowed && f[value].guard.is_none() && !f.ty(value).is_vector()
            };
            !body.hints(f).stays_scalar
                && Batch::count(f, body).is_some()
                && body.insts(f).all(is_plain)
                && copy_cost(f, body.blocks()).is_some_and(|cost| cost <= MAX_COST)
                && context.frequencies(f).block(body.preheader) >= 0.05
        });
        if loops.is_empty() {
            return Changed::Nothing;
        }
        let (aliases, uses) = (Aliases::compute(f, context.symbols), Uses::compute(f));
        let (blocks, mut duplicator) = (f.blocks.len(), Duplicator::default());
        for body in &loops {
            let first_new = f.blocks.len();
            if vectorize(f, context.machine, body, &aliases, &uses, &mut duplicator).is_none() {
                f.blocks.values_mut().skip(first_new).for_each(|abandoned| abandoned.insts.clear());
            }
        }
        duplicator.repair(f);
        Changed::graph_if(f.blocks.len() != blocks)
    })
}

fn vectorize(
    f: &mut Function,
    machine: &Machine,
    body: &Shaped,
    aliases: &Aliases,
    uses: &Uses,
    duplicator: &mut Duplicator,
) -> Option<()> {
    let counted = Batch::count(f, body)?;
    let inductions = Induction::all(f, body);
    let others = f.phis(body.header).filter(|&phi| inductions.iter().all(|iv| iv.phi != phi));
    let reductions: Vec<Reduction> =
        others.map(|phi| Reduction::of(f, body, uses, phi)).collect::<Option<_>>()?;
    let streams = Streams::of(f, body, aliases)?;
    if counted.expected_iterations(f, body).is_some_and(|iterations| iterations < streams.lanes.into()) {
        return None;
    }

    let batch = Batch::new(f, body, counted, streams.lanes);
    let mut lanes = Lanes::new(f, batch, &inductions, streams.descends);
    reductions.iter().for_each(|reduction| reduction.start(&mut lanes));
    for stream in &streams.all {
        lanes.access(stream.access, stream.stride)?;
    }
    for reduction in &reductions {
        reduction.finish(&mut lanes)?;
    }
    for value in lanes.batch.live_out(lanes.f, uses) {
        if reductions.iter().all(|reduction| reduction.next != value) {
            let last = lanes.last(value)?;
            lanes.batch.result(value, last);
        }
    }
    let (batch, counter) = lanes.finish();
    if weight(f, machine, batch.batched) > MAX_SHARE * streams.lanes as f32 * weight(f, machine, body.header)
    {
        return None;
    }
    batch.install(f, duplicator, counter, |b, iterations| streams.build_checks(b, body, iterations));
    Some(())
}

/// Roughly how many instructions a block comes to.
fn weight(f: &Function, machine: &Machine, block: Block) -> f32 {
    f[block].insts.iter().map(|&value| (machine.operations.cost)(f, &f[value])).sum()
}
