//! The description of a target that allocation works from.

use super::{Opcode, PReg, RegClass, RegSet};

/// What spill code costs, in any one unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpillCosts {
    pub store: f32,
    pub load: f32,
    /// Reading an operand straight from its slot.
    pub folded_load: f32,
    pub remat: f32,
}

impl SpillCosts {
    /// The costs of Colombet's thesis, section 3.3.
    pub(crate) const COLOMBET: SpillCosts =
        SpillCosts { store: 1.25, load: 3.25, folded_load: 3.25, remat: 1.0 };
}

/// What a block on a critical edge costs besides its instructions, in moves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EdgeCosts {
    /// That they run by themselves, and not alongside other code.
    pub isolation: f32,
    /// The jump at its end, unless it falls through.
    pub jump: f32,
}

/// An index into [`Machine::subsets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Subset(pub u8);

/// What the register allocator and the printer know of a target.
pub(crate) trait Machine: Sync {
    /// The registers of `class` that may be allocated, the cheapest to use first. Empty if the target
    /// has no such class.
    fn allocation_order(&self, class: RegClass) -> &[PReg];

    /// The registers that a function of the usual convention must save before it writes them.
    fn callee_saved(&self) -> RegSet;

    /// The sets of registers, each within one class, that an operand can be confined to.
    fn subsets(&self) -> &'static [RegSet] {
        &[]
    }

    fn spill_costs(&self) -> SpillCosts {
        SpillCosts::COLOMBET
    }

    fn edge_costs(&self) -> EdgeCosts {
        EdgeCosts { isolation: 0.5, jump: 1.0 }
    }

    /// Code is scheduled after allocation, so taking a register that was just freed adds a dependence.
    fn reuse_is_costly(&self) -> bool {
        false
    }

    /// Exchanging two registers costs no more than a move.
    fn swaps_cheaply(&self) -> bool {
        false
    }

    fn register_name(&self, register: PReg) -> String;

    /// The name of one of the target's own opcodes.
    fn opcode_name(&self, opcode: Opcode) -> &str;
}
