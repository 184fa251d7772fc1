//! A small made-up machine, on which registers run short quickly.

use crate::mir::{EdgeCosts, Machine, Opcode, PReg, RegClass, RegSet, SpillCosts};

pub(super) struct Toy;

pub(super) const GENERAL: [PReg; 10] =
    [PReg(0), PReg(1), PReg(2), PReg(3), PReg(4), PReg(5), PReg(6), PReg(7), PReg(8), PReg(9)];
const VECTOR: [PReg; 4] = [PReg(16), PReg(17), PReg(18), PReg(19)];
pub(super) const CALLER_SAVED: RegSet = RegSet::range(PReg(0), PReg(5)).union(RegSet::of(&VECTOR));
/// A register that instructions may name but allocation never gives out.
pub(super) const LINK: PReg = PReg(12);

pub(super) const WORK: Opcode = Opcode(0);
pub(super) const CONSTANT: Opcode = Opcode(1);
pub(super) const BRANCH: Opcode = Opcode(2);

impl Machine for Toy {
    fn allocation_order(&self, class: RegClass) -> &[PReg] {
        match class {
            RegClass::General => &GENERAL,
            RegClass::Vector => &VECTOR,
            RegClass::Branch => &[],
        }
    }

    fn callee_saved(&self) -> RegSet {
        RegSet::range(PReg(6), PReg(9))
    }

    fn subsets(&self) -> &'static [RegSet] {
        const SUBSETS: [RegSet; 2] = [RegSet::of(&[PReg(0), PReg(1), PReg(6)]), RegSet::of(&[PReg(0)])];
        &SUBSETS
    }

    fn spill_costs(&self) -> SpillCosts {
        SpillCosts { folded_load: 2.0, ..SpillCosts::COLOMBET }
    }

    fn edge_costs(&self) -> EdgeCosts {
        EdgeCosts { isolation: 3.0, jump: 5.0 }
    }

    fn register_name(&self, register: PReg) -> String {
        format!("r{}", register.0)
    }

    fn opcode_name(&self, opcode: Opcode) -> &str {
        ["work", "constant", "branch"][usize::from(opcode.0)]
    }
}
