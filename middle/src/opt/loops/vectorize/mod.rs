//! The loop vectoriser: a *batch* of iterations runs at once, each in one lane of vectors.
//!
//! It [plans](plan) a counted loop, [emits](emit) it for the numbers of lanes that look promising, and weighs the very
//! instructions that would run ([`cost`]). The best becomes the first of a few *stages* with ever smaller batches,
//! which a [frame] puts in front of the original. A batch that fills several registers hides latency, so interleaving is
//! only a larger batch. Where an inner loop cannot be vectorised well, the loop around it is, as in Nuzman and Zaks,
//! "Outer-loop vectorization: revisited for short SIMD architectures", 2008. That keeps the order of every sum.

mod choice;
mod cost;
mod emit;
mod frame;
mod plan;
mod scopes;

use self::choice::Choice;
use self::plan::Facts;
use super::with_loops;
use crate::analysis::{Aliases, Counted, Shaped, Uses, reverse_post_order};
use crate::diagnostics::Kind;
use crate::ir::{Function, Level};
use crate::opt::duplicate::Duplicator;
use crate::pass::{Changed, Context};

/// What `-Rpass=` calls it.
const REMARK: &str = "loop-vectorize";
/// A loop that is entered less often than this, for each call of its function, is left alone: at `-O2`, and at `-O3`. Without a
/// profile, each of many alternatives looks rare.
const LEAST_FREQUENCY: (f32, f32) = (0.01, 0.001);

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
    let facts = Facts {
        machine: context.machine,
        symbols: context.symbols,
        dominators: context.dominators(f),
        aliases,
        uses,
    };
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
    let least = if context.level == Level::O3 { LEAST_FREQUENCY.1 } else { LEAST_FREQUENCY.0 };
    match body.hints(f) {
        hints if hints.stays_scalar => Err("a pragma forbids it"),
        _ if !body.is_innermost() && !is_outer_allowed() => Err("it holds other loops"),
        _ if context.frequencies(f).block(body.preheader) < least => Err("it rarely runs"),
        _ => plan::screen(f, context, body),
    }
}
