//! The loop vectoriser: a *batch* of iterations runs at once, each in one lane of vectors.
//!
//! It [plans](plan) a counted loop, [emits](emit) it for the numbers of lanes that look promising, and weighs the very
//! instructions that would run ([`cost`]). The best becomes the first of up to three *stages* with ever smaller batches,
//! which a [frame] puts in front of the original. A batch that fills several registers hides latency, so interleaving is
//! only a larger batch. Where an inner loop cannot be vectorised well, the loop around it is, as in Nuzman and Zaks,
//! "Outer-loop vectorization: revisited for short SIMD architectures", 2008. That keeps the order of every sum.

mod cost;
mod emit;
mod frame;
mod plan;
mod scopes;

use smallvec::smallvec;

use self::cost::Cost;
use self::emit::Stage;
use self::plan::{Carried, Facts, Order, Plan, Walk};
use super::with_loops;
use crate::analysis::{Affine, Aliases, Counted, Shaped, Uses, reverse_post_order};
use crate::diagnostics::Kind;
use crate::ir::{Function, Level, Type};
use crate::opt::duplicate::Duplicator;
use crate::pass::{Changed, Context};

/// What `-Rpass=` calls it.
const REMARK: &str = "loop-vectorize";
/// The vectorised loop has to take less than this share of the time. With a recurrence that stays scalar the second holds,
/// since the original does its other work while it waits for that.
const MAX_SHARE: (f32, f32) = (0.8, 0.6);
/// How many iterations a loop is taken to make if nothing says.
const USUAL_ITERATIONS: u64 = 128;
/// The most run-time checks, at `-O2` and at `-O3`.
const MAX_CHECKS: (usize, usize) = (10, 24);
/// No value takes more registers than this.
const MAX_REGISTERS: u32 = 4;
/// A batch that takes fewer slots than this spends too many on the loop itself.
const SMALL_BATCH: f32 = 12.0;
/// A loop that is entered less often than this, for each call of its function, is left alone.
const LEAST_FREQUENCY: f32 = 0.02;

/// The result, or why there is none.
type Outcome<T> = Result<T, &'static str>;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.vector_bits(f) == 0 {
        return Changed::Nothing;
    }
    let mut has_drafts = false;
    let changed = with_loops(f, context, |f, context, loops| {
        let blocks = f.blocks.len();
        let changed = vectorize_all(f, context, &loops);
        has_drafts = f.blocks.len() != blocks;
        changed
    });
    if has_drafts && changed == Changed::Nothing {
        context.finish(f, Changed::Graph);
    }
    changed
}

