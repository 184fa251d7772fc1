//! Whether a region runs faster as straight code.
//!
//! Code takes as long as its issue slots, its memory operations or its longest chain of latencies demand.
//! With branches, each block takes that as often as it runs, and each branch has its price. Without them,
//! everything runs every time, and so do the `select`s and the logic on predicates.

use smallvec::SmallVec;

use super::region::{Region, are_alike, work};
use super::searches::is_better_guessed;
use crate::analysis::Frequencies;
use crate::ir::{Block, Function, Op, Type, Value};
use crate::pass::Context;
use crate::psi::{Cost, CostModel};

/// Odds that are measured to be even count for this much more than those that are even for want of a guess.
const MEASURED_ODDS: f32 = 3.0;

/// What a piece of straight code demands.
#[derive(Default)]
struct Demand {
    operations: f32,
    memory_operations: f32,
    /// When each value that it computes is ready.
    ready: SmallVec<[(Value, f32); 16]>,
}

impl Demand {
    fn add(&mut self, f: &Function, value: Value, cost: Cost) {
        let ready = |operand: Value| self.ready.iter().find(|entry| entry.0 == operand).map(|entry| entry.1);
        let start = f[value].operands().filter_map(|operand| ready(f.resolve(operand))).fold(0.0, f32::max);
        self.ready.push((value, start + cost.latency));
        self.operations += cost.operations;
        self.memory_operations += f32::from(matches!(f[value].op, Op::Load(_) | Op::Store(_)));
    }

    fn time(&self, model: &CostModel) -> f32 {
        let longest_chain = self.ready.iter().map(|entry| entry.1).fold(0.0, f32::max);
        (self.operations / model.issue_width)
            .max(self.memory_operations / model.memory_width)
            .max(longest_chain * model.exposed_latency)
    }
}

pub(super) fn pays(f: &Function, region: &Region, model: &CostModel, context: &Context) -> bool {
    let pays_at = |odds: Option<&Frequencies>| {
        Estimate::new(f, region, model, odds).is_some_and(|estimate| match context.optimizes_for_size() {
            true => estimate.straight.operations <= estimate.branching_size,
            false => estimate.straight.time(model) <= estimate.branching_time,
        })
    };
    // On a machine that issues in order, even a branch that always goes one way keeps its loop from being pipelined.
    // So in a loop a profile may add conversions, but never takes one away.
    let is_second_guessed = context.machine.tuning.in_order.is_some()
        && f.measured_heat().is_some()
        && context.loops(f).depth(region.head()) > 0;
    let keeps_branch = || context.machine.tuning.in_order.is_none() && is_better_guessed(f, region);
    (pays_at(Some(context.frequencies(f))) && !keeps_branch()) || (is_second_guessed && pays_at(None))
}

#[derive(Default)]
struct Estimate {
    straight: Demand,
    branching_time: f32,
    branching_size: f32,
}

impl Estimate {
    /// `None` if the machine would rather not run something in the region. Without `frequencies`, odds are even.
    fn new(
        f: &Function,
        region: &Region,
        model: &CostModel,
        frequencies: Option<&Frequencies>,
    ) -> Option<Estimate> {
        let mut estimate = Estimate::default();
        let trust = if f.measured_heat().is_some() { MEASURED_ODDS } else { 1.0 };
        let condition = f.resolve(f[f.terminator(region.head())].args[0]);
        let select = |ty: Type| (model.select)(f, condition, ty);
        let mut chances: SmallVec<[f32; 8]> =
            region.blocks.iter().map(|&block| f32::from(block == region.head())).collect();
        for (position, &block) in region.blocks.iter().enumerate() {
            let chance = chances[position];
            if position > 0 {
                estimate.merge(f, region, block, &select)?;
                let own = estimate.run(f, region, block, model)?;
                estimate.branching_time += chance * own.time(model);
                estimate.branching_size += own.operations;
            }
            let succs = &f[block].succs;
            let probability = |index| {
                if succs.len() == 1 {
                    1.0
                } else {
                    frequencies.map_or(0.5, |known| known.probability(block, index))
                }
            };
            for (index, succ) in succs.iter().enumerate() {
                if let Some(position) = region.blocks.iter().position(|block| block == succ) {
                    chances[position] += chance * probability(index);
                }
            }
            if succs.len() > 1 {
                let evenness = 2.0 * probability(0).min(probability(1));
                estimate.branching_time +=
                    chance * (model.branch + evenness * model.unpredictability * trust);
                estimate.branching_size += 1.5;
                // An inner condition has to be kept as a value, and joined with the outer ones.
                estimate.straight.operations +=
                    if position > 0 { select(Type::Pred)?.operations } else { 0.0 };
            }
        }
        if let [first, others @ ..] = &region.final_stores[..] {
            estimate.straight.operations += others.len() as f32 * select(f.ty(f[*first].args[1]))?.operations;
        }
        estimate.merge(f, region, region.join, &select)?;
        Some(estimate)
    }

    /// Adds the block's instructions to the straight code, and gives what they demand alone.
    fn run(&mut self, f: &Function, region: &Region, block: Block, model: &CostModel) -> Option<Demand> {
        let mut own = Demand::default();
        for value in work(f, block) {
            let inst = &f[value];
            let mut cost = match inst.op {
                Op::Psi => repeated(
                    (model.select)(f, inst.args[inst.args.len() - 2], inst.ty)?,
                    inst.args.len() / 2 - 1,
                ),
                _ => (model.cost)(f, inst)?,
            };
            own.add(f, value, cost);
            match region.final_stores.iter().position(|&store| store == value) {
                Some(1..) => continue,
                None if matches!(inst.op, Op::Store(_)) => cost.operations += model.guarded_store?,
                _ => {}
            }
            if self.straight.ready.iter().any(|&(earlier, _)| are_alike(f, earlier, value)) {
                cost.operations = 0.0;
            }
            self.straight.add(f, value, cost);
        }
        Some(own)
    }

    /// Adds the `select`s that stand for the block's φs.
    fn merge(
        &mut self,
        f: &Function,
        region: &Region,
        block: Block,
        select: &impl Fn(Type) -> Option<Cost>,
    ) -> Option<()> {
        let sources = region.sources(f, block);
        for phi in f.phis(block) {
            let mut values: SmallVec<[Value; 4]> =
                sources.iter().map(|source| f.resolve(f[phi].args[source.1])).collect();
            values.retain(|value| f[*value].op != Op::Undef);
            values.dedup();
            if values.len() > 1 {
                self.straight.add(f, phi, repeated(select(f.ty(phi))?, values.len() - 1));
                // A conditional move takes no constant, while each arm sets only its own.
                let constants = values
                    .iter()
                    .filter(|&&value| f[value].op.is_floating() && !matches!(f[value].op, Op::Param(_)));
                self.straight.operations += 0.5 * constants.count() as f32;
            }
        }
        Some(())
    }
}

fn repeated(cost: Cost, times: usize) -> Cost {
    Cost { operations: cost.operations * times as f32, latency: cost.latency * times as f32 }
}
