//! Puts the stages of a vectorised loop in front of the original, which finishes what is left.
//!
//! ```text
//! preheader → checks → stage → stage → last → exit
//!     └──────────┴──────→ original ⟲ ←──┘
//! ```
//!
//! Each stage takes as many whole batches as remain. One that finds none, or whose own checks fail, is passed over. One that
//! meets an early exit goes straight to the original.

use super::emit::Stage;
use super::plan::Plan;
use crate::analysis::Induction;
use crate::ir::{Block, Builder, Function, Inst, IntCond, Odds, Op, Type, Value};
use crate::opt::duplicate::Duplicator;
use crate::opt::loops::checks::{self, Check};

/// The chance that a test on the way to a stage is passed.
const PASSES: f32 = 0.97;
/// The chance that a stage finds a batch.
const HAS_BATCH: f32 = 0.7;

/// An edge that is yet to be made, and how far the loop has come on it. If its block branches, it is the second edge.
#[derive(Clone)]
struct Progress {
    from: Block,
    iterations: Value,
    /// The values of the φs that are no induction variables.
    carried: Vec<Value>,
}

pub(super) fn install(
    f: &mut Function,
    plan: &Plan,
    stages: &[(Stage, Vec<Check>)],
    duplicator: &mut Duplicator,
) {
    let (body, pointer) = (&plan.body, f.pointer);
    let originals: Vec<Value> = stages[0].0.carried.iter().map(|carried| carried[0]).collect();
    let exact = plan.counted.exact_iterations(f);
    let jump = f[body.preheader].insts.pop().expect("a preheader ends in a jump");
    f[body.preheader].succs.clear();
    let mut b = Builder { loc: f[f.terminator(body.latch)].loc, func: f, block: body.preheader };
    let untouched = |b: &mut Builder| Progress {
        from: b.block,
        iterations: b.constant(pointer, 0),
        carried: originals.iter().map(|&phi| body.initial(b.func, phi)).collect(),
    };
    let mut to_original = Vec::new();
    let mut go_on_if = |b: &mut Builder, condition: Value| {
        to_original.push(untouched(b));
        fork(b, condition, PASSES);
    };

    let spared = u64::from(plan.leaves_last);
    let (all, batched) = match exact {
        Some(all) => (b.constant(pointer, all as i64), b.constant(pointer, (all - spared) as i64)),
        None => {
            let all = plan.counted.iterations(&mut b);
            let all = b.resize(all, pointer, false);
            let least = stages.iter().map(|stage| stage.0.lanes).min().unwrap_or(0);
            let is_long = b.icmp_imm(IntCond::Uge, all, i64::from(least) + spared as i64);
            go_on_if(&mut b, is_long);
            (all, b.binary_imm(Op::Add, all, -(spared as i64)))
        }
    };
    let is_made_by =
        |stage: &(Stage, Vec<Check>), check| stage.1.iter().any(|own| checks::implies(own, check));
    let last_checks = stages[stages.len() - 1].1.iter();
    let common: Vec<&Check> =
        last_checks.filter(|check| stages.iter().all(|it| is_made_by(it, check))).collect();
    let is_common = |check: &&Check| common.iter().any(|known| checks::implies(known, check));
    for check in &common {
        let holds = checks::build(&mut b, body, check);
        go_on_if(&mut b, holds);
    }

    let mut arrivals = vec![untouched(&mut b)];
    b.emit(Op::Jump, Type::Void, &[]);
    // Fewer iterations than this are left.
    let mut bound = u32::MAX;
    for (stage, checks) in stages {
        let is_one_batch = bound <= 2 * stage.lanes;
        if checks.iter().all(|check| is_common(&check)) {
            bound = stage.lanes;
        }
        b.block = stage.entry;
        let phis: Vec<Value> = stage.carried.iter().map(|carried| carried[1]).collect();
        let known = arrive(&mut b, &arrivals, stage.start, &phis);
        let (end, has_batch) = match known.zip(b.func.as_const(batched)) {
            Some((start, batched)) => {
                let whole = (batched - start) & -i64::from(stage.lanes);
                (b.constant(pointer, start + whole), (whole == 0).then(|| b.func.boolean(false)))
            }
            None => {
                // The stages before have taken multiples of this one's batch.
                let end = b.binary_imm(Op::And, batched, -i64::from(stage.lanes));
                (end, Some(b.icmp(IntCond::Ne, end, stage.start)))
            }
        };
        arrivals = vec![Progress {
            from: stage.after,
            iterations: end,
            carried: stage.carried.iter().map(|it| it[2]).collect(),
        }];
        let mut run_if = |b: &mut Builder, condition: Value, chance: f32, iterations: Value| {
            arrivals.push(Progress { from: b.block, iterations, carried: phis.clone() });
            fork(b, condition, chance);
        };
        has_batch.into_iter().for_each(|has_batch| run_if(&mut b, has_batch, HAS_BATCH, end));
        for check in checks.iter().filter(|check| !is_common(check)) {
            let holds = checks::build(&mut b, body, check);
            run_if(&mut b, holds, PASSES, stage.start);
        }
        b.jump(stage.setup);
        b.block = stage.setup;
        b.jump(stage.header());
        b.block = stage.latch();
        if let Some(stays) = stage.stays {
            let rest = b.func.split_block(b.block, b.func.position(stays) + 1);
            b.emit(Op::Branch(Odds::new(PASSES)), Type::Void, &[stays]);
            b.func.add_edge(b.block, rest);
            to_original.push(Progress { from: b.block, iterations: stage.counter, carried: Vec::new() });
            b.block = rest;
        }
        let repeats = if is_one_batch { b.func.boolean(false) } else { b.icmp(IntCond::Ne, stage.done, end) };
        b.branch(repeats, Odds::UNKNOWN, stage.header(), stage.after);
        b.func[stage.header()].hints = b.func[body.header].hints;
        b.block = stage.after;
        b.emit(Op::Jump, Type::Void, &[]);
    }

    b.block = b.func.add_block();
    let last = join(&mut b, &arrivals, &originals);
    if plan.leaves_last {
        b.emit(Op::Jump, Type::Void, &[]);
    } else {
        let is_done = b.icmp(IntCond::Eq, last.iterations, all);
        b.emit(Op::Branch(Odds::UNKNOWN), Type::Void, &[is_done]);
        let done = b.func.add_block();
        b.func.add_edge(last.from, done);
        b.block = done;
        leave(&mut b, plan, &last, &originals, duplicator);
    }
    to_original.push(last);

    b.block = b.func.add_block();
    let resumed = join(&mut b, &to_original, &originals);
    let inductions: Vec<_> =
        plan.inductions.iter().map(|iv| (iv.phi, advanced(&mut b, iv, resumed.iterations))).collect();
    let edge = f.pred_index(body.header, body.preheader);
    for (phi, value) in originals.iter().copied().zip(resumed.carried).chain(inductions) {
        f[phi].args[edge] = value;
    }
    f[jump].block = resumed.from;
    f[resumed.from].insts.push(jump);
    f[resumed.from].succs.push(body.header);
    f[body.header].preds[edge] = resumed.from;
    f[body.header].hints.stays_scalar = true;
}

