//! The registers that one statement of inline assembly takes, and whether there are enough.
//!
//! Where there are plenty, the allocator chooses. Where they are short, it would want more than the statement
//! truly needs, so each operand is fixed here, and an input shares a register with an output wherever it may.

use super::constraints::Wanted;
use crate::mir::{self, Constraint, PReg, RegClass, RegSet, Role, VReg};
use crate::x86_64::recipe::Recipe;
use crate::x86_64::registers::{CALLER_SAVED, GENERAL, MASKS, SUBSETS, VECTOR};

/// One register, with the value that it holds before the statement and the one after.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub wanted: Wanted,
    pub input: Option<VReg>,
    pub output: Option<VReg>,
    /// It is needed throughout: an early clobber, or a part of an address.
    pub is_exclusive: bool,
}

impl Seat {
    fn choices(self, free: RegSet) -> RegSet {
        match self.wanted {
            Wanted::Fixed(register) => RegSet::EMPTY.with(register),
            Wanted::Within(subset) => SUBSETS[usize::from(subset.0)] & free,
            wanted if wanted.class() == RegClass::Vector => VECTOR & free,
            Wanted::Any(RegClass::Branch) => MASKS & free,
            _ => GENERAL & free,
        }
    }

    fn is_taken_before(self) -> bool {
        self.is_exclusive || self.input.is_some()
    }

    fn is_taken_after(self) -> bool {
        self.is_exclusive || self.output.is_some()
    }

    /// Adds its operands to a recipe, and gives their hole.
    pub(super) fn add_to(self, recipe: &mut Recipe) -> PReg {
        let constraint = match self.wanted {
            Wanted::Fixed(register) => Constraint::Fixed(register),
            Wanted::Within(subset) => Constraint::Within(subset),
            _ => Constraint::Any,
        };
        // The template may destroy a clobber at any time, so no operand may be given one.
        let lasts = self.is_exclusive || (constraint == Constraint::Any && !recipe.clobbers.is_empty());
        let written = if lasts { Role::EarlyDef } else { Role::Def };
        match (self.output, self.input) {
            (Some(output), Some(input)) => {
                let tie = Constraint::Tied(recipe.operands().len() as u8 + 1);
                let hole = recipe.operand(mir::Operand::new(output, written, tie));
                recipe.operand(mir::Operand::new(input, Role::Use, constraint));
                hole
            }
            (Some(output), None) => recipe.operand(mir::Operand::new(output, written, constraint)),
            (None, Some(input)) => recipe.operand(mir::Operand::new(
                input,
                if lasts { Role::LateUse } else { Role::Use },
                constraint,
            )),
            (None, None) => unreachable!("a seat is for some value"),
        }
    }
}

/// Fixes the seats' registers among the `free` ones if that is needed. Fails with the class that is too small.
pub(super) fn fit(seats: &mut [Seat], free: RegSet) -> Result<(), RegClass> {
    if assign(seats, free, false).is_err() {
        let registers = assign(seats, free, true)?;
        seats.iter_mut().zip(registers).for_each(|(seat, register)| seat.wanted = Wanted::Fixed(register));
    }
    Ok(())
}

/// Serves the seats with the fewest choices first. Only fixed ones share a register, unless all `may_share`.
fn assign(seats: &[Seat], free: RegSet, may_share: bool) -> Result<Vec<PReg>, RegClass> {
    let mut order: Vec<usize> = (0..seats.len()).collect();
    order.sort_by_key(|&index| {
        (seats[index].choices(free).len(), !(seats[index].is_taken_before() && seats[index].is_taken_after()))
    });
    let (mut before, mut after) = (RegSet::EMPTY, RegSet::EMPTY);
    let mut registers = vec![PReg(0); seats.len()];
    for index in order {
        let seat = seats[index];
        let is_alone = !may_share && !matches!(seat.wanted, Wanted::Fixed(_));
        let sides = [(seat.is_taken_before(), &mut before), (seat.is_taken_after(), &mut after)];
        let half_taken = *sides[0].1 | *sides[1].1;
        let mut taken: Vec<&mut RegSet> =
            sides.into_iter().filter(|side| side.0 || is_alone).map(|side| side.1).collect();
        let choices = taken.iter().fold(seat.choices(free), |choices, taken| choices - **taken);
        registers[index] =
            choices.preferring(half_taken).preferring(CALLER_SAVED).first().ok_or(seat.wanted.class())?;
        taken.iter_mut().for_each(|taken| taken.insert(registers[index]));
    }
    Ok(registers)
}
