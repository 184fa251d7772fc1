//! The ST231's registers and the roles that the ABI gives them.
//!
//! The 64 general registers keep their numbers, and the 8 branch registers follow.

use crate::mir::{PReg, RegClass, RegSet};

/// Reads as zero.
pub(super) const ZERO: PReg = PReg(0);
/// Holds the base of the frame in a function whose stack pointer moves.
pub(super) const FRAME_POINTER: PReg = PReg(7);
pub(super) const STACK_POINTER: PReg = PReg(12);
/// Where a result that fits no registers is to be written.
pub(super) const RESULT_ADDRESS: PReg = PReg(15);
/// Never allocated: exchanges go through it, and so does a branch register on its way to or from memory.
pub(super) const SCRATCH: PReg = PReg(62);
/// Receives the return address, and is the only register that a jump can go through.
pub(super) const LINK: PReg = PReg(63);

const FIRST_ARGUMENT: u8 = 16;
const FIRST_BRANCH: u8 = 64;

/// How many words of arguments, or of results, travel in registers.
pub(super) const ARGUMENT_REGISTERS: u32 = 8;

pub(super) const CALLEE_SAVED: RegSet = RegSet::range(PReg(1), PReg(7)).with(PReg(14));
pub(super) const CALLER_SAVED: RegSet =
    RegSet::range(PReg(8), PReg(11)).union(RegSet::range(RESULT_ADDRESS, PReg(FIRST_BRANCH + 7)));

/// The register of a word of the arguments or of the results.
pub(super) fn argument(slot: u32) -> PReg {
    debug_assert!(slot < ARGUMENT_REGISTERS);
    PReg(FIRST_ARGUMENT + slot as u8)
}

pub(super) fn is_branch(register: PReg) -> bool {
    register.0 >= FIRST_BRANCH
}

/// The number by which an instruction names the register.
pub(super) fn number(register: PReg) -> u32 {
    u32::from(register.0 % FIRST_BRANCH)
}

pub(super) fn name(register: PReg) -> String {
    format!("${}{}", if is_branch(register) { 'b' } else { 'r' }, number(register))
}

/// The register file, as allocation sees it.
pub(super) struct Registers {
    general: Vec<PReg>,
    branch: Vec<PReg>,
}

impl Registers {
    pub(super) fn new() -> Registers {
        let general = (FIRST_ARGUMENT..SCRATCH.0).chain(8..=11).chain([RESULT_ADDRESS.0]).map(PReg);
        Registers {
            general: general.chain(CALLEE_SAVED.iter()).collect(),
            branch: (FIRST_BRANCH..FIRST_BRANCH + 8).map(PReg).collect(),
        }
    }

    pub(super) fn allocation_order(&self, class: RegClass) -> &[PReg] {
        match class {
            RegClass::General => &self.general,
            RegClass::Branch => &self.branch,
            RegClass::Vector => &[],
        }
    }
}
