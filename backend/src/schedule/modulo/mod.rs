//! Software pipelining by modulo scheduling, on SSA form.
//!
//! An innermost loop whose likely path is one trace is lifted out of the function as a [`body`]. [`plan`] chooses
//! how far to [`unroll`] it, builds its cyclic dependence [`graph`], and has it scheduled by the [`iterative`]
//! method at the least initiation interval for which the [`lifetimes`] of its values fit the registers. [`emit`]
//! puts it back with a prologue and epilogues, and [`repair`] connects the code after it.
//!
//! Each operation of a kernel remembers its cycle, and the scheduler that runs after allocation keeps to that.

mod body;
mod constants;
mod emit;
mod graph;
mod iterative;
mod lifetimes;
mod plan;
mod repair;
mod report;
mod unroll;

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::{Dominators, Loops};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use self::body::{Body, Value};
use self::constants::Constants;
use self::graph::Conflicts;
use self::plan::{Bounds, Expectation, Plan, Planner};
use self::repair::Definitions;
pub(crate) use self::report::Report;
use self::report::{Obstacle, Pipelined};
use super::checker::pipeline::{Original, Sums};
use super::liveness::Liveness;
use super::{Limits, LoopModel, Source, checker, traces};
use crate::mir::{Block, Function, InstFlags, Loc, VReg};

/// A loop that is entered less often than this, for each call of its function, is left alone.
const LEAST_ENTRIES: f32 = 0.02;
/// The share of the iterations that may leave the trace for another part of the loop.
const MOST_STRAYS: f32 = 0.15;
const LEAST_ITERATIONS: f32 = 2.5;
/// The guesses at the iterations of a loop that nothing is known of: without a count and with one, and each for
/// a loop on its own and for one in a nest.
const GUESSED_ITERATIONS: [[f32; 2]; 2] = [[80.0, 6.0], [400.0, 24.0]];
/// A longer run is no reason to unroll further.
const MOST_ITERATIONS: f32 = 800.0;
/// The cycles that an operation of code has to save in a loop that is entered once.
const SIZE_PRICE: f32 = 0.1;

/// What the program says of its loops.
pub(crate) struct Advice<'a> {
    /// The function's frequencies come from a profile.
    pub(crate) is_measured: bool,
    /// How often the loop with this header may be unrolled.
    pub(crate) most_copies: &'a dyn Fn(Block) -> u32,
}

/// Pipelines the innermost loops that can be, and gives the blocks of their kernels, each with the registers
/// that it takes.
pub(super) fn pipeline(
    func: &mut Function,
    model: &mut impl LoopModel,
    limits: Limits,
    advice: &Advice,
    reports: &mut Vec<Report>,
) -> Vec<(Block, Limits)> {
    let loops = Loops::compute(func, &Dominators::compute(func));
    if loops.is_empty() {
        return Vec::new();
    }
    let sums = model.verifies().then(|| {
        checker::pipeline::number(func);
        Sums::find(func, model)
    });
    let (liveness, constants) = (Liveness::compute(func), Constants::find(func, model));
    let survey = Survey {
        func,
        liveness: &liveness,
        constants: &constants,
        model,
        limits,
        advice,
        operands: operands(func),
    };
    let mut plans = Vec::new();
    for id in loops.iter().rev().filter(|&id| loops[id].is_innermost) {
        let (mut bounds, blocks) = (None, &loops[id].blocks);
        let planned = survey.plan(blocks, loops[id].depth > 1, &mut bounds);
        let outcome = planned.map(|(trace, body, plan)| {
            let (iterations, schedule) = (plan.main.pass.shape.copies, &plan.main.schedule);
            let depth = schedule
                .leads
                .iter()
                .zip(&plan.main.pass.nodes)
                .filter(|(_, node)| node.copy + 1 == iterations);
            let depth = depth.map(|(&lead, _)| lead as u32).max().unwrap_or(0);
            let cycles = schedule.interval as u32;
            plans.push((trace, body, plan));
            Pipelined { cycles, iterations, stages: depth * iterations / cycles + 1 }
        });
        let mut ends = blocks.iter().rev().filter_map(|&block| func.blocks[block].insts.last());
        let loc = ends.find(|end| end.loc != Loc::NONE).map_or(Loc::NONE, |end| end.loc);
        reports.push(Report { loc, bounds, outcome });
    }
    // An exit that leads straight into another loop must not be lost when that one's header is rebuilt.
    for (_, body, _) in &mut plans {
        for exit in &mut body.exits {
            exit.to = func.split_edge(exit.from, exit.side);
        }
    }
    let (mut definitions, mut kernels) = (Definitions::default(), Vec::new());
    for (trace, body, plan) in &plans {
        let original = sums.as_ref().map(|_| Original::record(func, trace, model));
        let emitted = emit::replace(func, trace, body, plan, model);
        if let (Some(original), Some(sums)) = (original, &sums) {
            checker::insist(original.check(func, &emitted.outlets, plan.main.pass.shape.copies, sums, model));
        }
        for exit in &body.exits {
            let landing = func.blocks[exit.to].preds[0];
            emitted.outlets[&exit.to].iter().for_each(|&(old, new)| definitions.add(old, landing, new));
        }
        kernels.extend(emitted.kernels.into_iter().map(|block| (block, plan.pressure)));
    }
    if sums.is_some() {
        checker::pipeline::forget_numbers(func);
    }
    definitions.repair(func);
    kernels
}

