//! How many registers an instruction takes for itself (Colombet, section 2.3.3.2).
//!
//! Under constraints, counting live values is not enough: a call destroys registers that hold nothing,
//! and a value that is tied to a result but lives on needs two. [`Demand`] counts what an instruction
//! needs if all its uses die. Whatever is left at each of its two points is room for other values, and
//! [`Survival`] says which of that room a use takes if it does not die.
//!
//! This is the contract between the phases. A spiller keeps within the room, and then the repairing of
//! colours cannot fail.

use super::layout::{Point, read_point, write_point};
use super::registers::Registers;
use crate::mir::{Constraint, Inst, PReg, RegClass, RegSet, Role, VReg, VRegs};

/// The register that an operand must have, by its own constraint or by its tie.
#[inline]
pub(super) fn pin_of(inst: &Inst, index: usize) -> Option<PReg> {
    match inst.operands[index].constraint {
        Constraint::Fixed(register) => Some(register),
        Constraint::Tied(input) => match inst.operands[usize::from(input)].constraint {
            Constraint::Fixed(register) => Some(register),
            _ => None,
        },
        _ => None,
    }
}

/// The registers that an instruction names.
#[derive(Clone, Copy, Default)]
pub(super) struct Pins {
    /// Taken while it reads: by uses and early definitions.
    pub reading: RegSet,
    /// Taken once it has written: by definitions and late uses.
    pub written: RegSet,
    /// Those whose contents it changes.
    pub destroyed: RegSet,
}

impl Pins {
    /// Those of the instruction before any of its operands is added.
    pub(super) fn clobbering(inst: &Inst) -> Pins {
        Pins { destroyed: inst.clobbers, ..Pins::default() }
    }

    pub(super) fn of(inst: &Inst) -> Pins {
        let mut pins = Pins::clobbering(inst);
        for (index, operand) in inst.operands.iter().enumerate() {
            if let Some(register) = pin_of(inst, index) {
                pins.add(operand.role, register);
            }
        }
        pins
    }

    pub(super) fn add(&mut self, role: Role, register: PReg) {
        if role != Role::Def {
            self.reading.insert(register);
        }
        if role != Role::Use {
            self.written.insert(register);
        }
        if matches!(role, Role::Def | Role::EarlyDef) {
            self.destroyed.insert(register);
        }
    }

    pub(super) fn all(&self) -> RegSet {
        self.reading | self.written | self.destroyed
    }
}

pub(super) struct Demand {
    pub reading: [u8; RegClass::COUNT],
    pub written: [u8; RegClass::COUNT],
}

impl Demand {
    /// `foldable` is a use that is not counted, because it can do without a register.
    pub(super) fn of(inst: &Inst, foldable: Option<usize>, vregs: &VRegs, registers: &Registers) -> Demand {
        let (mut uses, mut defs, mut exclusive) =
            ([0u8; RegClass::COUNT], [0; RegClass::COUNT], [0; RegClass::COUNT]);
        let mut is_pinned = !inst.clobbers.is_empty();
        for (index, operand) in inst.operands.iter().enumerate() {
            if !operand.is_open() || foldable == Some(index) {
                continue;
            }
            let counts = match (operand.constraint, operand.role) {
                (Constraint::Fixed(_), _) => {
                    is_pinned = true;
                    continue;
                }
                (Constraint::Tied(_), _) => continue,
                _ if inst.is_confined(index) => &mut exclusive,
                (_, Role::Def) => &mut defs,
                (_, Role::Use) if !inst.is_tied_use(index) => &mut uses,
                _ => &mut exclusive,
            };
            counts[vregs[operand.vreg].class.index()] += 1;
        }
        if is_pinned {
            let pins = Pins::of(inst);
            for class in RegClass::ALL {
                let count = |set: RegSet| (set & registers.set(class)).len() as u8;
                uses[class.index()] += count(pins.reading);
                defs[class.index()] = count(pins.all()).max(count(pins.written) + defs[class.index()]);
            }
        }
        Demand {
            reading: std::array::from_fn(|class| exclusive[class] + uses[class]),
            written: std::array::from_fn(|class| exclusive[class] + defs[class]),
        }
    }

    pub(super) fn peak(&self, class: RegClass) -> usize {
        self.reading[class.index()].max(self.written[class.index()]).into()
    }
}

/// What it takes for a used value to stay in a register past its instruction. The cheapest is last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Survival {
    /// The operand's register is destroyed, so a second one is needed at both points.
    Duplicated,
    /// It keeps the operand's register, which a result could have had.
    Kept,
    /// Its register is counted at both points already.
    Free,
}

impl Survival {
    pub(super) fn of(inst: &Inst, vreg: VReg) -> Survival {
        let uses = inst
            .operands
            .iter()
            .enumerate()
            .filter(|(_, operand)| operand.is_open_use() && operand.vreg == vreg);
        let survivals = uses.map(|(index, operand)| match operand.constraint {
            Constraint::Fixed(register) if Pins::of(inst).destroyed.contains(register) => {
                Survival::Duplicated
            }
            // A result that may be anywhere could have had the named register, had the value died.
            Constraint::Fixed(_)
                if inst.defs().any(|def| def.role == Role::Def && def.constraint == Constraint::Any) =>
            {
                Survival::Kept
            }
            Constraint::Fixed(_) => Survival::Free,
            _ if inst.is_tied_use(index) || inst.is_confined(index) => Survival::Duplicated,
            _ if operand.role == Role::LateUse => Survival::Free,
            _ => Survival::Kept,
        });
        survivals.max().expect("the instruction uses the value")
    }

    /// The first point at which the survivor takes room.
    pub(super) fn first_point(self, inst: u32) -> Point {
        match self {
            Survival::Duplicated => read_point(inst),
            Survival::Kept => write_point(inst),
            Survival::Free => read_point(inst + 1),
        }
    }
}
