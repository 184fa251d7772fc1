//! What if-conversion has to know of a machine. Times are in cycles.

use crate::ir::{Function, Inst, Type, Value};

/// What one instruction takes.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Issue slots.
    pub operations: f32,
    pub latency: f32,
}

impl Cost {
    pub const FREE: Cost = Cost { operations: 0.0, latency: 0.0 };
    pub const SIMPLE: Cost = Cost { operations: 1.0, latency: 1.0 };
}

/// What becomes of a load that might fault if it ran where the program would not have run it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum RiskyLoads {
    /// It keeps its branch.
    Refused,
    Dismissible,
    /// It keeps its guard, and the ψs that merge such loads stay for the back end. One that would wait for
    /// its guard is dismissible instead.
    Guarded,
}

#[derive(Debug)]
pub struct CostModel {
    /// How many operations it gets through in a cycle.
    pub issue_width: f32,
    /// How many of them may touch memory.
    pub memory_width: f32,
    /// How much of a chain of latencies shows in the run time: all of it, on a machine that issues in order.
    pub exposed_latency: f32,
    /// What any conditional branch costs.
    pub branch: f32,
    /// What one costs besides if it goes either way equally often. A lopsided one costs less in proportion.
    pub unpredictability: f32,
    /// The most instructions in one region.
    pub largest_region: usize,
    pub risky_loads: RiskyLoads,
    /// The operations that a guard adds to a store. `None` if a store can have none.
    pub guarded_store: Option<f32>,
    /// `None` for an instruction that is never worth running needlessly.
    pub cost: fn(&Function, &Inst) -> Option<Cost>,
    /// The cost of choosing between two values of a type by this condition, if the machine can.
    pub select: fn(&Function, Value, Type) -> Option<Cost>,
}