/// Ends the block with a branch that goes on in a new one if the condition holds. Its other edge is still to be made.
fn fork(b: &mut Builder, condition: Value, chance: f32) {
    let next = b.func.add_block();
    b.emit(Op::Branch(Odds::new(chance)), Type::Void, &[condition]);
    b.func.add_edge(b.block, next);
    b.block = next;
}

/// Makes the edges into this block and fills its φs. Gives the number of finished iterations, if that is a constant.
fn arrive(b: &mut Builder, arrivals: &[Progress], iterations: Value, carried: &[Value]) -> Option<i64> {
    for arrival in arrivals {
        b.func.add_edge(arrival.from, b.block);
        b.func[iterations].args.push(arrival.iterations);
        carried.iter().zip(&arrival.carried).for_each(|(&phi, &value)| b.func[phi].args.push(value));
    }
    b.func.as_const(arrivals[0].iterations).filter(|_| arrivals.len() == 1)
}

fn join(b: &mut Builder, arrivals: &[Progress], originals: &[Value]) -> Progress {
    let carried: Vec<Value> = originals.iter().map(|&phi| b.emit(Op::Phi, b.func.ty(phi), &[])).collect();
    let iterations = b.emit(Op::Phi, b.func.pointer, &[]);
    arrive(b, arrivals, iterations, &carried);
    Progress { from: b.block, iterations, carried }
}

fn advanced(b: &mut Builder, iv: &Induction, iterations: Value) -> Value {
    let iterations = b.resize(iterations, b.func.ty(iv.phi), false);
    let distance = b.binary(Op::Mul, iterations, iv.step);
    b.binary(b.func[iv.next].op, iv.initial, distance)
}

/// Goes to the loop's exit, with the values that the original would have left.
fn leave(b: &mut Builder, plan: &Plan, last: &Progress, originals: &[Value], duplicator: &mut Duplicator) {
    let body = &plan.body;
    let mut results: Vec<_> =
        originals.iter().map(|&phi| body.next(b.func, phi)).zip(last.carried.iter().copied()).collect();
    let but_one = b.binary_imm(Op::Add, last.iterations, -1);
    for iv in &plan.inductions {
        results.extend([(iv.phi, advanced(b, iv, but_one)), (iv.next, advanced(b, iv, last.iterations))]);
    }
    results.retain(|result| !body.is_invariant(b.func, result.0));
    results.sort_unstable();
    results.dedup_by_key(|result| result.0);
    let landing = b.func.add_block();
    b.jump(landing);
    for (original, value) in results {
        let copy = b.func.append(landing, Inst::new(Op::Phi, b.func.ty(original), &[value]));
        duplicator.define(b.func, original, copy);
    }
    b.block = landing;
    b.emit(Op::Jump, Type::Void, &[]);
    let exit = b.func[body.latch].succs[usize::from(b.func[body.latch].succs[0] == body.header)];
    b.func[landing].succs.push(exit);
    b.func.add_pred_like(exit, landing, body.latch, |arg| arg);
}