fn vectorize_all(f: &mut Function, context: &Context, loops: &[Shaped]) -> Changed {
    let report = |f: &Function, body: &Shaped, kind: Kind, message: String| {
        context.report(f, f[f.terminator(body.latch)].loc, kind, message);
    };
    let miss = |f: &Function, body: &Shaped, reason: &str| {
        report(f, body, Kind::Missed(REMARK), format!("loop not vectorized: {reason}"));
    };
    let mut candidates = Vec::new();
    for body in loops {
        match screen(f, context, body) {
            Ok(counted) => candidates.push((*body, counted)),
            Err(reason) if body.is_innermost() => miss(f, body, reason),
            Err(_) => {}
        }
    }
    if candidates.is_empty() {
        return Changed::Nothing;
    }
    let (aliases, uses) = (Aliases::compute(f, context.symbols), Uses::compute(f));
    let facts = Facts { symbols: context.symbols, dominators: context.dominators(f), aliases, uses };
    let first_draft = f.blocks.len();
    context.keep_vectors_narrow(f);
    let mut outcomes: Vec<(Shaped, Outcome<Choice>)> = Vec::new();
    for (body, counted) in candidates {
        let is_inside = |other: &Shaped| body.contains(other.header);
        let inner = loops.iter().filter(|other| is_inside(other) && other.id != body.id).map(|other| {
            let outcome = outcomes.iter().rev().find(|known| known.0.id == other.id);
            outcome.and_then(|known| known.1.as_ref().ok()).map_or(1.0, Choice::worth_of_outer)
        });
        let limit = if body.is_innermost() { 1.0 } else { inner.fold(0.0, f32::max) };
        let outcome = if limit > 0.0 { Choice::new(f, context, body, counted, &facts) } else { continue };
        if outcome.as_ref().is_ok_and(|choice| choice.share < limit) {
            outcomes.retain(|known| !is_inside(&known.0));
        } else if !body.is_innermost() {
            miss(f, &body, outcome.err().unwrap_or("the loops in it are vectorized better"));
            continue;
        }
        outcomes.push((body, outcome));
    }

    let (mut duplicator, mut changed) = (Duplicator::default(), false);
    for (body, outcome) in outcomes {
        let Ok(Choice { plan, drafts, .. }) = outcome.inspect_err(|reason| miss(f, &body, reason)) else {
            continue;
        };
        let kind = if plan.is_outer() { "outer loop" } else { "loop" };
        report(
            f,
            &body,
            Kind::Remark(REMARK),
            format!("vectorized {kind}, {} iterations at a time", drafts[0].stage.lanes),
        );
        drafts
            .iter()
            .filter(|_| plan.is_outer())
            .for_each(|draft| scopes::record(f, &plan, &draft.order, &draft.stage));
        let stages: Vec<_> = drafts.into_iter().map(|draft| (draft.stage, draft.order.checks)).collect();
        frame::install(f, &plan, &stages, &mut duplicator);
        changed = true;
    }
    let reachable = reverse_post_order(f);
    let mut is_kept = vec![false; f.blocks.len()];
    reachable.into_iter().for_each(|block| is_kept[block.as_u32() as usize] = true);
    for (data, _) in f.blocks.values_mut().zip(is_kept).skip(first_draft).filter(|pair| !pair.1) {
        *data = Default::default();
    }
    duplicator.repair(f);
    Changed::graph_if(changed)
}

fn screen(f: &Function, context: &Context, body: &Shaped) -> Outcome<Counted> {
    let is_outer_allowed = || {
        let is_shallow = |&block| body.loops.depth(block) <= body.loops[body.id].depth + 1;
        context.level == Level::O3 && body.blocks().iter().all(is_shallow)
    };
    match body.hints(f) {
        hints if hints.stays_scalar => Err("a pragma forbids it"),
        _ if !body.is_innermost() && !is_outer_allowed() => Err("it holds other loops"),
        _ if context.frequencies(f).block(body.preheader) < LEAST_FREQUENCY => Err("it rarely runs"),
        _ => plan::screen(f, context, body),
    }
}

/// A stage that may be installed.
struct Draft {
    stage: Stage,
    order: Order,
    cost: Cost,
}

/// The best way that was found to vectorise a loop.
struct Choice<'a> {
    plan: Plan<'a>,
    /// The largest batch first.
    drafts: Vec<Draft>,
    /// The time that it takes, as a share of the original's.
    share: f32,
}

impl<'a> Choice<'a> {
    fn new(
        f: &mut Function,
        context: &Context,
        body: Shaped<'a>,
        counted: Counted,
        facts: &'a Facts,
    ) -> Outcome<Choice<'a>> {
        let plan = Plan::new(f, body, counted, facts)?;
        let (bits, is_thorough) = (context.vector_bits(f), context.level == Level::O3);
        let spared = u64::from(plan.leaves_last);
        let exact = counted.exact_iterations(f).map(|all| all - spared);
        let expected = exact.or(counted.expected_iterations(f, &body)).unwrap_or(USUAL_ITERATIONS);
        let (narrowest, widest) = (plan.narrowest, plan.widest);
        let most =
            (MAX_REGISTERS * bits / widest).min(Type::MOST_LANES).min(1 << expected.max(1).ilog2().min(6));
        let scalar = cost::of_iteration(f, context, &plan).each;
        let share = |draft: &Draft| {
            let lanes = u64::from(draft.stage.lanes);
            let time = draft.cost.once
                + (expected / lanes) as f32 * draft.cost.each
                + (expected % lanes) as f32 * scalar;
            time / (expected as f32 * scalar)
        };

