//! Complete unrolling: a loop that is known to make only a few iterations is peeled that many times, and value
//! numbering then folds the tests away, and the loop with them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::with_loops;
use crate::analysis::{Address, Induction, Shaped};
use crate::ir::{Block, Function, InstFlags, Level, Op, Switches, Type, Value, eval};
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pass::{Changed, Context};

pub(super) const MAX_ITERATIONS: usize = 16;
const LEAST_VECTOR_ITERATIONS: usize = 8;
/// Half as many will do for a loop by itself with so many instructions, such as a pass of a transform.
const LARGE_BODY: usize = 24;
/// What a straight loop inside another may cost. Its addresses then become invariants of that one.
const NESTED_BUDGET: usize = 280;
/// What one that fills a local array may cost. The array can then live in registers, and no wide load waits for its stores.
const FILLING_BUDGET: usize = 160;
/// The most instructions that a pragma may make of a loop.
pub(super) const MAX_DEMANDED: usize = 20_000;

/// How much the unrolled code may cost, not counting what will fold.
fn budget(context: &Context) -> usize {
    match context.level {
        Level::O0 | Level::O1 | Level::Os => 8,
        Level::O2 => context.machine.tuning.complete_unrolling,
        Level::O3 => context.machine.tuning.complete_unrolling.max(200),
    }
}

/// Before the vectoriser has had its turn.
pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let is_vectorised = matches!(context.level, Level::O2 | Level::O3);
    unroll(f, context, is_vectorised)
}

pub(crate) fn run_late(f: &mut Function, context: &mut Context) -> Changed {
    if context.vector_bits(f) == 0 { Changed::Nothing } else { unroll(f, context, false) }
}

fn unroll(f: &mut Function, context: &mut Context, spares_vector_loops: bool) -> Changed {
    with_loops(f, context, |f, context, loops| {
        let plan = |body: Shaped<'_>| {
            let cost = copy_cost(f, body.blocks()).filter(|_| body.is_innermost())?;
            if let Some(wanted) = body.hints(f).unroll {
                let most = usize::from(wanted.get()).min(MAX_DEMANDED / cost.max(1));
                return simulate(f, context, &body, most).map(|outcome| outcome.0);
            }
            let (iterations, folded) =
                (cost <= budget(context) + 8).then(|| simulate(f, context, &body, MAX_ITERATIONS))??;
            // Calls and branches make an iteration so slow that the loop's own cost no longer shows.
            let is_straight =
                body.blocks().len() <= 2 && !body.insts(f).any(|value| matches!(f[value].op, Op::Call(..)));
            let is_hot = context.frequencies(f).block(body.preheader) >= 0.05;
            let limit = if is_hot { budget(context) / if is_straight { 1 } else { 2 } } else { 0 };
            let limit = match is_hot && is_straight && context.level == Level::O2 {
                true if body.loops[body.id].depth > 1 => limit.max(NESTED_BUDGET),
                true if fills_local_array(f, &body) => limit.max(FILLING_BUDGET),
                _ => limit,
            };
            let fits = iterations * cost.saturating_sub(folded + 1) <= limit.max(cost);
            (fits && !(spares_vector_loops && is_for_the_vectoriser(f, context, &body, iterations)))
                .then_some(iterations)
        };
        let plans: Vec<(Shaped, usize)> =
            loops.into_iter().filter_map(|body| Some((body, plan(body)?))).collect();
        let mut duplicator = Duplicator::default();
        for (body, iterations) in plans {
            let mut entry = body.preheader;
            for _ in 0..iterations {
                let replica = duplicator.copy(f, body.blocks(), BackEdges::ToOriginal);
                replica.take_edge(f, entry);
                entry = replica.block(body.latch);
            }
        }
        Changed::graph_if(duplicator.repair(f))
    })
}

