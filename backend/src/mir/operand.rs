//! Operands: a virtual register, when the instruction touches it, and where it may be.
//!
//! An instruction runs in three steps. It writes its early definitions, then reads its uses, then
//! destroys its clobbers and writes its other definitions. A late use is still needed after that.

use cranelift_entity::packed_option::ReservedValue;
use cranelift_entity::{EntityRef, entity_impl};
use psicc_middle::work;

use super::{PReg, Slot, Subset};

/// A virtual register: one SSA value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VReg(u32);
entity_impl!(VReg, "v");

/// What an instruction does with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Read. If the value dies here, a result or a clobber may take its register.
    Use,
    /// Read at any time: it shares a register with no definition and no clobber.
    LateUse,
    /// Written after the uses are read. It may be given a clobbered register.
    Def,
    /// Written at any time: it shares a register with no use, except one that it is tied to, and with
    /// no clobber, unless it is fixed there. One that nothing reads is a temporary.
    EarlyDef,
    /// A register outside allocation, such as the stack pointer. It has a place and no virtual register.
    Physical,
}

/// Where an operand may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constraint {
    /// Any register of its class.
    Any,
    /// A use that may also be read from a frame slot. At most one per instruction is.
    MayBeMemory,
    /// This register.
    Fixed(PReg),
    /// One of a subset of its class, which it shares with no other operand and no clobber.
    Within(Subset),
    /// A definition in the register of the use with this index. The use is `Any`, `Fixed` or `Within`.
    Tied(u8),
    /// A definition in any register, though that of the use with this index makes better code.
    PreferTied(u8),
    /// The register after that of the previous operand, which has the same role, is `Any`, and gets an
    /// even register.
    PairHigh,
}

/// Where allocation put an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Reg(PReg),
    Slot(Slot),
}

/// An optional [`Place`] in four bytes: registers first, then slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct PackedPlace(u32);

impl PackedPlace {
    const NONE: PackedPlace = PackedPlace(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operand {
    pub vreg: VReg,
    pub role: Role,
    pub constraint: Constraint,
    place: PackedPlace,
    /// The value is not needed after the instruction. Only allocation sets and reads this.
    pub dies: bool,
}

impl Operand {
    pub(crate) fn new(vreg: VReg, role: Role, constraint: Constraint) -> Operand {
        Operand { vreg, role, constraint, place: PackedPlace::NONE, dies: false }
    }

    pub(crate) fn read(vreg: VReg) -> Operand {
        Operand::new(vreg, Role::Use, Constraint::Any)
    }

    pub(crate) fn write(vreg: VReg) -> Operand {
        Operand::new(vreg, Role::Def, Constraint::Any)
    }

    pub(crate) fn write_early(vreg: VReg) -> Operand {
        Operand::new(vreg, Role::EarlyDef, Constraint::Any)
    }

    /// A register that is never allocated, or any register in code that is added after allocation.
    pub(crate) fn physical(register: PReg) -> Operand {
        Operand::new(VReg::reserved_value(), Role::Physical, Constraint::Any).at(Place::Reg(register))
    }

    pub(crate) fn fixed(self, register: PReg) -> Operand {
        Operand { constraint: Constraint::Fixed(register), ..self }
    }

    pub(crate) fn or_memory(self) -> Operand {
        Operand { constraint: Constraint::MayBeMemory, ..self }
    }

    pub(crate) fn tied(self, input: usize) -> Operand {
        Operand { constraint: Constraint::Tied(input as u8), ..self }
    }

    pub(crate) fn prefer_tied(self, input: usize) -> Operand {
        Operand { constraint: Constraint::PreferTied(input as u8), ..self }
    }

    pub(crate) fn pair_high(self) -> Operand {
        Operand { constraint: Constraint::PairHigh, ..self }
    }

    pub(crate) fn at(mut self, place: Place) -> Operand {
        self.set_place(place);
        self
    }

    pub(crate) fn is_use(&self) -> bool {
        work::visit();
        matches!(self.role, Role::Use | Role::LateUse)
    }

    pub(crate) fn is_def(&self) -> bool {
        matches!(self.role, Role::Def | Role::EarlyDef)
    }

    /// Allocation has yet to find this operand a place. It passes over all others.
    pub(crate) fn is_open(&self) -> bool {
        self.place.0 == PackedPlace::NONE.0
    }

    pub(crate) fn is_open_use(&self) -> bool {
        self.is_open() && self.is_use()
    }

    pub(crate) fn is_open_def(&self) -> bool {
        self.is_open() && self.is_def()
    }

    /// It asks nothing of its register, and has it only while it is read or from when it is written.
    pub(crate) fn is_free(&self) -> bool {
        matches!(self.constraint, Constraint::Any | Constraint::MayBeMemory)
            & !matches!(self.role, Role::EarlyDef | Role::LateUse)
    }

    /// The index of the use that this definition is tied to, or would like to be.
    pub(crate) fn partner(&self) -> Option<usize> {
        match self.constraint {
            Constraint::Tied(input) | Constraint::PreferTied(input) => Some(input.into()),
            _ => None,
        }
    }

    /// Where the operand is, or `None` before allocation.
    pub(crate) fn place(&self) -> Option<Place> {
        match self.place {
            PackedPlace::NONE => None,
            PackedPlace(number) if (number as usize) < PReg::LIMIT => Some(Place::Reg(PReg(number as u8))),
            PackedPlace(number) => Some(Place::Slot(Slot::new(number as usize - PReg::LIMIT))),
        }
    }

    pub(crate) fn set_place(&mut self, place: Place) {
        self.place = PackedPlace(match place {
            Place::Reg(register) => register.index() as u32,
            Place::Slot(slot) => (slot.index() + PReg::LIMIT) as u32,
        });
    }

    /// The register of an operand that is known to be in one.
    pub(crate) fn reg(&self) -> PReg {
        match self.place() {
            Some(Place::Reg(register)) => register,
            other => panic!("{} is in {other:?}, not in a register", self.vreg),
        }
    }

    /// The slot of an operand that is in memory.
    pub(crate) fn slot(&self) -> Option<Slot> {
        match self.place() {
            Some(Place::Slot(slot)) => Some(slot),
            _ => None,
        }
    }
}
