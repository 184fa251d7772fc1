//! How far each innermost loop is from its bound, for `-fstats`, `-fview` and `-Rpass=pipeline`.

use std::fmt;

use super::plan::Bounds;
use crate::mir::Loc;

/// Why a loop was not pipelined.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Obstacle {
    Call,
    Barrier,
    Switch,
    Branches,
    Size,
    Cold,
    FewIterations,
    Registers,
    NoSchedule,
}

/// What became of an innermost loop.
pub(crate) struct Report {
    pub(crate) loc: Loc,
    pub(super) bounds: Option<Bounds>,
    pub(super) outcome: Result<Pipelined, Obstacle>,
}

pub(super) struct Pipelined {
    /// The cycles of a pass of the kernel, and the iterations that it makes.
    pub(super) cycles: u32,
    pub(super) iterations: u32,
    /// How many iterations are in flight at once.
    pub(super) stages: u32,
}

impl Obstacle {
    fn reason(self) -> &'static str {
        match self {
            Obstacle::Call => "it calls a function or a routine of the runtime",
            Obstacle::Barrier => "it has inline assembly, a fence or a change of the stack",
            Obstacle::Switch => "it jumps through a table or a pointer",
            Obstacle::Branches => "it has branches that if-conversion left",
            Obstacle::Size => "it has too many operations",
            Obstacle::Cold => "it is seldom entered or never left",
            Obstacle::FewIterations => "it makes too few iterations",
            Obstacle::Registers => "its schedule needs more registers than there are",
            Obstacle::NoSchedule => "no schedule was found near its bound",
        }
    }
}

impl Report {
    /// The cycles from one iteration to the next, if the loop was pipelined.
    pub(crate) fn initiation_interval(&self) -> Option<f32> {
        self.outcome.as_ref().ok().map(|kernel| kernel.cycles as f32 / kernel.iterations as f32)
    }

    /// The resource bound and the recurrence bound, if the loop is one trace without a call.
    pub(crate) fn bounds(&self) -> Option<(f32, f32)> {
        self.bounds.map(|bounds| (bounds.resources, bounds.recurrence))
    }

    /// What keeps the loop from being faster.
    pub(crate) fn limit(&self) -> &'static str {
        match (&self.outcome, self.bounds) {
            (Err(obstacle), _) => obstacle.reason(),
            (_, Some(bounds)) if bounds.is_through_memory => "a recurrence through accesses that may overlap",
            (_, Some(bounds)) if bounds.recurrence > bounds.resources => "a recurrence",
            _ => "resources",
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.outcome, self.initiation_interval()) {
            (Ok(Pipelined { cycles, iterations, stages }), Some(interval)) => write!(
                out,
                "loop pipelined at an initiation interval of {interval:.2} ({iterations} in {cycles} cycles, \
                 {stages} in flight), limited by {}",
                self.limit()
            )?,
            _ => write!(out, "loop not pipelined: {}", self.limit())?,
        }
        match self.bounds() {
            Some((resources, recurrence)) => {
                write!(out, "; resource bound {resources:.2}, recurrence bound {recurrence:.2}")
            }
            None => Ok(()),
        }
    }
}
