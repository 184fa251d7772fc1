//! What the scheduler knows of a target.

use std::ops::Add;

use crate::mir::{Inst, Operand};

/// What, besides its registers, limits where an instruction may go.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Behaviour {
    /// Nothing does.
    Computes,
    /// It reads memory, and [`Model::speculate`] can make it safe at any address.
    Reads,
    /// It reads memory, but only where the program would.
    ReadsInPlace,
    /// It writes memory, or its reading is an effect.
    Writes,
    /// Nothing crosses it.
    Barrier,
}

/// How much of each of a machine's resources something takes. The target gives the counters their meaning.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) struct Resources(pub [u8; 4]);

impl Resources {
    pub(crate) const NONE: Resources = Resources([0; 4]);

    pub(crate) fn fits(self, capacity: Resources) -> bool {
        self.0.iter().zip(capacity.0).all(|(&taken, available)| taken <= available)
    }
}

impl Add for Resources {
    type Output = Resources;

    fn add(self, other: Resources) -> Resources {
        Resources(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }
}

pub(crate) trait Model {
    /// What one cycle has to offer.
    fn capacity(&self) -> Resources;

    /// What the instruction takes in the cycle in which it issues.
    fn demand(&self, inst: &Inst) -> Resources;

    fn behaviour(&self, inst: &Inst) -> Behaviour;

    /// The cycles from `producer` until an ordinary instruction can read its result.
    fn latency(&self, producer: &Inst) -> u32;

    /// The cycles from `producer` until `consumer` can issue, which reads the result as `operand`.
    fn distance(&self, producer: &Inst, consumer: &Inst, operand: &Operand) -> u32;

    /// Whether two instructions that touch memory have to keep their order, if one of them writes.
    fn may_conflict(&self, first: &Inst, second: &Inst) -> bool;

    /// Prepares an instruction to run where the program would not have run it.
    fn speculate(&self, inst: &mut Inst);

    /// Prepares the copy of an instruction, its operands renamed, to run during the turn of its loop
    /// before its own, or before the loop.
    fn advance(&mut self, inst: &mut Inst);
}
