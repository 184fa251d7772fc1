//! Checks schedules under `-fverify`.
//!
//! The checker shares no logic with the schedulers and never sees a dependence graph. It compares the code before
//! with the code after, and takes only the machine's description and the optimiser's facts about memory on trust.
//! [`trace`] checks what list scheduling did, and [`pipeline`] what modulo scheduling did.

pub(super) mod pipeline;
pub(super) mod trace;

/// Stops the compiler if a check found a fault.
pub(super) fn insist(verdict: Result<(), String>) {
    if let Err(fault) = verdict {
        panic!("the schedule is wrong: {fault}");
    }
}
