//! What the scheduler knows of a target.

use std::ops::{Add, Sub};

use psicc_middle::analysis::Distances;
use psicc_middle::ir::IntCond;

use crate::mir::{Anchor, Block, Inst, Operand, VReg, VRegData};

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

/// How much of each of a machine's resources something takes. The first counter is of issue slots, and the
/// target gives the others their meaning.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) struct Resources(pub [u8; Resources::KINDS]);

impl Resources {
    pub(crate) const KINDS: usize = 4;
    pub(crate) const NONE: Resources = Resources([0; Self::KINDS]);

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

impl Sub for Resources {
    type Output = Resources;

    fn sub(self, other: Resources) -> Resources {
        Resources(std::array::from_fn(|index| self.0[index] - other.0[index]))
    }
}

pub(crate) trait Model {
    /// Whether schedules are to be checked.
    fn verifies(&self) -> bool;

    /// What one cycle has to offer.
    fn capacity(&self) -> Resources;

    /// What the instruction takes in the cycle in which it issues.
    fn demand(&self, inst: &Inst) -> Resources;

    fn behaviour(&self, inst: &Inst) -> Behaviour;

    /// The cycles from `producer` until an ordinary instruction can read its result.
    fn latency(&self, producer: &Inst) -> u32;

    /// The cycles from `producer` until `consumer` can issue, which reads the result as `operand`.
    fn distance(&self, producer: &Inst, consumer: &Inst, operand: &Operand) -> u32;

    /// Whether the second of two instructions that touch memory has to stay after the first, if one of them
    /// writes.
    fn may_conflict(&self, first: &Inst, second: &Inst) -> bool;

    /// Prepares an instruction to run where the program would not have run it.
    fn speculate(&self, inst: &mut Inst);

    /// Prepares the copy of an instruction, its operands renamed, to run during an iteration of its loop
    /// before its own, or before the loop.
    fn advance(&mut self, inst: &mut Inst);

    /// The cycle of its loop's kernel that modulo scheduling gave the instruction.
    fn planned_cycle(&self, inst: &Inst) -> Option<u32>;
}

/// The last source of a [`Primitive`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Source {
    Register(VReg),
    Constant(i32),
}

/// The operations on words `a` and `b` that modulo scheduling adds to a loop.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Primitive {
    Add,
    /// `b - a`.
    SubtractFrom,
    /// Whichever of the two stands in this relation to the other.
    Extreme(IntCond),
    /// Gives a condition.
    Compare(IntCond),
    /// Of the word `a`. Allocation leaves it where it is.
    Copy,
    /// Goes to the first successor if the condition `a` holds.
    Branch,
}

/// The bytes that a load or a store touches, at an offset from its anchor and from its base.
pub(crate) struct Footprint {
    /// Its first use is the base.
    pub(crate) has_base: bool,
    pub(crate) offset: i32,
    pub(crate) size: u32,
    pub(crate) may_fault: bool,
}

/// What modulo scheduling has to know besides.
pub(crate) trait LoopModel: Model {
    /// The cycles in which nothing issues after a taken branch.
    fn taken_branch_cycles(&self) -> u32;

    /// The largest offset that an instruction absorbs at no cost.
    fn offset_reach(&self) -> u32;

    fn word(&self) -> VRegData;

    fn condition(&self) -> VRegData;

    fn make(&self, primitive: Primitive, result: VReg, a: VReg, b: Source) -> Inst;

    /// For a terminator that chooses between two successors by the condition that is its one use, the value at
    /// which it goes to the first.
    fn branch_sense(&self, inst: &Inst) -> Option<bool>;

    /// The result of an instruction whose uses have these values, if it is plain arithmetic.
    fn evaluate(&self, inst: &Inst, uses: &[i32]) -> Option<i32>;

    fn footprint(&self, inst: &Inst) -> Option<Footprint>;

    /// For an instruction whose result is the sum of its uses and a constant, that constant.
    fn as_sum(&self, inst: &Inst) -> Option<(Anchor, i32)>;

    /// What holds of a comparison's sources when a branch on it goes to its first successor, and the second
    /// source if it is a number.
    fn branch_condition(&self, compare: &Inst, branch: &Inst) -> Option<(IntCond, Option<i32>)>;

    /// Whether [`LoopModel::displace`] applies to the use with this index. It can only be the first.
    fn can_displace(&self, inst: &Inst, index: usize) -> bool;

    /// Makes the instruction act as if its first use were so much greater.
    fn displace(&self, inst: &mut Inst, by: i32);

    /// Each pair of a loop's accesses of which the second may have to stay after the first, and at which
    /// distances. `blocks` are the loop's, as selection made them.
    fn dependences(&self, blocks: &[Block], accesses: &[&Inst]) -> Vec<(usize, usize, Distances)>;

    /// Notes that the instruction, its operands renamed, now stands among those of other iterations.
    fn relocate(&mut self, inst: &mut Inst);

    fn plan_cycle(&self, inst: &mut Inst, cycle: u32);
}
