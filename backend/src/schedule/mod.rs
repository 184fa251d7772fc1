//! Instruction scheduling for machines that issue in order.
//!
//! The unit is a *trace*: a likely path that is entered only at its top, as in Hwu and others, "The
//! superblock" (1993). [`graph`] finds what must precede what in a trace, its branches included, and
//! [`list`] fills the cycles from the top. An instruction that no dependence holds back crosses branches
//! in either direction, and that is all there is to speculation.
//!
//! The same scheduler runs twice. Before allocation the code is in SSA form, so only true dependences
//! count, and it watches register pressure. Afterwards it fits in the code that allocation added, and
//! decides the bundles. A target takes part through its [`Model`].

mod edge_code;
mod graph;
mod list;
mod liveness;
mod model;
mod pack;
mod pressure;
mod traces;

use cranelift_entity::SecondaryMap;

pub(crate) use self::edge_code::hoist_edge_code;
use self::graph::Graph;
use self::liveness::Liveness;
pub(crate) use self::model::{Behaviour, Model, Resources};
pub(crate) use self::pack::pack;
pub(crate) use self::pressure::Limits;
use self::pressure::Pressure;
use self::traces::Trace;
use crate::mir::{Block, Function};

/// For each instruction of each block, a number that it shares with the rest of its bundle.
pub(crate) type Bundles = SecondaryMap<Block, Vec<u32>>;

/// Orders a function in SSA form, without letting more than `limits` values be live where it can help it.
pub(crate) fn before_allocation(func: &mut Function, model: &impl Model, limits: Limits) {
    schedule(func, model, Some(limits));
}

/// Orders and bundles a function whose operands are all registers.
pub(crate) fn after_allocation(func: &mut Function, model: &impl Model) -> Bundles {
    schedule(func, model, None)
}

/// Moving code within a trace changes what is live only inside it, so one analysis serves all traces.
fn schedule(func: &mut Function, model: &impl Model, limits: Option<Limits>) -> Bundles {
    let liveness = Liveness::compute(func);
    let mut bundles = Bundles::new();
    for blocks in traces::select(func) {
        let trace = Trace::take(func, &blocks, &liveness);
        let graph = Graph::build(&trace, model);
        let pressure = limits.map(|limits| Pressure::new(func, &trace, limits));
        let order = list::schedule(&trace, &graph, pressure);
        trace.put_back(func, &order, model, &mut bundles);
    }
    bundles
}
