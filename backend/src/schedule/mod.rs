//! Instruction scheduling for machines that issue in order.
//!
//! The unit is a *trace*: a likely path that is entered only at its top, as in Hwu and others, "The
//! superblock" (1993). [`graph`] finds what must precede what in a trace, its branches included, and
//! [`list`] fills the cycles from the top. An instruction that no dependence holds back crosses branches
//! in either direction, and that is all there is to speculation.
//!
//! Innermost loops are software-pipelined first, by [`modulo`] scheduling or else by [`rotation`].
//!
//! The same scheduler runs twice. Before allocation the code is in SSA form, so only true dependences
//! count, and it watches register pressure. Afterwards it fits in the code that allocation added, and
//! decides the bundles. A target takes part through its [`Model`].

mod checker;
mod edge_code;
mod filling;
mod graph;
mod hide_latency;
mod list;
mod liveness;
mod model;
mod modulo;
mod pack;
mod pressure;
mod redundant;
mod rotation;
#[cfg(test)]
mod tests;
mod traces;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

pub(crate) use self::edge_code::hoist_edge_code;
use self::graph::Graph;
pub(crate) use self::hide_latency::hide_latency;
use self::liveness::Liveness;
pub(crate) use self::model::{Behaviour, Footprint, LoopModel, Model, Primitive, Resources, Source};
pub(crate) use self::modulo::{Advice, Report};
pub(crate) use self::pack::pack;
pub(crate) use self::pressure::Limits;
use self::pressure::Pressure;
use self::traces::{Issue, Trace};
use crate::mir::{Block, Function, VReg};

/// For each instruction of each block, a number that it shares with the rest of its bundle.
pub(crate) type Bundles = SecondaryMap<Block, Vec<u32>>;

/// Orders a function in SSA form, without letting more than `limits` values be live where it can help it.
/// Unless it `may_grow`, no move is made that would cost a copy.
/// Given `advice`, loops are pipelined, and there is a report on each innermost one.
pub(crate) fn before_allocation(
    func: &mut Function,
    model: &mut impl LoopModel,
    limits: Limits,
    may_grow: bool,
    advice: Option<&Advice>,
) -> Vec<Report> {
    if func.has_left_ssa {
        // Filling and rotation need each value to have one definition.
        let traces = traces::select(func, &[]);
        Scheduler::new(func, model, Some(limits)).run(func, &traces);
        return Vec::new();
    }
    redundant::remove_loads(func, &traces::select(func, &[]), model);
    let (mut reports, mut kernels, mut crowded) = (Vec::new(), Vec::new(), SecondaryMap::new());
    if let Some(advice) = advice {
        for (block, pressure) in modulo::pipeline(func, model, limits, advice, &mut reports) {
            kernels.push(block);
            crowded[block] = pressure;
        }
        rotation::add_preheaders(func, &kernels);
    }
    let traces = traces::select(func, &kernels);
    filling::fill(func, &traces, &crowded, may_grow, &Scheduler::new(func, model, Some(limits)));
    let mut scheduler = Scheduler::new(func, model, Some(limits));
    for blocks in traces.iter().filter(|_| advice.is_some()) {
        rotation::pipeline(func, blocks, &mut scheduler);
    }
    scheduler.run(func, &traces);
    reports
}

/// Orders and bundles a function whose operands are all registers.
pub(crate) fn after_allocation(func: &mut Function, model: &mut impl Model) -> Bundles {
    let traces = traces::select(func, &[]);
    Scheduler::new(func, model, None).run(func, &traces)
}

struct Scheduler<'m, M> {
    model: &'m mut M,
    /// Moving code within a trace changes what is live only inside it, so one analysis serves all traces.
    liveness: Liveness,
    limits: Option<Limits>,
    /// The φs that rotation made.
    rotated: FxHashSet<VReg>,
}

impl<'m, M: Model> Scheduler<'m, M> {
    fn new(func: &Function, model: &'m mut M, limits: Option<Limits>) -> Scheduler<'m, M> {
        Scheduler { model, liveness: Liveness::compute(func), limits, rotated: FxHashSet::default() }
    }

    fn order(&self, func: &Function, trace: &Trace) -> (Graph, Vec<Issue>) {
        let graph = Graph::build(trace, self.model, &self.rotated);
        let order =
            list::schedule(trace, &graph, self.limits.map(|limits| Pressure::new(func, trace, limits)));
        (graph, order)
    }

    fn commit(&self, func: &mut Function, trace: Trace, order: &[Issue], bundles: &mut Bundles) {
        if self.model.verifies() {
            checker::insist(checker::trace::check(&trace, order, self.model));
        }
        trace.put_back(func, order, self.model, bundles);
    }

    fn run(&self, func: &mut Function, traces: &[Vec<Block>]) -> Bundles {
        let mut bundles = Bundles::new();
        for blocks in traces {
            let trace = Trace::copy(func, blocks, &self.liveness);
            let (_, order) = self.order(func, &trace);
            self.commit(func, trace, &order, &mut bundles);
        }
        bundles
    }
}