        let mut lanes = (bits / narrowest).min(most);
        let mut reason = None;
        let max_share = if plan.serial.is_empty() { MAX_SHARE.0 } else { MAX_SHARE.1 };
        let natural = loop {
            if lanes < 2 {
                return Err(reason.unwrap_or("it makes too few iterations"));
            }
            match Draft::new(f, context, &plan, lanes) {
                Ok(draft) if share(&draft) < max_share => break draft,
                Ok(draft) if draft.order.stalls == 0 && lanes * widest <= 128 => {
                    return Err("it would be no faster");
                }
                Ok(_) => reason = Some("it would be no faster"),
                Err(why) => reason = reason.or(Some(why)),
            }
            lanes /= 2;
        };

        let mut choice = Choice { share: share(&natural), plan, drafts: Vec::new() };
        let waits = natural.cost.each > natural.cost.slots || choice.plan.is_outer();
        let factor = match (waits, is_thorough) {
            (true, true) => 4,
            (true, false) => 2,
            (false, true) if natural.cost.slots < SMALL_BATCH => 2,
            _ => 1,
        };
        let per_lane = |draft: &Draft| draft.cost.each / draft.stage.lanes as f32;
        let larger = Some((lanes * factor).min(most)).filter(|&larger| larger > lanes);
        let larger = larger.and_then(|larger| Draft::new(f, context, &choice.plan, larger).ok());
        choice.drafts.extend(larger.filter(|larger| per_lane(larger) < per_lane(&natural)));
        choice.add(natural, exact);
        let is_long = lanes >= 16 || (is_thorough && lanes >= 4 && lanes * widest > 128);
        if is_long && choice.has_work_for(lanes / 2, exact) {
            let smaller = Draft::new(f, context, &choice.plan, lanes / 2).ok();
            let pays = |it: &Draft| it.cost.once + it.cost.each < it.stage.lanes as f32 * scalar;
            choice.drafts.extend(smaller.filter(pays));
        }
        Ok(choice)
    }

    fn add(&mut self, draft: Draft, exact: Option<u64>) {
        let is_fallback = self.drafts.first().is_some_and(|first| first.order.checks != draft.order.checks);
        if is_fallback || self.has_work_for(draft.stage.lanes, exact) {
            self.drafts.push(draft);
        }
    }

    /// Whether the stages so far may leave a batch of this size.
    fn has_work_for(&self, lanes: u32, exact: Option<u64>) -> bool {
        let left = |all: u64| self.drafts.last().map_or(all, |draft| all % u64::from(draft.stage.lanes));
        exact.is_none_or(|all| left(all) >= lanes.into())
    }

    /// The share that the loop around this one has to beat. It cannot if this one walks memory in order.
    fn worth_of_outer(&self) -> f32 {
        let is_regular =
            self.plan.serial.is_empty() && self.plan.references.iter().all(|it| it.walk != Walk::Scattered);
        if is_regular { 0.0 } else { self.share }
    }
}

impl Draft {
    fn new(f: &mut Function, context: &Context, plan: &Plan, lanes: u32) -> Outcome<Draft> {
        let bits = context.vector_bits(f);
        let most_checks = if context.level == Level::O3 { MAX_CHECKS.1 } else { MAX_CHECKS.0 };
        let mut order = Order::new(f, plan, lanes, (bits / 8).into(), most_checks)?;
        if plan
            .carried
            .iter()
            .any(|it| matches!(it, Carried::Selection(selection) if selection.needs_dates(f)))
        {
            let repeats = Affine::repeats(f, &plan.body, plan.body.id).expect("the loop is counted");
            order.require(smallvec![repeats.scaled(-1).shifted(i64::from(i32::MAX) - 1)])?;
        }
        let stage = emit::stage(f, plan, &order, lanes, bits).ok_or("an iteration depends on another")?;
        Ok(Draft { cost: cost::of_batch(f, context, plan, &order, &stage), stage, order })
    }
}
