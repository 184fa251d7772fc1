//! Whether a loop is worth vectorising, and in batches of which sizes. Each size that looks promising is emitted as a draft,
//! and weighed against the original.

use smallvec::smallvec;

use super::Outcome;
use super::cost::{self, Cost};
use super::emit::{self, Stage};
use super::plan::{Carried, Facts, Order, Plan, Reference, Walk};
use crate::analysis::{Affine, Counted, Shaped};
use crate::ir::{Function, Level, Type};
use crate::opt::loops::checks;
use crate::pass::Context;

/// The vectorised loop has to take less than this share of the time. With a recurrence that stays scalar the second holds,
/// since the original does its other work while it waits for that.
const MAX_SHARE: (f32, f32) = (0.8, 0.6);
/// How many iterations a loop is taken to make if nothing says.
const USUAL_ITERATIONS: u64 = 128;
const BRIEF_ITERATIONS: u64 = 2;
/// The most run-time checks, at `-O2` and at `-O3`.
const MAX_CHECKS: (usize, usize) = (10, 24);
/// No value takes more registers than this.
const MAX_REGISTERS: u32 = 4;
/// A batch that takes fewer slots than this spends too many on the loop itself.
const SMALL_BATCH: f32 = 12.0;

/// A stage that may be installed.
pub(super) struct Draft {
    pub(super) stage: Stage,
    pub(super) order: Order,
    cost: Cost,
}

/// The best way that was found to vectorise a loop.
pub(super) struct Choice<'a> {
    pub(super) plan: Plan<'a>,
    /// The largest batch first.
    pub(super) drafts: Vec<Draft>,
    /// The time that it takes, as a share of the original's.
    pub(super) share: f32,
}

impl<'a> Choice<'a> {
    pub(super) fn new(
        f: &mut Function,
        context: &Context,
        body: Shaped<'a>,
        counted: Counted,
        facts: &'a Facts,
    ) -> Outcome<Choice<'a>> {
        let plan = Plan::new(f, body, counted, facts)?;
        let is_by_lanes = |it: &Reference| matches!(it.walk, Walk::Fixed | Walk::Scattered);
        if !plan.is_outer()
            && plan.only_moves(f)
            && plan.references.iter().filter(|it| it.writes).all(is_by_lanes)
        {
            return Err("it only stores to elements that are not neighbours");
        }
        let (bits, is_thorough) = (context.vector_bits(f), context.level == Level::O3);
        let spared = u64::from(plan.leaves_last);
        let exact = counted.exact_iterations(f).map(|all| all - spared);
        let expected =
            exact.or(counted.expected_iterations(f, &body)).unwrap_or_else(|| usual_iterations(&plan));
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

        // People copy by words, in place of `memcpy`, where the runs are short.
        let is_word = |it: &Reference| it.element == f.pointer && it.walk == Walk::Up && !it.is_masked;
        if exact.is_none()
            && !natural.order.checks.is_empty()
            && plan.only_moves(f)
            && plan.references.iter().all(is_word)
        {
            return Err("it copies whole words already, and its arrays may overlap");
        }

        let mut choice = Choice { share: share(&natural), plan, drafts: Vec::new() };
        let waits =
            natural.cost.each > natural.cost.slots || choice.plan.is_outer() || !choice.plan.exits.is_empty();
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
        // People who work on bytes and words have many short rows.
        let is_long = |lanes: u32| {
            lanes >= 16
                || (is_thorough && lanes >= 4 && lanes * widest > 128)
                || (is_thorough && lanes == 8 && narrowest == 16)
        };
        while is_long(lanes) {
            lanes /= 2;
            if choice.has_work_for(lanes, exact) {
                let smaller = Draft::new(f, context, &choice.plan, lanes).ok();
                let pays = |it: &Draft| it.cost.once + it.cost.each < it.stage.lanes as f32 * scalar;
                let Some(smaller) = smaller.filter(pays) else { break };
                choice.add_remainder(smaller);
            }
            if lanes <= 4 {
                break;
            }
        }
        Ok(choice)
    }

    fn add(&mut self, draft: Draft, exact: Option<u64>) {
        let is_fallback = self.drafts.first().is_some_and(|first| first.order.checks != draft.order.checks);
        if is_fallback || self.has_work_for(draft.stage.lanes, exact) {
            self.drafts.push(draft);
        }
    }

    /// A stage for what the last one leaves. If it can go by that one's checks, they are made only once.
    fn add_remainder(&mut self, mut draft: Draft) {
        if let Some(Draft { order: Order { checks: known, .. }, .. }) = self.drafts.last()
            && draft.order.checks.iter().all(|check| known.iter().any(|it| checks::implies(it, check)))
        {
            draft.order.checks.clone_from(known);
        }
        self.drafts.push(draft);
    }

    /// Whether the stages so far may leave a batch of this size.
    fn has_work_for(&self, lanes: u32, exact: Option<u64>) -> bool {
        let left = |all: u64| self.drafts.last().map_or(all, |draft| all % u64::from(draft.stage.lanes));
        exact.is_none_or(|all| left(all) >= lanes.into())
    }

    /// The share that the loop around this one has to beat. It cannot if this one walks memory in order.
    pub(super) fn worth_of_outer(&self) -> f32 {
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

/// A counter that strides much farther than the accesses do soon runs out.
fn usual_iterations(plan: &Plan) -> u64 {
    let is_outpaced = |it: &Reference| it.walk != Walk::Scattered && 16 * it.size() < plan.counted.step.abs();
    let is_brief = !plan.references.is_empty() && plan.references.iter().all(is_outpaced);
    if is_brief { BRIEF_ITERATIONS } else { USUAL_ITERATIONS }
}
