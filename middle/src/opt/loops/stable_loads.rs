//! Versioning for loads that only seem to change. In `for (i = 0; i < p->n; i++) p->bytes[i] = 0`, any store might hit `p->n` or
//! `p->bytes`, so both are loaded again each time and the loop has no known count.
//!
//! Such loads are made once before the loop. If their values hold, the stores cover known ranges, and a test shows that those
//! miss what was loaded. By induction the values then do hold, and a copy of the loop runs that uses them.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::checks::{self, Check};
use super::{add_version, is_worth_a_version, with_loops};
use crate::analysis::{Address, Affine, Aliases, Counted, Shaped};
use crate::ir::{Function, Level, Op, Value};
use crate::opt::duplicate::Duplicator;
use crate::pass::{Changed, Context};

const MAX_CHECKS: usize = 6;
/// Below this the ranges cannot wrap. A shorter loop than the other limit does not earn the test back.
const REPEATS: std::ops::Range<i64> = 7..1 << 40;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.level != Level::O3 || context.vector_bits(f) == 0 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, mut loops| {
        loops.retain(|body| {
            is_worth_a_version(f, context, body) && !stable_values(f, context, body).is_empty()
        });
        if loops.is_empty() {
            return Changed::Nothing;
        }
        let aliases = Aliases::compute(f, context.symbols);
        let plan = |body| {
            let stable = stable_values(f, context, body);
            let unknown = unknowns(f, body);
            let checks = as_if_hoisted(f, body, &stable, |f, loads| {
                (unknowns(f, body) < unknown).then(|| checks(f, body, &aliases, loads))?
            })?;
            Some((body, stable, checks))
        };
        let plans: Vec<_> = loops.iter().filter_map(plan).collect();
        let mut duplicator = Duplicator::default();
        plans.iter().for_each(|(body, stable, checks)| version(f, body, stable, checks, &mut duplicator));
        Changed::graph_if(duplicator.repair(f))
    })
}

/// The loads from invariant addresses that every iteration makes, and what is computed from them alone.
fn stable_values(f: &Function, context: &Context, body: &Shaped) -> Vec<Value> {
    let (mut stable, mut has_stored) = (Vec::new(), false);
    for value in body.insts(f) {
        let inst = &f[value];
        let is_derived = inst.operands().any(|it| stable.contains(&it));
        let is_movable = match inst.op {
            // A pointer that is loaded ahead of a store may not be valid yet.
            Op::Load(_) => {
                context.dominators(f).dominates(inst.block, body.latch) && !(is_derived && has_stored)
            }
            _ => is_derived && f.is_speculable(value),
        };
        if is_movable && inst.operands().all(|it| body.is_invariant(f, it) || stable.contains(&it)) {
            stable.push(value);
        }
        has_stored |= matches!(inst.op, Op::Store(_));
    }
    stable
}

/// How many of the loop's count and its addresses defy analysis. A load that gives neither is no hindrance to other passes,
/// but a second version of the loop is.
fn unknowns(f: &Function, body: &Shaped) -> usize {
    let accesses = body.insts(f).filter(|&it| matches!(f[it].op, Op::Load(_) | Op::Store(_)));
    accesses.filter(|&it| Address::of(f, body, f[it].args[0]).is_none()).count()
        + usize::from(Counted::of(f, body).is_none())
}

/// Lets the analyses take the values for invariants. `work` gets the loads among them.
fn as_if_hoisted<T>(
    f: &mut Function,
    body: &Shaped,
    stable: &[Value],
    work: impl FnOnce(&mut Function, &[Value]) -> T,
) -> T {
    let homes: Vec<_> =
        stable.iter().map(|&it| std::mem::replace(&mut f[it].block, body.preheader)).collect();
    let loads: Vec<Value> = stable.iter().copied().filter(|&it| matches!(f[it].op, Op::Load(_))).collect();
    let result = work(f, &loads);
    stable.iter().zip(homes).for_each(|(&value, home)| f[value].block = home);
    result
}