fn fills_local_array(f: &Function, body: &Shaped) -> bool {
    let is_local = |address: Value| {
        let mut bases =
            std::iter::successors(Some(address), |&it| (f[it].op == Op::PtrAdd).then(|| f[it].args[0]));
        bases.any(|base| matches!(f[base].op, Op::Slot(_))) && !body.is_invariant(f, address)
    };
    body.insts(f).any(|value| matches!(f[value].op, Op::Store(_)) && is_local(f[value].args[0]))
}

/// Whether the loop walks arrays that are long enough to fill vectors. Its unrolled form would
/// hide that from the vectoriser.
fn is_for_the_vectoriser(f: &Function, context: &Context, body: &Shaped, iterations: usize) -> bool {
    if context.vector_bits(f) == 0
        || !context.switches.allows(Switches::LOOP_VECTORIZE)
        || body.hints(f).stays_scalar
        || body.header != body.latch
    {
        return false;
    }
    let (mut is_walk, mut has_result) = (false, false);
    for value in body.insts(f) {
        match f[value].op {
            Op::Load(_) | Op::Store(_) => {
                let element = f.ty(f[value].args.get(1).copied().unwrap_or(value));
                let stride = Address::of(f, body, f[value].args[0])
                    .and_then(|it| it.form.stride(body.id).as_constant());
                if stride.is_none_or(|stride| stride.unsigned_abs() > 4 * u64::from(element.bytes()))
                    || element.is_vector()
                {
                    return false;
                }
                is_walk |= stride != Some(0);
                has_result |= f.ty(value) == Type::Void;
            }
            Op::Phi if Induction::of(f, body, value).is_none() => {
                let next = &f[body.next(f, value)];
                let is_gathered = f.ty(value).is_int() || next.flags.contains(InstFlags::REASSOCIATE);
                if !is_gathered || !(next.op.is_commutative() || matches!(next.op, Op::Sub | Op::FSub)) {
                    return false;
                }
                has_result = true;
            }
            op if !op.is_terminator() && op != Op::Phi && !f.is_arithmetic(value) => return false,
            _ => {}
        }
    }
    let is_large = body.loops[body.id].depth == 1 && f[body.header].insts.len() >= LARGE_BODY;
    has_result && is_walk && iterations >= LEAST_VECTOR_ITERATIONS >> usize::from(is_large)
}

/// Runs the loop on the values that start as constants, until an exit that every iteration passes is taken.
/// Gives the number of iterations begun, and how many instructions were constant on the last.
fn simulate(f: &Function, context: &Context, body: &Shaped, most: usize) -> Option<(usize, usize)> {
    let constant = |known: &FxHashMap<Value, u128>, value: Value| {
        f.as_bits(value).or_else(|| known.get(&value).copied())
    };
    let mut known: FxHashMap<Value, u128> =
        f.phis(body.header).filter_map(|phi| Some((phi, f.as_bits(body.initial(f, phi))?))).collect();
    let is_passed = |block: Block| context.dominators(f).dominates(block, body.latch);
    for iteration in 1..=most {
        let phis = known.len();
        if phis == 0 {
            return None;
        }
        let mut leaves = false;
        for value in body.insts(f).filter(|&value| !f[value].is_phi()) {
            let inst = &f[value];
            let Some(args) =
                inst.args.iter().map(|&arg| constant(&known, arg)).collect::<Option<SmallVec<[u128; 3]>>>()
            else {
                continue;
            };
            if let Op::Branch(_) = inst.op {
                leaves |=
                    is_passed(inst.block) && !body.contains(f.successor_on(inst.block, args[0] as i64)?);
            } else if let Some(bits) =
                f.is_speculable(value).then(|| eval::evaluate(f, inst, &args)).flatten()
            {
                known.insert(value, bits);
            }
        }
        if leaves {
            return Some((iteration, known.len() - phis));
        }
        known =
            f.phis(body.header).filter_map(|phi| Some((phi, constant(&known, body.next(f, phi))?))).collect();
    }
    None
}