fn operands(func: &Function) -> SecondaryMap<VReg, SmallVec<[VReg; 2]>> {
    let mut operands = SecondaryMap::<VReg, SmallVec<[VReg; 2]>>::new();
    for data in func.blocks.values().filter(|data| data.frequency > 1.0) {
        data.phis.iter().for_each(|phi| operands[phi.result] = phi.args.iter().copied().take(2).collect());
        for inst in data.insts.iter().filter(|inst| inst.flags == InstFlags::PURE) {
            inst.defs()
                .for_each(|def| operands[def.vreg] = inst.uses().map(|used| used.vreg).take(2).collect());
        }
    }
    operands
}

struct Survey<'a, M> {
    func: &'a Function,
    liveness: &'a Liveness,
    constants: &'a Constants,
    model: &'a M,
    limits: Limits,
    advice: &'a Advice<'a>,
    /// What each value is made from.
    operands: SecondaryMap<VReg, SmallVec<[VReg; 2]>>,
}

impl<M: LoopModel> Survey<'_, M> {
    fn plan(
        &self,
        blocks: &[Block],
        is_nested: bool,
        bounds: &mut Option<Bounds>,
    ) -> Result<(Vec<Block>, Body, Plan), Obstacle> {
        let func = self.func;
        let trace = traces::round_loop(func, blocks).ok_or_else(|| {
            let calls = blocks.iter().flat_map(|&block| &func.blocks[block].insts).any(|inst| inst.is_call());
            if calls { Obstacle::Call } else { Obstacle::Branches }
        })?;
        let body = Body::lift(func, &trace, self.liveness, self.constants, self.model)?;
        let conflicts = Conflicts::find(&body, &trace, self.model);
        let planner = Planner::new(func, &body, &conflicts, self.room(trace[0], &body), self.model);
        *bounds = Some(planner.bounds);
        let plan = planner.plan(self.expectation(blocks, is_nested, &trace, &body)?, self.limits)?;
        Ok((trace, body, plan))
    }

    fn expectation(
        &self,
        blocks: &[Block],
        is_nested: bool,
        trace: &[Block],
        body: &Body,
    ) -> Result<Expectation, Obstacle> {
        let header = &self.func.blocks[trace[0]];
        let entries: f32 = body.exits.iter().map(|exit| exit.frequency).sum();
        let strays: f32 =
            body.exits.iter().filter(|exit| blocks.contains(&exit.to)).map(|exit| exit.frequency).sum();
        let trip_count = body.count.filter(|_| header.preds.len() == 2).and_then(|count| {
            let entry = 1 - header.pred_index(trace[trace.len() - 1]);
            self.constants.trip_count(&count, header.phis[count.counter].args[entry])
        });
        let iterations = match trip_count {
            Some(trips) if body.exits.len() == 1 => trips as f32,
            _ if self.advice.is_measured || strays > 0.0 => header.frequency / entries,
            Some(trips) => MOST_ITERATIONS.min(trips as f32),
            None if is_nested && self.drains(trace, body) => 1.0,
            None => GUESSED_ITERATIONS[usize::from(body.count.is_some())][usize::from(is_nested)],
        };
        if entries < LEAST_ENTRIES && (header.frequency < 1.0 || entries == 0.0) {
            Err(Obstacle::Cold)
        } else if strays > MOST_STRAYS * header.frequency {
            Err(Obstacle::Branches)
        } else if iterations < LEAST_ITERATIONS {
            Err(Obstacle::FewIterations)
        } else {
            let size_price = SIZE_PRICE / if trip_count.is_some() { entries.clamp(1.0, 8.0) } else { 1.0 };
            let most_copies = (self.advice.most_copies)(trace[0]);
            Ok(Expectation {
                iterations: iterations.min(MOST_ITERATIONS),
                trip_count,
                size_price,
                most_copies,
            })
        }
    }

    /// Whether the loop counts towards a constant from about where it stopped the last time, as one that empties
    /// or fills a bit buffer does. It then runs once or twice.
    fn drains(&self, trace: &[Block], body: &Body) -> bool {
        let Some(count) = body.count.filter(|count| matches!(count.limit, Source::Constant(_))) else {
            return false;
        };
        let header = &self.func.blocks[trace[0]];
        let back_edge = header.pred_index(trace[trace.len() - 1]);
        let phi = &header.phis[count.counter];
        let mut sources: Vec<VReg> =
            (0..phi.args.len()).filter(|&edge| edge != back_edge).map(|edge| phi.args[edge]).collect();
        for _ in 0..6 {
            if sources.contains(&phi.args[back_edge]) {
                return true;
            }
            sources = sources.iter().flat_map(|&name| self.operands[name].iter().copied()).take(32).collect();
        }
        false
    }

    /// The registers that the loop's invariants leave. A value that only passes through can be spilled around the
    /// loop, and counts for half.
    fn room(&self, header: Block, body: &Body) -> Limits {
        let invariant = |value: &Value| if let Value::Invariant(name) = *value { Some(name) } else { None };
        let read: FxHashSet<VReg> =
            body.operations.iter().flat_map(|operation| &operation.reads).filter_map(invariant).collect();
        let live = self.liveness.at_top(self.func, header).filter_map(|name| name.as_virtual());
        let is_phi = |name: &VReg| self.func.blocks[header].phis.iter().any(|phi| phi.result == *name);
        let mut halves = self.limits.map(|limit| 2 * (limit + 1));
        for name in
            live.filter(|name| !read.contains(name) && !is_phi(name)).chain(read.iter().chain(&read).copied())
        {
            let class = self.func.class(name).index();
            halves[class] = halves[class].saturating_sub(1);
        }
        halves.map(|halves| halves / 2)
    }
}