/// What shows that no store changes what the loads read.
fn checks(f: &Function, body: &Shaped, aliases: &Aliases, loads: &[Value]) -> Option<Vec<Check>> {
    let mut checks = Vec::new();
    let repeats = Affine::repeats(f, body, body.id)?;
    checks::require(&mut checks, smallvec![repeats.shifted(-REPEATS.start)])?;
    checks::require(&mut checks, smallvec![repeats.scaled(-1).shifted(REPEATS.end)])?;
    let (mut read, mut written) = (Vec::new(), Vec::new());
    for store in body.insts(f).filter(|&it| matches!(f[it].op, Op::Store(_))) {
        for &load in
            loads.iter().filter(|&&it| body.location(f, it).is_none_or(|it| aliases.may_write(f, store, &it)))
        {
            cover(f, body, load, &mut read, &mut checks)?;
            cover(f, body, store, &mut written, &mut checks)?;
        }
    }
    // A store that stays in one place is most likely to the very thing that is loaded.
    let is_fixed =
        |range: &[Affine; 2]| range[1].minus(&range[0]).as_constant().is_some_and(|bytes| bytes < 32);
    (!read.is_empty() && !written.iter().any(is_fixed)).then_some(())?;
    for ([low, high], [other_low, other_high]) in
        read.iter().flat_map(|a| written.iter().map(move |b| (a, b)))
    {
        checks::require(&mut checks, smallvec![other_low.minus(high), low.minus(other_high)])?;
    }
    (checks.len() <= MAX_CHECKS + 2).then_some(checks)
}

/// Adds the range of an access to those near it.
fn cover(
    f: &Function,
    body: &Shaped,
    access: Value,
    ranges: &mut Vec<[Affine; 2]>,
    checks: &mut Vec<Check>,
) -> Option<()> {
    let (Op::Load(details) | Op::Store(details)) = f[access].op else { return None };
    let Address { form, conditions, .. } = Address::of(f, body, f[access].args[0])?;
    conditions.into_iter().try_for_each(|condition| checks::require(checks, smallvec![condition]))?;
    let size = f.ty(f[access].args.get(1).copied().unwrap_or(access)).bytes();
    let range =
        checks::range(f, body, (&form.shifted(details.offset.into()), size.into()), form.loops(), checks)?;
    let beyond = |known: &[Affine; 2]| {
        let [low, high] = [0, 1].map(|end| range[end].minus(&known[end]).as_constant());
        low.zip(high).filter(|(low, _)| low.unsigned_abs() <= 256)
    };
    match ranges.iter_mut().find_map(|known| Some((beyond(known)?, known))) {
        Some(((low, high), known)) => *known = [known[0].shifted(low.min(0)), known[1].shifted(high.max(0))],
        None => ranges.push(range),
    }
    Some(())
}

fn version(f: &mut Function, body: &Shaped, stable: &[Value], checks: &[Check], duplicator: &mut Duplicator) {
    let first_new = f[body.preheader].insts.len() - 1;
    let mut early = FxHashMap::default();
    for &value in stable {
        let inst = f[value].clone().at(f[value].loc.displaced());
        early.insert(value, f.insert_before_terminator(body.preheader, inst));
    }
    let holds = as_if_hoisted(f, body, stable, |f, _| {
        body.before(f, |b| {
            let tests: Vec<Value> = checks.iter().map(|check| checks::build(b, body, check)).collect();
            tests.into_iter().reduce(|all, test| b.binary(Op::And, all, test)).unwrap_or(b.func.boolean(true))
        })
    });
    for position in first_new..f[body.preheader].insts.len() {
        let value = f[body.preheader].insts[position];
        f[value].map_operands(|operand| early.get(&operand).copied().unwrap_or(operand));
    }
    let replica = add_version(f, body, holds, duplicator);
    let early: FxHashMap<Value, Value> =
        early.into_iter().map(|(late, early)| (replica.value(late), early)).collect();
    for value in body.insts(f).map(|value| replica.value(value)).collect::<Vec<_>>() {
        f[value].map_operands(|operand| early.get(&operand).copied().unwrap_or(operand));
    }
}
